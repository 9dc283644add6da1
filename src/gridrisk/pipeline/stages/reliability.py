"""How often, and for how long, each load point is without supply."""

from gridrisk.pipeline.executors import Step
from gridrisk.pipeline.network import Network, ZonedNetwork, capacity_of
from gridrisk.pipeline.runner import cached, stage
from gridrisk.pipeline.stages.failure_rates import Rates
from gridrisk.study import Study
from gridrisk.supply import SupplyResult
from gridrisk.supply.capacity import Capacity

_SUPPLY = Step("assess-supply", Network.evaluate)


@stage
def check_capacity(study: Study, rates: Rates, zones: ZonedNetwork) -> Capacity:
    """The load that the remaining equipment cannot carry after single and double outages."""
    return capacity_of(zones.topology, zones.zones, study, rates.equipment)


@stage
def assess_supply(study: Study, rates: Rates, network: Network) -> SupplyResult:
    """Give the cuts, the faults and the overloads their rates and durations."""
    tables = (rates.equipment, study.load_points, study.sources)
    key = (network.topology, network.capacity, tables, study.settings.supply)
    return cached(_SUPPLY, network, study, rates.equipment, key=key)
