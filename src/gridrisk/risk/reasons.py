"""Why an asset ranks where it does, in a plain sentence. Each distinct phrase is put into words once."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Texts
from gridrisk.condition.duval import ZONES
from gridrisk.study.table import empty_texts

_OLD_YEARS = 25
_RAISED = 1.25  # A multiplier is worth a mention once it raises the failure rate by a quarter.
_LONG_REPAIR_HOURS = 48
_LOSS_COLUMNS = (
    *("customers_at_stake", "customers_tripped"),
    *("curtailed_mw", "unrestored_mw", "store_hours", "emergency_limited"),
)


def describe_assets(assets: pd.DataFrame, substations: pd.DataFrame) -> dict[str, Texts]:
    """`subject`, `why`, and both as `reason`: "Transformer T2 at Northgate: 41 years old; a fault trips…"."""
    names = {key: name for key, name in zip(substations["id"], substations["name"], strict=True) if name}
    whereabouts = (assets[name] for name in ("type", "substation", "from_substation", "to_substation"))
    kinds = _worded(lambda kind: "Asset " if kind == "other" else f"{kind.capitalize()} ", assets["type"])
    subjects = kinds + assets["id"].to_numpy(object) + _worded(partial(_place, names), *whereabouts)
    likelihoods = _likelihoods(assets)
    return _sentences(subjects, np.where(likelihoods == "", "", likelihoods + "; ") + _consequences(assets))


def describe_common_modes(groups: pd.DataFrame, members: dict[Any, list[str]]) -> dict[str, Texts]:
    """The same for groups: "Common mode North towers: L1, L2 fail together; a fault trips…"."""
    together = _worded(lambda key: f"{', '.join(members[key])} fail together; ", groups["id"])
    subjects = _worded("Common mode {}".format, groups["id"])
    return _sentences(subjects, together + _consequences(groups.assign(in_network=True)))


def _sentences(subjects: Texts, whys: Texts) -> dict[str, Texts]:
    return {"reason": subjects + ": " + whys, "subject": subjects, "why": whys}


def _worded(words: Callable[..., str], *columns: pd.Series, where: "pd.Series[bool] | None" = None) -> Texts:
    """`words` of each row's values, called once for rows that are alike; "" for the rows not `where`."""
    rows = slice(None) if where is None else where.to_numpy(bool)
    values = [column.to_numpy()[rows] for column in columns]
    codes = np.zeros(len(values[0]), np.intp)
    for column in values:
        own, distinct = pd.factorize(column)
        codes, found = pd.factorize(codes * (len(distinct) + 1) + own)
    examples = np.empty(len(found), np.intp)
    examples[codes] = np.arange(len(codes))
    texts = empty_texts(len(columns[0]))
    texts[rows] = np.array(list(map(words, *(column[examples].tolist() for column in values))), object)[codes]
    return texts


def _place(names: dict[str, str], kind: str, substation: str, start: str, end: str) -> str:
    start, end = names.get(start, start), names.get(end, end)
    if start and end and start != end:
        return f" between {start} and {end}"
    if substation:
        return f" {'from' if kind in {'line', 'cable'} else 'at'} {names.get(substation, substation)}"
    return ""


def _likelihoods(assets: pd.DataFrame) -> Texts:
    def raised(cause: str, words: str) -> Texts:
        share, multiplier = assets[f"{cause}_share"], assets[f"{cause}_multiplier"]
        return _worded(words.format, multiplier, where=1 + share * (multiplier - 1) >= _RAISED)

    age_years, repair_hours = assets["age_years"], assets["repair_hours"]
    overload_hours = assets["overload_hours_per_year"]
    slow = (repair_hours >= _LONG_REPAIR_HOURS) & (assets["interruption_risk"] > 0)
    listed = _worded(lambda years: f"{int(years)} years old", age_years, where=age_years >= _OLD_YEARS)
    for facts in (
        _worded(_active_fault, assets["gas_diagnosis"], where=assets["active_fault"].eq(True)),
        raised("wear", "{:.1f} times as likely to wear out as is typical"),
        raised("lightning", "{:.1f} times as exposed to lightning as is typical"),
        _worded("{:.0f} days to repair".format, repair_hours / 24, where=slow),
        _worded(_above_rating, assets["overload_percent"], overload_hours, where=overload_hours > 0),
    ):
        rows = np.flatnonzero(facts)
        listed[rows] = np.where(listed[rows] == "", facts[rows], listed[rows] + ", " + facts[rows])
    return listed


def _active_fault(zone: str) -> str:
    return (
        f"its oil shows an active fault ({ZONES[zone].meaning})" if zone else "its oil shows an active fault"
    )


def _consequences(assets: pd.DataFrame) -> Texts:
    harmless, alone = assets["interruption_risk"] <= 0, ~assets["in_network"]
    by_register = "{:,.3g} MW at risk by the register, not from the network".format
    first_that_holds = [
        ((assets["failure_rate_per_year"] == 0) & harmless, "its failure rate is 0"),
        (alone, _worded(by_register, assets["load_at_stake_mw"], where=alone)),
        (
            assets["repair_risk"] > assets["interruption_risk"],
            "it costs more in repairs than in interruptions",
        ),
        (harmless, "it causes no interruption"),
    ]
    conditions = [holds.to_numpy(bool) for holds, _ in first_that_holds]
    others = pd.Series(~np.any(conditions, axis=0))
    losses = (assets[name] for name in _LOSS_COLUMNS)
    texts = [np.asarray(text, dtype=object) for _, text in first_that_holds]
    return np.select(conditions, texts, _worded(_loss, *losses, where=others))


def _above_rating(percent: float, hours: float) -> str:
    return f"above its rating for {hours:,.0f} h a year ({percent:,.0f} % at peak)"


def _loss(
    stranded: float,
    tripped: float,
    curtailed_mw: float,
    unrestored_mw: float,
    store_hours: float,
    emergency: bool,
) -> str:
    facts = [_interruption(stranded, tripped)]
    if curtailed_mw > 0:
        all_cut_off = unrestored_mw >= curtailed_mw * (1 - 1e-9)
        fact = (
            f"without it {curtailed_mw:.3g} MW cannot be {'restored' if all_cut_off else 'carried'} at peak"
        )
        fact += ", even at emergency ratings" if emergency else ""
        facts.append(
            fact + (f", once stored energy runs out after {store_hours:.3g} h" if store_hours else "")
        )
    return "; ".join(filter(None, facts)) or "load is lost if another item is out or a breaker sticks"


def _interruption(stranded: float, tripped: float) -> str:
    if stranded > 0 and tripped > stranded:
        return f"a fault trips {_customers(tripped)}, {stranded:,.0f} of them until it is repaired"
    if stranded > 0:
        return f"a fault leaves {_customers(stranded)} without supply until it is repaired"
    if tripped > 0:
        return f"a fault trips {_customers(tripped)} until switching restores them"
    return ""


def _customers(count: float) -> str:
    return f"{count:,.0f} customer{'' if count == 1 else 's'}"
