"""The totals as tables of load points and assets, and as system indices."""

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.base.units import HOURS_PER_YEAR
from gridrisk.supply.indices.failure_data import FailureData
from gridrisk.supply.indices.repair import Repair
from gridrisk.supply.indices.totals import (
    CLASSES,
    CUSTOMER_HOURS,
    CUSTOMERS,
    ENERGY,
    MOMENTARY,
    PLANNED,
    RISK,
    Totals,
)
from gridrisk.supply.ranges import over_ranges, sum_by
from gridrisk.supply.structure import Structure
from gridrisk.supply.topology.codes import MANUAL, PASSIVE, REPAIR


def load_point_table(
    structure: Structure, totals: Totals, repair: Repair, listed_hours: Floats
) -> pd.DataFrame:
    """A load point that nothing feeds in the normal state has zeros, and `fed` false."""
    counts, hours = _sustained(totals)
    columns = {
        "interruptions_per_year": counts,
        "outage_hours_per_year": hours,
        "eens_mwh": hours * totals.weights[ENERGY],
        "risk": hours * totals.weights[RISK],
    }
    for column, name in [*enumerate(CLASSES), (PLANNED, "planned")]:
        columns[f"{name}_interruptions_per_year"] = totals.counts[column].clip(0)
        columns[f"{name}_hours_per_year"] = totals.hours[column].clip(0)
    columns["momentary_interruptions_per_year"] = totals.counts[MOMENTARY].clip(0)
    columns["bound_hours_per_year"] = repair.bound_hours
    columns["explained_share"] = repair.explained
    columns["listed_share"] = np.divide(listed_hours, hours, out=np.ones(len(hours)), where=hours > 0).clip(
        0, 1
    )
    rows = pd.RangeIndex(len(structure.load_ids))
    table = pd.DataFrame(columns, structure.numbering.loads).reindex(rows, fill_value=0.0)
    table.insert(0, "fed", rows.isin(structure.numbering.loads))
    table.insert(0, "id", pd.Series(structure.load_ids, dtype=object))
    return table


def _sustained(totals: Totals) -> tuple[Floats, Floats]:
    """By load, the interruptions and hours of all the classes."""
    return totals.counts[: len(CLASSES)].sum(axis=0), totals.hours[: len(CLASSES)].sum(axis=0)


def system_indices(totals: Totals, repair: Repair, listed_hours: Floats) -> dict[str, float]:
    """The indices of IEEE 1366, over the customers that are fed in the normal state."""
    customers = totals.weights[CUSTOMER_HOURS].sum()
    share, mw = totals.weights[CUSTOMER_HOURS] / (customers or 1), totals.weights[ENERGY]
    counts, hours = _sustained(totals)
    saifi, saidi, energy, risk = counts @ share, hours @ share, hours @ mw, hours @ totals.weights[RISK]

    def beyond(total: float, part: float) -> float:
        return total - part if total - part > 1e-12 * total else 0.0

    indices = {
        "saifi": saifi,
        "saidi_hours": saidi,
        "caidi_hours": saidi / saifi if saifi else 0.0,
        "asai": 1 - saidi / HOURS_PER_YEAR,
        "eens_mwh": energy,
        "risk": risk,
        "maifi": max(totals.counts[MOMENTARY] @ share, 0.0),
        "planned_saifi": totals.counts[PLANNED] @ share,
        "planned_saidi_hours": totals.hours[PLANNED] @ share,
        "planned_eens_mwh": totals.hours[PLANNED] @ mw,
        "customers": customers,
        "eens_bound_mwh": repair.bound_hours @ mw,
        "unattributed_eens_mwh": beyond(energy, totals.shares[ENERGY].sum()),
        "unattributed_risk": beyond(risk, totals.shares[RISK].sum()),
        "unlisted_eens_mwh": beyond(energy, listed_hours @ mw),
    }
    for column, name in enumerate(CLASSES):
        indices[f"{name}_saifi"] = max(totals.counts[column] @ share, 0.0)
        indices[f"{name}_saidi_hours"] = max(totals.hours[column] @ share, 0.0)
        indices[f"{name}_eens_mwh"] = max(totals.hours[column] @ mw, 0.0)
    return {name: float(value) for name, value in indices.items()}


def single_outages(structure: Structure, rates: FailureData, totals: Totals) -> pd.DataFrame:
    """By item, what its permanent failure alone drops: at once, and until repair."""
    failures, bands, count = structure.failures, structure.bands, len(structure.ids)
    sizes = over_ranges(totals.weights, bands["start"], bands["stop"])
    causes = np.flatnonzero((failures.cause_column <= PASSIVE) & (rates.cause_rate > 0))

    def worst(by_cause: Floats) -> Floats:
        found = np.zeros(count)
        np.maximum.at(found, failures.cause_item[causes], by_cause[causes])
        return found

    def dropped(by_row: Floats) -> Floats:
        return worst(sum_by(bands["second"], by_row, len(failures.outages.mode_kind))[failures.cause_mode])

    waits = bands["after"] == REPAIR
    kinds = [len(failures.row_group), len(structure.layout.source_vertex), len(failures.groups)]
    return pd.DataFrame(
        {
            "id": pd.Series(structure.ids, dtype=object),
            "kind": pd.Series(
                np.repeat(np.array(["equipment", "source", "common_mode"], object), kinds), dtype=object
            ),
            "load_mw": dropped(sizes[ENERGY] * waits),
            "customers": dropped(sizes[CUSTOMER_HOURS] * waits),
            "hours": worst(rates.cause_hours[:, REPAIR]),
            "tripped_load_mw": dropped(sizes[ENERGY]),
            "tripped_customers": dropped(sizes[CUSTOMER_HOURS]),
            "switching_hours": worst(rates.cause_hours[:, MANUAL]),
        }
    )


def n_minus_1_table(alone: pd.DataFrame, curtailed: pd.DataFrame) -> pd.DataFrame:
    """The single outages that lose load, the worst first."""
    table = alone.join(curtailed)
    sizes = table[["load_mw", "curtailed_mw", "tripped_load_mw", "tripped_customers"]].astype(np.float32)
    ranked = sizes[sizes.any(axis=1)].sort_values(list(sizes.columns), ascending=False)
    return table.loc[ranked.index].reset_index(drop=True)


def asset_table(structure: Structure, totals: Totals, alone: pd.DataFrame) -> pd.DataFrame:
    """`alone` is the table of `single_outages`. Sources that never fail are left out."""
    group, shares = structure.failures.row_group, totals.shares.copy()
    first_group = len(structure.ids) - len(structure.failures.groups)
    members = np.flatnonzero(group >= 0)
    shares[:, members] += (
        shares[:, first_group + group[members]] / np.bincount(group[members])[group[members]]
    )
    shares[:, first_group:] = 0
    reductions, customers = totals.reductions.clip(0), totals.weights[CUSTOMER_HOURS].sum() or 1
    table = alone[["id", "kind"]].assign(
        eens_mwh=reductions[ENERGY],
        risk=reductions[RISK],
        saifi=reductions[CUSTOMERS] / customers,
        saidi_hours=reductions[CUSTOMER_HOURS] / customers,
        eens_share=shares[ENERGY],
        risk_share=shares[RISK],
        customers_at_stake=alone["customers"],
        load_at_stake_mw=alone["load_mw"],
        customers_tripped=alone["tripped_customers"],
    )
    fails = np.bincount(structure.failures.cause_item, minlength=len(table)) > 0
    return table[(table["kind"] != "source") | fails].reset_index(drop=True)
