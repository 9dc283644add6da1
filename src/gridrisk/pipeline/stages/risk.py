"""What the interruptions and repairs cost, and what causes most of it."""

from gridrisk.pipeline.runner import stage
from gridrisk.pipeline.stages.failure_rates import Rates
from gridrisk.risk import feeder_ranking
from gridrisk.risk.feeder_ranking import FeederRankings
from gridrisk.risk.ranking import Rankings, rank
from gridrisk.study import Study
from gridrisk.supply import SupplyResult


@stage
def rank_risks(study: Study, rates: Rates, supply: SupplyResult) -> Rankings:
    """Rank assets and substations by risk in money a year."""
    return rank(study, rates.equipment, supply)


@stage
def rank_feeders(study: Study, rankings: Rankings) -> FeederRankings:
    """Roll assets and load points up into sections, protection zones and feeders, and rank those."""
    return feeder_ranking.rank_feeders(study, rankings)
