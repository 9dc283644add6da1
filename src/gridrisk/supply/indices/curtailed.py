"""The capacity class: give durations and frequencies to the states in which load is curtailed."""

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats, Ints
from gridrisk.settings.supply import SupplySettings
from gridrisk.supply.indices.failure_data import Members
from gridrisk.supply.indices.states import Overlap, States
from gridrisk.supply.indices.totals import CUSTOMER_HOURS, ENERGY, Totals
from gridrisk.supply.structure import Structure

_COLUMNS = ("one", "two", "load", "expected_mw", "probability")


def curtailed_states(
    structure: Structure, members: Members, totals: Totals, table: pd.DataFrame, settings: SupplySettings
) -> list[Overlap]:
    """The states of no, one and two outages, each with what it curtails beyond the states within it.

    A partial curtailment counts as a whole interruption of that share of the load point's customers. It
    begins with the outage if the load is high then, and again with each spell of high load.
    """
    one, two, load, expected, probability = (table[name].to_numpy() for name in _COLUMNS)
    span, order = len(structure.load_ids), (one >= 0).astype(int) + (two >= 0)
    known = pd.Series(expected[one < 0], (two * span + load)[one < 0])

    def within(outage: Ints | int) -> Floats:
        return np.asarray(known.reindex(outage * span + load, fill_value=0.0), np.float64)

    intact = within(-1)
    both = np.maximum(within(one), intact) + np.maximum(within(two), intact) - intact
    added = expected - np.choose(order, [0 * intact, intact, both])
    mw = totals.weights[ENERGY][load]
    counted = (added > 1e-9 * expected) & (mw > 0) & (probability > 0)
    found = []
    for size in range(3):
        rows = counted & (order == size)
        outages = np.column_stack([one, two])[rows][:, 2 - size :]
        part, renewals = added[rows] / mw[rows], (1 - probability[rows]).clip(0) / settings.peak_hours
        states = States(outages, load[rows], load[rows] + 1, part, probability[rows], renewals)
        found.append(Overlap(states, members, structure.failures.outage_count))
    return found


def tidy_curtailments(structure: Structure, curtailments: pd.DataFrame | None) -> pd.DataFrame:
    """Sorted rows for the loads that are fed: `one` < `two` (-1 for none) and `load` in the tree's order."""
    names = ["first", "second", "load", "expected_mw", "probability", "peak_mw"]
    given = np.empty((0, 6)) if curtailments is None else curtailments[names].to_numpy(float)
    first, second, row = given[:, :3].T.astype(np.int64)
    place = np.full(len(structure.load_ids), -1)
    place[structure.numbering.loads] = np.arange(len(structure.numbering.loads))
    columns = [np.minimum(first, second), np.maximum(first, second), place[row], *given[:, 3:].T]
    table = pd.DataFrame(dict(zip([*_COLUMNS, "peak_mw"], columns, strict=True)))
    return table[table["load"] >= 0].sort_values(["one", "two", "load"])


def by_capacity_case(members: Members, same_as: Ints | None) -> Members:
    """The members, with those of outages that share a capacity case listed under one outage."""
    if same_as is None:
        return members
    merged = members._replace(outage=np.asarray(same_as, np.int64)[members.outage])
    order = np.argsort(merged.outage, kind="stable")
    return Members._make(column[order] for column in merged)


def curtailed_alone(structure: Structure, members: Members, totals: Totals, table: pd.DataFrame) -> Floats:
    """By item, the MW curtailed at peak while it alone is out, and the customers of those load points."""
    rows = table[(table["one"] < 0) & (table["two"] >= 0) & (table["peak_mw"] > 0)]
    found = np.zeros((2, len(structure.ids)))
    for worst, values in zip(
        found, (rows["peak_mw"], totals.weights[CUSTOMER_HOURS][rows["load"]]), strict=True
    ):
        by_outage = np.bincount(rows["two"], values, structure.failures.outage_count)
        np.maximum.at(worst, members.item, by_outage[members.outage])
    return found
