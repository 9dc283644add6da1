"""Where the network is weak, whatever the rates."""

from gridrisk.pipeline.network import ZonedNetwork, structure_of, zones_of
from gridrisk.pipeline.runner import stage
from gridrisk.pipeline.stages.failure_rates import Rates
from gridrisk.study import Study
from gridrisk.supply import Structure


@stage
def find_zones(study: Study, rates: Rates) -> ZonedNetwork:
    """Divide the network at its switches. Of a rate, only whether it is above 0 matters."""
    return zones_of(study, rates.equipment)


@stage
def find_minimal_cuts(zones: ZonedNetwork) -> Structure:
    """The minimal cuts of every load point, and what each fault trips and switching restores."""
    return structure_of(zones)
