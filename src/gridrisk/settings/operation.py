"""The sections that govern unattended running. None of them changes a result."""

from typing import Annotated
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, StringConstraints, field_validator

from gridrisk.settings.cron import check_cron
from gridrisk.settings.section import Section

_FileName = Annotated[str, StringConstraints(pattern=r"^\w[\w.-]*\.\w+$")]
_Address = Annotated[str, StringConstraints(pattern=r"^https?://\S+$")]


class ScheduleSettings(Section):
    """When `gridrisk serve` runs the study."""

    cron: str = "30 2 * * *"
    """The nightly schedule: minute, hour, day of the month, month, day of the week."""
    timezone: str = "UTC"
    """The schedule's time zone, such as "Europe/Kyiv"."""
    settle_seconds: float = Field(default=3, gt=0, le=3600)
    """How long the input files must stay unchanged after a save before a rerun starts."""

    @field_validator("cron")
    @classmethod
    def _check_cron(cls, cron: str) -> str:
        return check_cron(cron)

    @field_validator("timezone")
    @classmethod
    def _check_timezone(cls, timezone: str) -> str:
        try:
            ZoneInfo(timezone)
        except (ZoneInfoNotFoundError, ValueError, OSError) as failure:
            raise ValueError('is not a time zone such as "Europe/Kyiv"') from failure
        return timezone


class ResultsSettings(Section):
    """The results folder."""

    keep_runs: int = Field(default=60, ge=0)
    """How many of the newest runs are kept, with their inputs; 0 keeps all."""
    max_mb: float = Field(default=2000, gt=0, allow_inf_nan=False)
    """The most that the stored runs may take. Older runs first lose their CSV files, workbook, layer and
    dashboard. If that is not enough the oldest go, unless `keep_runs` is 0. The newest always stays whole."""


class AlertSettings(Section):
    """Messages about a failed run, a new single point of failure or a jump in risk."""

    blocks: tuple[Annotated[str, StringConstraints(pattern=r"^[a-z0-9-]+/[a-z0-9-]+$")], ...] = ()
    """Saved Prefect notification blocks, each as "type/name", such as "slack-webhook/operations"."""
    risk_jump_percent: float = Field(default=10, gt=0)
    """The rise in total risk since the last run that counts as a jump."""
    feeder_jump_percent: float = Field(default=25, gt=0)
    """The same for the risk that one feeder causes."""


class ExecutionSettings(Section):
    """Where the Prefect flow computes."""

    dask: Annotated[int, Field(ge=0, le=256)] | Annotated[str, StringConstraints(pattern="://")] = 0
    """A number of local Dask workers, or a scheduler's address such as "tcp://host:8786"; 0 is no Dask."""


class DownloadSettings(Section):
    """Weather files and forecasts that a run fetches first. Nothing is fetched unless it is named here."""

    weather: dict[_FileName, _Address] = Field(default_factory=dict)
    """The name to give each file under `weather/`, and its address."""
    forecast: dict[_FileName, _Address] = Field(default_factory=dict)
    """The same for the files under `forecast/`."""
    largest_mb: float = Field(default=100, gt=0)
    """A larger download is refused."""
    tries: int = Field(default=3, ge=1, le=10)
    """How often a download is tried before the last good copy is used."""
    timeout_seconds: float = Field(default=120, gt=0)
    """How long one try may take."""
