"""Can the figures be trusted."""

from typing import Any

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.pipeline.assessment import Assessment
from gridrisk.pipeline.decisions.answer import Answer
from gridrisk.risk.rates import RATE_PARTS
from gridrisk.risk.trust import record
from gridrisk.risk.trust.ranks import rank_ranges
from gridrisk.risk.trust.spread import Drawn, YearSpread, choose_spread, scale_to_model, yearly_means
from gridrisk.risk.trust.years import Events, central_range, scale_events, split_overloads

_OF_FAILED = ["type", "failure_rate_per_year", "bad_weather_share", *RATE_PARTS]
_OF_RANKS = (
    "The ranges of ranks hold the error in each asset's own failure rate, not in times, loads or costs."
)
_OF_BASIS = {
    "events": "The range of years holds chance and ordinary bad weather, not errors in the rates. It knows "
    "no great storm, so real years may scatter far more.",
    "log": "The range of years is drawn from the log's own weeks, storms included, and each year is judged "
    "by the weeks of the others. A storm beyond any in the log lies outside it.",
}


def assess_trust(assessment: Assessment) -> Answer:
    """The range of single years, the log set against it, and the ranges of the top ranks."""
    settings, assets = assessment.study.settings, assessment.rankings.assets
    for_ranks, for_years, for_log = (np.random.default_rng([settings.seed, part]) for part in range(3))
    years = _assess_years(assessment, for_years, for_log)
    ranks = rank_ranges(assets, settings.trust, for_ranks)
    return Answer(years.summary, {"trust_ranks": ranks} | years.tables)


def _assess_years(
    assessment: Assessment, for_years: np.random.Generator, for_log: np.random.Generator
) -> Answer:
    study, customers = assessment.study, assessment.rankings.system["customers"]
    settings = study.settings.trust
    failed, events = _list_events(assessment) if customers else (pd.DataFrame(), None)
    found = None if study.outages.empty else record.read_record(study, customers)
    logged = found if isinstance(found, record.Record) else None
    daily = logged.daily if logged else None
    spread, of_log = choose_spread(events, daily, settings.simulated_years, for_years)

    notes = [_OF_RANKS, *([found] if isinstance(found, str) else [])]
    summary: dict[str, Any] = settings.model_dump(
        include={"coverage", "simulated_years", "rate_error_factor"}
    )
    summary |= dict.fromkeys(("saifi", "saidi_hours", "without_major_events", "range_basis", "log"))
    summary |= {"invented": study.settings.log.invented, "predicted": events is not None, "notes": notes}
    if spread is None:
        return Answer(summary, {})
    summary |= _ranges(assessment, spread, logged, of_log)
    notes.append(_OF_BASIS[summary["range_basis"]])
    percent = np.arange(1, 100)
    quantiles = np.sort(spread.years)[:, percent * settings.simulated_years // 100]
    tables = {
        "trust_spread": pd.DataFrame(
            {"percent": percent, **dict(zip(record.INDICES, quantiles, strict=True))}
        )
    }
    if logged is None:
        return Answer(summary, tables)

    tables["trust_years"] = record.by_year(logged, spread, settings.coverage, for_log)
    tables["trust_log_causes"] = record.by_logged_cause(logged)
    if events is None:
        notes.append("The study has no network, so the mean year is the log's own.")
    else:
        tables |= _by_place_and_cause(assessment, logged, events, failed, for_log)
        notes.append("Every year is predicted with today's network, ages and customers.")
    notes += logged.notes
    return Answer(summary | {"log": record.record_summary(logged, tables["trust_years"])}, tables)


def _list_events(assessment: Assessment) -> tuple[pd.DataFrame, Events]:
    """The supply analysis's events, and for each the equipment that fails."""
    equipment = assessment.rates.equipment[["id", *_OF_FAILED]].set_index("id")
    listed = split_overloads(assessment.supply.events, assessment.supply, equipment["failure_rate_per_year"])
    failed = equipment.reindex(listed["id"]).reset_index()
    bad_weather = failed["bad_weather_share"].where(failed["type"] == "line").to_numpy(float)
    customers = assessment.rankings.system["customers"]
    return failed, scale_events(listed, bad_weather, customers, assessment.study.settings.supply)


def _ranges(
    assessment: Assessment, spread: YearSpread, logged: record.Record | None, of_log: Drawn | None
) -> dict[str, Any]:
    """The range of each index, and where the log tells, the range without major event days."""

    def described(means: Floats, years: Floats) -> dict[str, dict[str, float]]:
        ranges = central_range(years, assessment.study.settings.trust.coverage).T
        return {
            index: {"mean": mean, "low": low, "median": median, "high": high}
            for index, mean, (low, median, high) in zip(record.INDICES, means.ravel(), ranges, strict=True)
        }

    means = np.array([assessment.rankings.system[index] for index in record.INDICES], float)
    summary: dict[str, Any] = {"range_basis": "events" if spread.daily is None else "log"}
    if logged is not None and of_log is not None:
        scale, recorded = scale_to_model(logged.daily, spread.events), yearly_means(logged.daily)
        means = recorded.all_days if spread.events is None else means
        # No year is worse without those days, though a draw from the model's events may say so.
        years = np.minimum(np.sort(of_log.without_major_events * scale), np.sort(spread.years))
        summary["without_major_events"] = described(recorded.without_major_events * scale, years)
    return summary | described(means, spread.years)


def _by_place_and_cause(
    assessment: Assessment,
    logged: record.Record,
    events: Events,
    failed: pd.DataFrame,
    rng: np.random.Generator,
) -> dict[str, pd.DataFrame]:
    study = assessment.study
    places = {
        "substation": record.substations_of(study, failed["id"]),
        "feeder": record.feeders_of(logged.log, failed["id"]),
    }
    tables = {
        f"trust_{kind}s": record.by_place(
            logged, events, names.rename(kind), study.settings.trust.coverage, rng
        )
        for kind, names in places.items()
        if record.is_mostly_placed(logged, kind)
    }
    return tables | {"trust_causes": record.by_cause(logged, events, failed)}
