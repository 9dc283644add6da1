"""The `[log]` section."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field, ValidationError, ValidatorFunctionWrapHandler, field_validator

from gridrisk.settings.section import Section

_Customers = Annotated[int, Field(ge=1, le=10**10)]


class LogSettings(Section):
    """How the outage log is kept. Its period and its words for causes are under `[calibration]`."""

    id_means: Literal["failed", "operated"] = "failed"
    """Whether a switch in the log's `id` is the item that `"failed"`, or the device that `"operated"`."""
    customers_served: _Customers | dict[int, _Customers] | None = None
    """The customers of the whole system, or a table of them by year. If unset, those of the load points."""
    momentary_minutes: float = Field(default=5.0, ge=0, le=1440)
    """In the yearly report, an interruption of this length or less is momentary, as in IEEE 1366."""
    long_circuit_km: float = Field(default=20.0, ge=0, allow_inf_nan=False)
    """On a longer line or cable, two rows without an `event` that merely overlap are two failures."""
    gaps: tuple[tuple[date, date], ...] = ()
    """Periods for which the log is incomplete, each as its first and last day."""
    find_gaps: bool = True
    """Whether a long stretch without rows, where many were due, is taken for a gap too."""
    invented: bool = False
    """The log describes no real grid, so that agreement with it is no evidence."""

    @field_validator("gaps")
    @classmethod
    def _in_order(cls, gaps: tuple[tuple[date, date], ...]) -> tuple[tuple[date, date], ...]:
        for first, last in gaps:
            if last < first:
                raise ValueError(f"the gap from {first} to {last} ends before it starts")
        return gaps

    @field_validator("customers_served", mode="wrap")
    @classmethod
    def _one_message(cls, value: object, check: ValidatorFunctionWrapHandler) -> object:
        try:
            return check(value)
        except ValidationError:
            raise ValueError("must be a whole number above 0, or a table such as { 2024 = 51000 }") from None
