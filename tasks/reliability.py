"""Overloads, and the interruptions of every load point."""

from prefect import task

from gridrisk.pipeline.network import Network, ZonedNetwork
from gridrisk.pipeline.stages import reliability
from gridrisk.pipeline.stages.failure_rates import Rates
from gridrisk.study import Study
from gridrisk.supply import SupplyResult
from gridrisk.supply.capacity import Capacity
from gridrisk.tasks.options import OPTIONS


@task(name="check-capacity", **OPTIONS)
def check_capacity(study: Study, rates: Rates, zones: ZonedNetwork) -> Capacity:
    """The load that the remaining equipment cannot carry after single and double outages."""
    return reliability.check_capacity(study, rates, zones)


@task(name="assess-supply", **OPTIONS)
def assess_supply(study: Study, rates: Rates, network: Network) -> SupplyResult:
    """Give the cuts, the faults and the overloads their rates and durations."""
    return reliability.assess_supply(study, rates, network)
