"""Can the figures be trusted."""

from typing import Any

import numpy as np
import pandas as pd

from gridrisk.pipeline.assessment import Assessment
from gridrisk.pipeline.decisions.answer import Answer
from gridrisk.risk.rates import RATE_PARTS
from gridrisk.risk.trust import record
from gridrisk.risk.trust.ranks import rank_ranges
from gridrisk.risk.trust.years import central_range, draw_periods, scale_events, split_overloads

_OF_FAILED = ["type", "failure_rate_per_year", "bad_weather_share", *RATE_PARTS]


def assess_trust(assessment: Assessment) -> Answer:
    """The range of single years, the log set against it, and the ranges of the top ranks."""
    settings, assets = assessment.study.settings, assessment.rankings.assets
    for_ranks, for_years, for_log = (np.random.default_rng([settings.seed, part]) for part in range(3))
    years = _assess_years(assessment, for_years, for_log)
    return Answer(
        years.summary, {"trust_ranks": rank_ranges(assets, settings.trust, for_ranks)} | years.tables
    )


def _assess_years(
    assessment: Assessment, for_years: np.random.Generator, for_log: np.random.Generator
) -> Answer:
    study, system = assessment.study, assessment.rankings.system
    settings, customers = study.settings.trust, system["customers"]
    tables: dict[str, pd.DataFrame] = {}
    notes = [
        "The ranges of ranks hold the error in each asset's own failure rate, not in times, loads or costs."
    ]
    summary: dict[str, Any] = settings.model_dump(
        include={"coverage", "simulated_years", "rate_error_factor"}
    )
    summary |= {"saifi": None, "saidi_hours": None, "log": None, "notes": notes}
    if not customers:
        return Answer(summary, tables)

    equipment = assessment.rates.equipment[["id", *_OF_FAILED]].set_index("id")
    listed = split_overloads(assessment.supply.events, assessment.supply, equipment["failure_rate_per_year"])
    of_lines = equipment["bad_weather_share"].where(equipment["type"] == "line")
    bad_weather = of_lines.reindex(listed["id"]).to_numpy(float)
    events = scale_events(listed, bad_weather, customers, study.settings.supply)
    years, percent = draw_periods(events, 1.0, settings.simulated_years, for_years), np.arange(1, 100)
    for index, (low, median, high) in zip(
        record.INDICES, central_range(years, settings.coverage).T, strict=True
    ):
        summary[index] = {"mean": system[index], "low": low, "median": median, "high": high}
    quantiles = np.sort(years)[:, percent * settings.simulated_years // 100]
    tables["trust_spread"] = pd.DataFrame(
        {"percent": percent, **dict(zip(record.INDICES, quantiles, strict=True))}
    )
    notes.append("The range of years holds chance and bad weather, not errors in the rates or a disaster.")
    if study.outages.empty:
        return Answer(summary, tables)

    logged = record.read_record(study, customers)
    if isinstance(logged, str):
        notes.append(logged)
        return Answer(summary, tables)
    places = record.substations_of(study, listed["id"])
    tables |= {
        "trust_years": record.by_year(logged, events, years, settings.coverage, for_log),
        "trust_substations": record.by_substation(logged, events, places, settings.coverage, for_log),
        "trust_causes": record.by_cause(logged, events, equipment.reindex(listed["id"])),
        "trust_log_causes": record.by_logged_cause(logged),
    }
    notes += ["Every year is predicted with today's network, ages and customers.", *logged.notes]
    return Answer(summary | {"log": record.record_summary(logged, tables["trust_years"])}, tables)
