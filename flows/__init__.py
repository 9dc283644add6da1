"""Prefect flows, schedules, triggers and alerts."""

import gridrisk.tasks  # noqa: F401  Switches Prefect's analytics off before Prefect is imported.
