"""The capacity class: give durations and frequencies to the states in which load is curtailed."""

import numpy as np
import pandas as pd

from gridrisk.settings.supply import SupplySettings
from gridrisk.supply.ledger import ENERGY, Ledger
from gridrisk.supply.rates import Rates
from gridrisk.supply.states import Overlap, States
from gridrisk.supply.structure import Structure


def curtailed_states(
    structure: Structure, rates: Rates, ledger: Ledger, curtailments: pd.DataFrame, settings: SupplySettings
) -> list[Overlap]:
    """The states of no, one and two outages, each with what it curtails beyond the states within it.

    A partial curtailment counts as a whole interruption of that share of the load point's customers. It
    begins with the outage if the load is high then, and again with each spell of high load.
    """
    table = _tidy(structure, curtailments)
    one, two, load = (table[name].to_numpy(np.int64) for name in ("one", "two", "load"))
    expected = pd.Series(table["expected_mw"].to_numpy(), pd.MultiIndex.from_arrays([one, two, load]))
    none = np.full(len(table), -1)

    def of_state(outage: np.ndarray) -> np.ndarray:
        return expected.reindex(pd.MultiIndex.from_arrays([none, outage, load])).to_numpy(float)

    # A state that is not listed adds nothing to the intact network's curtailment.
    intact = np.nan_to_num(of_state(none))
    listed = np.unique(two[one < 0])
    first, second = (
        np.where(np.isin(outage, listed), (np.nan_to_num(of_state(outage)) - intact).clip(0), 0)
        for outage in (one, two)
    )
    order = (one >= 0).astype(int) + (two >= 0)
    added = expected.to_numpy() - np.choose(order, [0 * intact, intact, intact + first + second])
    mw, probability = ledger.weights[ENERGY][load], table["probability"].to_numpy(float)
    counted = (added > 1e-9 * expected.to_numpy()) & (mw > 0) & (probability > 0)
    found = []
    for size in range(3):
        rows = counted & (order == size)
        outages = np.column_stack([one, two])[rows][:, 2 - size :]
        renewals = (1 - probability[rows]).clip(0) / settings.peak_hours
        states = States(
            outages, load[rows], load[rows] + 1, added[rows] / mw[rows], probability[rows], renewals
        )
        found.append(Overlap(states, rates.members, structure.failures.outage_count))
    return found


def _tidy(structure: Structure, curtailments: pd.DataFrame) -> pd.DataFrame:
    """One row for each state and load that is fed, with the state as two outages in order, -1 for none."""
    state, distinct = pd.factorize(curtailments["outages"])
    pairs = np.array([sorted((-1, -1, *outages))[-2:] for outages in distinct], np.int64).reshape(-1, 2)[
        state
    ]
    load = pd.Index(structure.load_ids[structure.numbering.loads]).get_indexer(
        pd.Index(curtailments["load_point"])
    )
    table = (
        curtailments[["probability", "expected_mw"]]
        .astype(float)
        .assign(one=pairs[:, 0], two=pairs[:, 1], load=load)
    )
    return table[load >= 0].groupby(["one", "two", "load"], as_index=False).max()
