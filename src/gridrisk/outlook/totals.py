"""What each asset's faults amount to on a day, and the totals and ranges of any group of assets."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats, Indices
from gridrisk.base.tables import rows_of
from gridrisk.base.units import HOURS_PER_YEAR
from gridrisk.outlook.ranges import count_range, count_shape, sum_range
from gridrisk.outlook.rates import DailyRates
from gridrisk.risk.ranking import system_indices
from gridrisk.supply import SupplyResult

DAYS_OF_RATES = HOURS_PER_YEAR / 24
FIGURES = ("faults", "customers_interrupted", "crew_hours", "risk")
_TERMS = [figure + moment for figure in FIGURES for moment in ("", "_calm_sd", "_storm_sd")]
_MOST_PAIRS = 10


class Faults(NamedTuple):
    """A day's faults. `row` is the asset's, or -1 for sources, common modes and the like."""

    terms: pd.DataFrame
    """By `row`, what adds up over assets: each figure, and its standard deviations as in `Factor`."""
    events: pd.DataFrame
    """Each thing that may happen: its `row`, its `rate`, and what it adds to each figure but the faults."""


def faults_of(
    equipment: pd.DataFrame,
    rows: Indices,
    day: DailyRates,
    risks: pd.DataFrame,
    supply: SupplyResult,
    share: float,
    most_crew_hours: float,
) -> Faults:
    """The faults of that share of a day. `rows` numbers the equipment, which has its yearly rates.

    `supply`, and the `risks` of `asset_risks`, are at the day's rates.
    """
    count, years, rows = len(equipment), share / DAYS_OF_RATES, np.append(rows, -1)
    rate, calm_sd, storm_sd = (np.append(values[:, 0], 0.0) for values in day.of(equipment))

    def own(column: str) -> Floats:
        return np.append(risks[column].fillna(0).to_numpy(float)[:count], 0.0)

    def per_fault(values: Floats) -> Floats:
        return np.asarray(np.divide(values, rate, out=np.zeros(count + 1), where=rate > 0))

    at = rows_of(supply.events["id"], equipment["id"]) % (count + 1)
    frequency, customers, mwh = (
        supply.events[["frequency_per_year", "customers", "energy_mwh"]].to_numpy(float).T
    )
    hours, risk = own("repair_hours").clip(max=most_crew_hours), own("risk_share")
    risk[-1] = max(system_indices(risks, supply)["risk"] - risk.sum(), 0.0)
    means = (rate, np.bincount(at, frequency * customers, count + 1).astype(float), rate * hours, risk)
    terms = [term for mean in means for term in (mean, per_fault(mean * calm_sd), per_fault(mean * storm_sd))]

    # A fault either interrupts somebody, as one or more of the supply's events, or is silent. It needs its
    # crew once, so the crews are events of their own.
    silent = (rate - np.bincount(at, frequency, count + 1)).clip(0)
    repair_cost, lost_mwh = per_fault(own("repair_risk")), own("eens_mwh")
    usual_price = np.full(count + 1, supply.system["risk"] / (supply.system["eens_mwh"] or 1))
    price = np.divide(own("interruption_risk"), lost_mwh, out=usual_price, where=lost_mwh > 0)
    lone_cost = np.where(own("in_network") > 0, 0.0, per_fault(own("interruption_risk")))
    none = np.zeros(count + 1)
    events = {
        "row": np.concatenate([rows[at], rows, rows]),
        "rate": np.concatenate([frequency, silent, rate]) * years,
        "customers_interrupted": np.concatenate([customers, none, none]),
        "crew_hours": np.concatenate([none[at], none, hours]),
        "risk": np.concatenate([repair_cost[at] + mwh * price[at], repair_cost + lone_cost, none]),
    }
    table = pd.DataFrame(np.column_stack(terms) * years, rows, _TERMS)
    return Faults(table, pd.DataFrame(events)[events["rate"] > 0])


def with_ranges(faults: Faults, groups: Indices, count: int) -> pd.DataFrame:
    """For each of `count` groups, the four figures and the ends of their 90 % ranges.

    `groups[row]` is the group of an asset; its last entry is that of row -1.
    """
    sums = faults.terms.groupby(groups[faults.terms.index]).sum().reindex(range(count), fill_value=0.0)
    columns, events = dict[str, Floats](), faults.events
    group, rate = groups[events["row"]], events["rate"].to_numpy(float)
    for figure in FIGURES:
        mean = sums[figure].to_numpy(float)
        variance = (sums[f"{figure}_calm_sd"] ** 2 + sums[f"{figure}_storm_sd"] ** 2).to_numpy(float)
        if figure == "faults":
            low, high = count_range(mean, variance)
        else:
            adds = (size := events[figure].to_numpy(float)) > 0
            low, high = sum_range(group[adds], rate[adds], size[adds], count_shape(mean, variance))
        columns |= {figure: mean, f"{figure}_low": low, f"{figure}_high": high}
    columns["crew_hours_high"] *= columns["faults_high"] > 0  # The two shapes differ a little.
    return pd.DataFrame(columns)


def pair_rates(cuts: pd.DataFrame, share: float) -> pd.DataFrame:
    """The cuts of two items, with their `rate` and `risk` in that share of a day."""
    pairs = cuts[(cuts["order"] == 2) & (cuts["class"] != "stuck")]
    return pairs[["class", "customers"]].assign(
        element_ids=pd.Series([tuple(sorted(ids)) for ids in pairs["element_ids"]], pairs.index, object),
        rate=pairs["frequency_per_year"] * share / DAYS_OF_RATES,
        risk=pairs["risk"] * share / DAYS_OF_RATES,
    )


def heaviest_pairs(pairs: pd.DataFrame) -> pd.DataFrame:
    """From rows of `pair_rates`, the double outages that carry most risk, and the chance of each.

    One outage may be listed under several classes, for different loads. Only the storm class adds to others.
    """
    table = pairs.groupby("element_ids").agg({"customers": "max", "risk": "sum"})
    by_class = {
        name: pairs["rate"].where(pairs["class"] == name, 0.0).groupby(pairs["element_ids"]).sum()
        for name in ("repair", "switching", "storm", "capacity")
    }
    rate = np.maximum(by_class["repair"], by_class["switching"]) + by_class["storm"]
    table["chance"] = -np.expm1(-np.maximum(rate, by_class["capacity"]))
    table = table.astype(float).nlargest(_MOST_PAIRS, "risk").reset_index()
    return table.assign(elements=pd.Series([" + ".join(ids) for ids in table["element_ids"]], dtype=object))
