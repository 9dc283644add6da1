"""Oil tests and conditions, checked against the register that they speak of."""

from datetime import date

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags
from gridrisk.problems import Problem, warning
from gridrisk.reading.suggestions import Suggester
from gridrisk.reading.text import quote
from gridrisk.settings.wear import SCALE_ADVICE, WearSettings
from gridrisk.study.columns import COLUMNS
from gridrisk.study.mappings.synonyms import meaning_of
from gridrisk.study.mappings.values import key_text
from gridrisk.study.table import EXTRA, Table, among, missing, report, size, sort_by_id, take, warn_of_rows

_RESULTS = [name for name, column in COLUMNS["oil_tests"].items() if column.measured]


def drop_empty_samples(samples: Table) -> Table:
    """Without the rows that hold no result, such as a register's lines where it also gives the tests."""
    return take(samples, ~np.all([missing(samples, name) for name in _RESULTS], axis=0))


def link_oil_tests(
    samples: Table, equipment: Table, register: Table, as_of: date
) -> tuple[Table, list[Problem]]:
    """The samples of the transformers in service on `as_of`, and why others were left out.

    `register` also holds the equipment that is out of service, whose samples go without a word.
    """
    problems = _find_unread_results(equipment, samples)
    if not size(samples):
        return samples, problems
    known = register["id"].tolist()
    spelt = {key_text(name): name for name in known} | {name: name for name in known}
    ids = np.array(
        [spelt.get(name) or spelt.get(key_text(name), name) for name in samples["id"]], dtype=object
    )
    samples = sort_by_id(samples | {"id": ids})
    ids, days = samples["id"], samples["date"].astype("datetime64[D]")

    suggester = Suggester(known)

    def unknown(at: int) -> str:
        return f"{quote(ids[at])} is not in the register, so its sample is left out{suggester.hint(ids[at])}"

    problems += report(samples, (ids != "") & ~among(ids, known), "unknown-id", "id", unknown, "warning")
    transformers = take(equipment, equipment["type"] == "transformer")
    installed = pd.Series(ids).map(
        dict(zip(transformers["id"], transformers["installation_year"], strict=True))
    )
    used = among(ids, transformers["id"])
    for left_out, column, why in (
        (among(ids, equipment["id"]) & ~used, "id", "only the samples of transformers are used"),
        (used & (days > np.datetime64(as_of)), "date", f"samples taken after {as_of} are left out"),
        (
            used & (pd.DatetimeIndex(days).year < installed.to_numpy(float)),
            "date",
            "samples from before the year of installation are left out, as those of an earlier unit",
        ),
    ):
        problems += _warn("unused-sample", samples, left_out, column, why)
        used = used & ~left_out
    samples = take(samples, used)
    return samples, problems + _find_unordered(samples) + _doubt_gas_unit(samples)


def settle_percentages(equipment: Table, settings: WearSettings) -> list[Problem]:
    """On a scale of shares, turn the condition 40% into 0.4. Without a declared scale, that is a guess."""
    texts = equipment["condition"]
    shares = {text: _share(text) for text in set(texts.tolist()) if text.endswith("%")}
    percent = among(texts, [text for text, share in shares.items() if share])
    if settings.condition_scale not in ("", "share") or not percent.any():
        return []
    equipment["condition"] = np.array([shares.get(text) or text for text in texts], dtype=object)
    why = f"a percentage is read as life used, so that 100 % is worn out, not new; {SCALE_ADVICE}"
    guessed = settings.enabled and not settings.condition_scale
    return _warn("condition-scale", equipment, percent & guessed, "condition", why)


def _share(text: str) -> str:
    try:
        return f"{float(text.removesuffix('%')) / 100:.15g}"
    except ValueError:
        return ""


def _find_unread_results(equipment: Table, samples: Table) -> list[Problem]:
    """Oil results among the register's own columns, unless its file is also read as `oil_tests`."""
    headings: dict[str, list[str]] = {}
    for heading in (name.removeprefix(EXTRA) for name in equipment if name.startswith(EXTRA)):
        if (meaning := meaning_of(heading, "oil_tests")) and meaning.column in _RESULTS:
            for file in set(equipment["file"][equipment[EXTRA + heading] != ""]) - set(samples["file"]):
                headings.setdefault(file, []).append(heading)
    advice = "put them in oil_tests.csv, or name this file under [[tables.oil_tests]] in study.toml"
    return [
        warning(
            "unread-oil-tests",
            f"oil tests are not read from this table; {advice}",
            file,
            None,
            ", ".join(found),
        )
        for file, found in sorted(headings.items())
    ]


def _find_unordered(samples: Table) -> list[Problem]:
    several = pd.Series(samples["id"], dtype=object).duplicated(keep=False).to_numpy()
    text = "is empty, but the unit has several samples, and the newest must be known"
    return report(samples, several & missing(samples, "date"), "missing-value", "date", text)


def _doubt_gas_unit(samples: Table) -> list[Problem]:
    """Some laboratories give gases in percent by volume, which would make every unit look clean."""
    gases = np.array([samples[name] for name in _RESULTS if name.startswith(("h2", "ch4", "c2"))])
    if (gases >= 1).any():
        return []
    why = 'no gas reaches 1 ppm; if they are in percent by volume, map each column with unit = "%"'
    return _warn("doubtful-unit", samples, np.nansum(gases, axis=0) > 0, "h2_ppm", why)


def _warn(code: str, table: Table, where: Flags, column: str, what: str) -> list[Problem]:
    rows = pd.DataFrame({name: table[name][where] for name in ("id", "file", "row")})
    return [warn_of_rows(code, rows.drop_duplicates("id"), column, what)] if len(rows) else []
