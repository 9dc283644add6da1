"""Isolation zones and minimal cuts."""

from prefect import task

from gridrisk.pipeline.network import ZonedNetwork
from gridrisk.pipeline.stages import weak_spots
from gridrisk.pipeline.stages.failure_rates import Rates
from gridrisk.study import Study
from gridrisk.supply import Structure
from gridrisk.tasks.options import OPTIONS


@task(name="find-zones", **OPTIONS)
def find_zones(study: Study, rates: Rates) -> ZonedNetwork:
    """Divide the network at its switches. Of a rate, only whether it is above 0 matters."""
    return weak_spots.find_zones(study, rates)


@task(name="find-minimal-cuts", **OPTIONS)
def find_minimal_cuts(zones: ZonedNetwork) -> Structure:
    """The minimal cuts of every load point, and what each fault trips and switching restores."""
    return weak_spots.find_minimal_cuts(zones)
