"""Risk in money, and the rankings."""

from prefect import task

from gridrisk.pipeline.stages import risk
from gridrisk.pipeline.stages.failure_rates import Rates
from gridrisk.risk.feeder_ranking import FeederRankings
from gridrisk.risk.ranking import Rankings
from gridrisk.study import Study
from gridrisk.supply import SupplyResult
from gridrisk.tasks.options import OPTIONS


@task(name="rank-risks", **OPTIONS)
def rank_risks(study: Study, rates: Rates, supply: SupplyResult) -> Rankings:
    """Rank assets and substations by risk in money a year."""
    return risk.rank_risks(study, rates, supply)


@task(name="rank-feeders", **OPTIONS)
def rank_feeders(study: Study, rankings: Rankings) -> FeederRankings:
    """Roll assets and load points up into sections, protection zones and feeders, and rank those."""
    return risk.rank_feeders(study, rankings)
