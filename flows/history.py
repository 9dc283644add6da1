"""Keeping Prefect's database from growing for ever."""

import contextlib
from datetime import UTC, datetime, timedelta
from typing import Any

import httpx
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas import filters
from prefect.exceptions import ObjectNotFound

from gridrisk.flows.assess import assess_study

KEPT_DAYS = 90
_MOST_AT_ONCE = 50


def prune_history(client: SyncPrefectClient) -> None:
    """Delete gridrisk's oldest flow runs, with their tasks and logs. Other flows' runs are left alone."""
    before: Any = datetime.now(UTC) - timedelta(days=KEPT_DAYS)
    with contextlib.suppress(httpx.HTTPError, ObjectNotFound):  # What is left goes after a later run.
        for run in client.read_flow_runs(
            flow_filter=filters.FlowFilter(name=filters.FlowFilterName(any_=[assess_study.name])),
            flow_run_filter=filters.FlowRunFilter(
                expected_start_time=filters.FlowRunFilterExpectedStartTime(before_=before)
            ),
            limit=_MOST_AT_ONCE,
        ):
            client.delete_flow_run(run.id)
