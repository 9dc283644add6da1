"""The `[wear.oil]` section: the limits by which oil tests are judged."""

from typing import Annotated, Literal

from pydantic import Field, ValidationInfo, field_validator

from gridrisk.settings.section import Section

_Limits = dict[Literal["h2", "ch4", "c2h6", "c2h4", "c2h2"], Annotated[float, Field(ge=0, le=1e6)]]


class OilSettings(Section):
    """When a gas counts as raised, high or rising. A gas that is left out keeps its shipped limit."""

    raised_ppm: _Limits = Field(default={"h2": 40, "ch4": 20, "c2h6": 20, "c2h4": 20, "c2h2": 1})
    """A sample with a gas above this gets a diagnosis."""
    rise_ppm: _Limits = Field(default={"h2": 20, "ch4": 10, "c2h6": 10, "c2h4": 10, "c2h2": 1})
    """A gas that has grown by more than this since the sample before is rising, and gets a diagnosis."""
    high_ppm: _Limits = Field(default={"h2": 100, "ch4": 50, "c2h6": 50, "c2h4": 50, "c2h2": 1})
    """A gas above this shows an active fault, if it is rising or was not measured before."""
    strict_from_kv: float = Field(default=132, ge=0)
    """From this voltage up, water, acidity and breakdown voltage are scored by the stricter bands."""

    @field_validator("raised_ppm", "rise_ppm", "high_ppm")
    @classmethod
    def _keep_other_gases(cls, limits: _Limits, field: ValidationInfo) -> _Limits:
        shipped: _Limits = cls.model_fields[str(field.field_name)].default
        return shipped | limits
