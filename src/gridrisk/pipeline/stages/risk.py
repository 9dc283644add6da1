"""What the interruptions and repairs cost, and what causes most of it."""

from gridrisk.pipeline.runner import stage
from gridrisk.pipeline.stages.failure_rates import Rates
from gridrisk.risk.ranking import Rankings, rank
from gridrisk.study import Study
from gridrisk.supply import SupplyResult


@stage
def rank_risks(study: Study, rates: Rates, supply: SupplyResult) -> Rankings:
    """Rank assets and substations by risk in money a year."""
    return rank(study, rates.equipment, supply)
