"""What a single outage sheds besides when one of its open points fails to close, and others take over."""

import numpy as np

from gridrisk.supply.capacity.contingencies.analysis import Contingencies, Solved
from gridrisk.supply.capacity.contingencies.cases import Singles
from gridrisk.supply.capacity.contingencies.dispatch import TOLERANCE_MW
from gridrisk.supply.capacity.contingencies.solver import Outcome
from gridrisk.supply.capacity.restoration.switchgear import Switchgear


def solve_fallbacks(year: Contingencies, singles: Singles, switchgear: Switchgear) -> list[Solved]:
    """Each outcome is weighted by its chance, given that the area is fed at all.

    Where it is not, the load waits for the repair, and the analysis of faults counts that.
    """
    case, tie = np.array(year.switched.closed.nonzero(), np.int64)
    uncertain = singles.forced[case] & (switchgear.chance[tie] < 1)
    case, tie = case[uncertain], tie[uncertain]
    cases = singles.without(case, switchgear.open_point[tie])
    others = np.flatnonzero(np.diff(cases.closed.indptr))
    case, tie, cases = case[others], tie[others], cases.pick(others)
    screened = year.solver.screen(cases.states())

    closed = cases.closed.sign()
    further = closed - closed.multiply(year.switched.closed[case].sign())
    odds = (1 / switchgear.chance[tie] - 1) * np.exp(further @ np.log(switchgear.chance.clip(1e-300)))
    odds *= screened.fed_mw >= year.once.fed_mw[case] - TOLERANCE_MW
    chance = odds / (1 + np.bincount(case, odds)[case])

    usual = dict(year.solved)
    found = []
    for number, outcome in sorted(year.solve_failed_transfers(cases, screened, chance > 0).items()):
        outages = tuple(cases.outages[number].tolist())
        found.append(Solved(outages, _beyond(outcome, usual.get(outages), chance[number])))
    return found


def _beyond(outcome: Outcome, usual: Outcome | None, chance: float) -> Outcome:
    """That share of what it sheds beyond the usual. Any load that fares better is set against the others."""
    shed, stored_mw = outcome.shed, outcome.stored_mw
    more_mw, net_mw = shed.expected_mw.copy(), shed.expected_mw.sum()
    if usual is not None:
        _, own, other = np.intersect1d(shed.loads, usual.shed.loads, return_indices=True)
        more_mw[own] = (more_mw[own] - usual.shed.expected_mw[other]).clip(0)
        net_mw = max(0.0, net_mw - usual.shed.expected_mw.sum())
    share = chance * net_mw / max(more_mw.sum(), 1e-300) * more_mw / shed.expected_mw.clip(1e-300)
    return outcome._replace(
        shed=shed._replace(probability=chance * shed.probability, expected_mw=share * shed.expected_mw),
        stored_mw=share * stored_mw,
    )
