"""The options that every task shares."""

from typing import Any

from prefect import State
from prefect.cache_policies import NO_CACHE


def _may_pass(task: Any, task_run: Any, state: State[Any]) -> bool:
    """A calculation that failed fails again; only a want of memory or a system fault is worth a retry."""
    return isinstance(state.data, OSError | MemoryError)


OPTIONS: dict[str, Any] = {
    # Prefect's cache misses changes in called code and in files, so the stages use ours.
    "cache_policy": NO_CACHE,
    "persist_result": False,
    "retries": 2,
    "retry_delay_seconds": 2,
    "retry_condition_fn": _may_pass,
}
