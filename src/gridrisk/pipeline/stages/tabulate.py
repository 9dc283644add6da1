"""An assessment as the tables and the summary that a run stores."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from typing import Any

import pandas as pd

from gridrisk import __version__
from gridrisk.base.plain_json import jsonable
from gridrisk.base.tables import stacked
from gridrisk.pipeline.assessment import Assessment
from gridrisk.pipeline.decisions.answer import Answer, combine
from gridrisk.pipeline.digest import code_version
from gridrisk.pipeline.runner import stage
from gridrisk.problems import Problem
from gridrisk.results.edits import typed_tables
from gridrisk.results.run import FORMAT, Run
from gridrisk.results.store import file_digests
from gridrisk.risk.feeder_ranking import FeederRankings

_WARNINGS_OF_A_KIND = 5
_PRIVATE_SETTINGS = {"downloads", "execution"}  # Addresses can hold keys, and change no result.


@stage
def tabulate_results(
    assessment: Assessment, feeders: FeederRankings, answers: Mapping[str, Answer | None]
) -> Run:
    """The tables and the summary of a run, as far as they depend on the input alone."""
    answered = combine(answers)
    tables = _tables(assessment, feeders) | typed_tables(assessment.study) | answered.tables
    return Run(jsonable(_summary(assessment, feeders) | answered.summary | {"tables": list(tables)}), tables)


def _tables(assessment: Assessment, feeders: FeederRankings) -> dict[str, pd.DataFrame]:
    study, rates, supply, rankings = (
        assessment.study,
        assessment.rates,
        assessment.supply,
        assessment.rankings,
    )
    model_cuts = [model.cut_sets.assign(model=name) for name, model in rates.models.items()]
    no_model_cuts = pd.DataFrame({"events": [], "probability": [], "weight": [], "model": []})
    registers = {
        "equipment": study.equipment,
        "load_points": study.load_points,
        "sources": study.sources,
        "substations": study.substations,
        "outages": study.outages,
        "oil_tests": study.oil_tests,
    }
    problems = pd.DataFrame(
        map(asdict, assessment.warnings), columns=[field.name for field in fields(Problem)]
    )
    return {
        "assets": feeders.assets,
        "substations": rankings.substations,
        "feeders": feeders.feeders,
        "zones": feeders.zones,
        "sections": feeders.sections,
        "load_points": feeders.load_points,
        "cuts": supply.cuts,
        "n_minus_1": supply.n_minus_1,
        "overloads": assessment.network.capacity.overloads,
        "defaults": stacked([study.defaults, supply.defaults]),
        "warnings": problems.astype({"row": "Int64", "count": "int64"}),
        "screened_weather": rates.climate.weather.screened,
        "oil_samples": rates.oil_samples,
        "wear_curves": rates.wear_curves,
        "lightning_curves": rates.lightning_curves,
        "model_cuts": pd.concat(model_cuts, ignore_index=True) if model_cuts else no_model_cuts,
    } | {
        f"register_{name}": table.drop(columns=["file", "row"], errors="ignore")
        for name, table in registers.items()
    }


def _summary(assessment: Assessment, feeders: FeederRankings) -> dict[str, Any]:
    study, rates = assessment.study, assessment.rates
    settings = study.settings
    return {
        "format": FORMAT,
        "version": __version__,
        "code_version": code_version(),
        "name": settings.name,
        "as_of": study.as_of.isoformat(),
        "currency": settings.currency,
        "seed": settings.seed,
        "system": assessment.rankings.system,
        "feeder_balance": feeders.balance,
        "warnings": _condensed(assessment.warnings),
        "notes": [
            *assessment.supply.notes,
            *assessment.network.capacity.notes,
            *_default_notes(study.defaults),
        ],
        "capacity_checked": assessment.network.capacity.curtailments is not None,
        "stations": list(rates.climate.summaries.values()),
        "models": {
            name: {key: getattr(model, key) for key in ("failure_rate_per_year", "stderr", "method")}
            for name, model in rates.models.items()
        },
        "inputs": file_digests(study.files),
        "settings": settings.model_dump(mode="json", exclude=_PRIVATE_SETTINGS),
    }


def _default_notes(defaults: pd.DataFrame) -> list[str]:
    counts = defaults.groupby(["table", "column"]).size()
    listed = ", ".join(
        f"{column} in {count:,} row{'s' * (count > 1)} of {table}"
        for table, column, count in counts.reset_index().to_numpy()
    )
    return [f"Defaults were used for {listed}; defaults.csv lists each."] if listed else []


def _condensed(warnings: Sequence[Problem]) -> list[str]:
    """The first few warnings of each kind, and a count of the rest."""
    seen: Counter[str] = Counter()
    lines = []
    for problem in warnings:
        seen[problem.code] += 1
        if seen[problem.code] <= _WARNINGS_OF_A_KIND:
            lines.append(str(problem))
    rest = {code: count - _WARNINGS_OF_A_KIND for code, count in seen.items() if count > _WARNINGS_OF_A_KIND}
    return lines + [f"... and {count:,} more of the kind {code}" for code, count in rest.items()]
