"""The nightly flow: ingest, assess, publish. Prefect derives its graph from the results that are passed."""

import logging
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

from prefect import flow, get_run_logger

from gridrisk.flows import alerts
from gridrisk.pipeline import Assessment
from gridrisk.pipeline.cache import open_cache
from gridrisk.pipeline.climate import Climate
from gridrisk.pipeline.network import Network
from gridrisk.pipeline.operation import operating_settings, record_failure
from gridrisk.pipeline.runner import Runner
from gridrisk.pipeline.stages.ingest import CheckedInputs
from gridrisk.problems import InputError
from gridrisk.results import Run
from gridrisk.results.store import Store
from gridrisk.study import Study
from gridrisk.study.clock import local_today
from gridrisk.tasks import decisions, failure_rates, ingest, outlook, publish, reliability, risk, weak_spots
from gridrisk.tasks.artifacts import publish_top_ten
from gridrisk.tasks.executor import dask_executor


@flow(name="gridrisk", persist_result=False)
def assess_study(
    study: str, out: str = "", as_of: date | None = None, fetch: bool = True, unattended: bool = True
) -> dict[str, Any]:
    """Assess the study in that folder, publish the results, and return the content of `run.json`.

    Args:
        study: The study's folder.
        out: The results folder; `results` in the study's folder if empty.
        as_of: The day to which ages count; today if empty.
        fetch: Whether to download the configured weather files first.
        unattended: Whether refused input, like any other failure, puts up the banner and sends an alert.
    """
    started, folder = datetime.now(UTC), Path(study)
    store = Store(out or folder / "results")
    settings = operating_settings(folder, store)
    title = settings.name or folder.resolve().name
    try:
        # Dask is chosen inside the flow, so that a deployment follows edits to `study.toml`.
        with (
            dask_executor(settings.execution.dask) as executor,
            Runner(executor, open_cache(store), _progress).active(),
        ):
            ingested = _ingest(folder, as_of or local_today(folder), fetch)
            assessment = _assess(*ingested)
            earlier = store.newest_summary()
            run = _publish(assessment, store, started)
    except Exception as failure:
        if unattended or not isinstance(failure, InputError):
            cause = record_failure(store, started, failure)
            alerts.send(settings.alerts.blocks, f"gridrisk: the run of {title} failed", cause)
        raise
    publish_top_ten(run, return_state=True)
    findings = alerts.findings(run.summary, settings.alerts.risk_jump_percent)
    findings += alerts.feeder_findings(run.summary, settings.alerts.feeder_jump_percent)
    if findings:
        alerts.send(settings.alerts.blocks, f"gridrisk: risk has changed in {title}", "\n".join(findings))
    if bad_days := alerts.outlook_findings(run.summary, earlier):
        alerts.send(settings.alerts.blocks, f"gridrisk: a bad day is ahead in {title}", "\n".join(bad_days))
    return dict(run.summary)


def _ingest(folder: Path, as_of: date, fetch: bool) -> tuple[Study, Climate, CheckedInputs]:
    downloads = ingest.fetch_weather(folder) if fetch else []
    study = ingest.read_study(folder, as_of, downloads)
    climate = ingest.read_weather(study)
    return study, climate, ingest.check_inputs(study, climate)


def _assess(study: Study, climate: Climate, inputs: CheckedInputs) -> Assessment:
    health = failure_rates.assess_condition(study)
    wear = failure_rates.simulate_wear(study, climate, health)
    lightning = failure_rates.solve_lightning(study, climate, inputs)
    fault_trees = failure_rates.solve_fault_trees(study, inputs)
    rates = failure_rates.set_failure_rates(study, climate, inputs, health, wear, lightning, fault_trees)

    zones = weak_spots.find_zones(study, rates)
    capacity = reliability.check_capacity.submit(study, rates, zones)  # Runs beside the search for cuts.
    network = Network(zones.topology, weak_spots.find_minimal_cuts(zones), capacity.result())
    supply = reliability.assess_supply(study, rates, network)
    return Assessment(study, rates, network, supply, risk.rank_risks(study, rates, supply))


def _publish(assessment: Assessment, store: Store, started: datetime) -> Run:
    answers = {
        "today": decisions.assess_today(assessment),
        "planned_outages": decisions.assess_planned_outages(assessment),
        "outlook": outlook.assess_outlook(assessment),
        "plan": decisions.plan_spending(assessment),
        "trust": decisions.check_trust(assessment),
        "backtest": decisions.back_test(assessment.study),
        "report": decisions.report_last_year(assessment.study),
    }
    answers["forecast_scores"] = outlook.score_forecasts(assessment, answers["outlook"], store)
    feeders = risk.rank_feeders(assessment.study, assessment.rankings)
    run = publish.tabulate_results(assessment, feeders, answers)
    return publish.publish_results(run, assessment.study, store, started)


def _progress(stage: str) -> None:
    get_run_logger().info("Stage %s", stage)
    logging.getLogger("gridrisk.progress").info(stage)
