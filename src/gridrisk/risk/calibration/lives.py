"""The lives of each type, from the register's retirements or from a file of lifetimes."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridrisk.problems import InputError, Problem, refuse_errors, warning
from gridrisk.reading.cells import Cells, read_cells
from gridrisk.reading.text import quote
from gridrisk.risk.calibration.weibull import NoFit, WeibullFit, fit_weibull

FEWEST_FOR_SHAPE = 10
FEWEST_TO_ADOPT = 5

_HEADINGS = {
    "exit_years": ("time", "age", "age_years", "exit", "duration"),
    "failed": ("event", "failed"),
    "entry_years": ("entry", "entry_age", "entry_years"),
    "type": ("type",),
}
_FLAGS = dict.fromkeys(("1", "1.0", "1,0", "yes", "true", "так"), 1.0) | dict.fromkeys(
    ("0", "0.0", "0,0", "no", "false", "ні"), 0.0
)
_OLDEST_YEARS = 200


def read_lifetimes(name: str, data: bytes, kind: str = "") -> tuple[pd.DataFrame, tuple[Problem, ...]]:
    """A table of `time` (the last recorded age), `event` (1 for a failure), and maybe `entry` and `type`.

    Returns the columns type, entry_years, exit_years and failed, and warnings. `kind` is the type of rows
    that name none.
    """
    cells = read_cells(data, name, [heading for names in _HEADINGS.values() for heading in names])
    found = {column: cells.find(*names) for column, names in _HEADINGS.items()}
    time, event, entry, typed = found.values()
    if time is None or event is None or cells.frame.empty:
        message = (
            "a file of lifetimes needs rows with the columns time and event, and may have entry and type"
        )
        raise InputError(Problem("missing-column", message, name, cells.header_row))
    exits, problems = cells.numbers(time)
    entries, more = cells.numbers(entry) if entry else (np.zeros(len(exits)), [])
    entries = np.nan_to_num(entries)
    failed = cells.frame[event].str.casefold().map(_FLAGS).to_numpy(dtype=float)
    unread = cells.frame.index.isin([problem.row for problem in problems])
    problems += [*more, *cells.warnings]
    bad_age = ~((exits > 0) & (exits <= _OLDEST_YEARS))
    problems += _faults(
        cells, time, bad_age & ~unread, f"must be an age above 0 and up to {_OLDEST_YEARS} years"
    )
    problems += _faults(cells, event, np.isnan(failed), "must be 1 for a failure or 0")
    if entry:
        problems += _faults(
            cells, entry, (entries < 0) | (~bad_age & (entries > exits)), f"must lie between 0 and {time}"
        )
    else:
        problems.append(
            warning(
                "no-entry-ages", "there is no column entry, so every unit counts as watched from new", name
            )
        )
    types = cells.frame[typed].str.casefold().replace("", kind).to_numpy() if typed else kind
    table = pd.DataFrame({"type": types, "entry_years": entries, "exit_years": exits, "failed": failed > 0})
    return table, refuse_errors(problems)


def lifetimes_in_register(records: pd.DataFrame, replaced_within_days: float) -> pd.DataFrame:
    """The dated assets as lifetimes. Only a retirement soon after a failure is an end of life."""
    dated = records[(records["years"] > 0) & (records["exit_years"] > 0)]
    failed = dated["days_to_retirement"].between(-1, replaced_within_days)
    return dated[["type", "entry_years", "exit_years"]].assign(failed=failed)


def fit_lives(
    lifetimes: pd.DataFrame, usual_shape: float, confidence: float = 0.95
) -> tuple[dict[str, WeibullFit], list[Problem]]:
    """A fit for each type with a failure, and warnings. Too few failures for a shape take `usual_shape`."""
    fits, warnings = {}, []
    for kind, units in lifetimes.groupby("type"):
        if failures := int(units["failed"].sum()):
            ages = (units["exit_years"], units["failed"], units["entry_years"])
            shape = None if failures >= FEWEST_FOR_SHAPE else usual_shape
            try:
                fits[str(kind)] = fit_weibull(*ages, shape=shape, confidence=confidence)
            except NoFit as reason:
                warnings.append(warning("no-life-fit", f"no life is fitted for {quote(kind)}: {reason}"))
    return fits, warnings


def adoptable_lives(
    fits: Mapping[str, WeibullFit], modelled: Collection[str]
) -> tuple[dict[str, dict[str, float]], list[Problem]]:
    """The entries of `[wear.lives]` for the fits that a wear model can take, and why not for the others."""
    lives, warnings = {}, []
    for kind, fit in fits.items():
        obstacles = {
            f"wear models exist for the types {', '.join(sorted(modelled))}": kind not in modelled,
            f"it rests on fewer than {FEWEST_TO_ADOPT} failures": fit.failures < FEWEST_TO_ADOPT,
            "a shape below 1 means that age lowers the failure rate": fit.shape < 1,
            "it is outside the range of a wear model": fit.shape > 50 or not 1 <= fit.mean_years <= 1000,
        }
        if obstacle := next((text for text, applies in obstacles.items() if applies), ""):
            warnings.append(
                warning(
                    "life-not-adopted", f"the life of {quote(kind)} is not among the overrides: {obstacle}"
                )
            )
        else:
            lives[kind] = {"mean_years": round(fit.mean_years, 2), "shape": round(fit.shape, 3)}
    return lives, warnings


def _faults(cells: Cells, heading: str, wrong: NDArray[np.bool_], rule: str) -> list[Problem]:
    texts = cells.frame[heading][wrong]
    return [
        Problem("bad-lifetime", f"{quote(text)} {rule}", cells.file, row, heading)
        for row, text in zip(texts.index.tolist(), texts, strict=True)
    ]
