"""The size of what the classes other than `repair` leave out."""

from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Floats, Ints
from gridrisk.base.units import HOURS_PER_YEAR
from gridrisk.supply.indices.failure_data import FailureData
from gridrisk.supply.indices.states import Overlap
from gridrisk.supply.indices.totals import ENERGY, Totals
from gridrisk.supply.ranges import over_ranges, sum_by
from gridrisk.supply.structure import Structure


class Omitted(NamedTuple):
    """Yearly curtailment that is in no class, and how likely a third event is."""

    planned_mwh: float
    """During maintenance alone, if that took no account of the load."""
    maintenance_mwh: float
    """Added by a failure during such maintenance."""
    storm_mwh: float
    """In the double outages that bad weather adds."""
    out_share: float
    """The largest share of time under repair; for an overhead line, given that another has just failed."""
    stuck_probability: float


def estimate_omitted(
    structure: Structure, rates: FailureData, totals: Totals, curtailed: list[Overlap], same_as: Ints | None
) -> Omitted:
    """Weigh each state's curtailment by the time for which maintenance and storms put it in force.

    With c, τ and r as in the storm class, bad weather multiplies the probability q₁ q₂ of a double outage by
    1 + c₁ c₂ (g₁ + g₂) / (r₁ + r₂), where g = r τ / (r + τ). Lines in series count with mean times.
    """
    count, members = structure.failures.outage_count, curtailed[0].members
    case_of = np.arange(count) if same_as is None else np.asarray(same_as, np.int64)
    planned_share = rates.maintenance_rate * rates.maintenance_hours / HOURS_PER_YEAR
    planned = sum_by(case_of[structure.failures.maintained_outage], planned_share, count)
    forced = sum_by(members.outage, members.q, count)

    spread, memory = rates.storm[members.item], rates.storm_memory_hours[members.item]
    recent = memory / np.maximum(memory + members.hours, 1e-300)
    exposed = sum_by(members.outage, members.q * spread, count)

    def mean(values: Floats) -> Floats:
        return sum_by(members.outage, members.q * spread * values, count) / np.maximum(exposed, 1e-300)

    def yearly_mwh(overlap: Overlap, probability: Floats) -> float:
        states = overlap.states
        shed_mw = over_ranges(totals.weights[ENERGY], states.start, states.stop) * states.part
        return float(HOURS_PER_YEAR * shed_mw @ probability)

    single, pairs = curtailed[1].states.outages[:, 0], curtailed[2].states.outages
    lasting, repair = (mean(hours)[pairs].sum(axis=1) for hours in (members.hours * recent, members.hours))
    return Omitted(
        planned_mwh=yearly_mwh(curtailed[1], planned[single]),
        maintenance_mwh=yearly_mwh(curtailed[2], (planned[pairs] * forced[pairs[:, ::-1]]).sum(axis=1)),
        storm_mwh=yearly_mwh(
            curtailed[2], exposed[pairs].prod(axis=1) * lasting / np.maximum(repair, 1e-300)
        ),
        out_share=min(float((members.q * (1 + spread**2 * recent)).max(initial=0)), 1.0),
        stuck_probability=float(rates.stuck.max(initial=0)),
    )
