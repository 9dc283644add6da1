"""The `[load]` and `[voltage]` sections."""

from pydantic import Field

from gridrisk.settings.section import Section


class LoadSettings(Section):
    """How loads vary over the year."""

    load_factor: float | None = Field(default=None, gt=0, le=1)
    """The average as a share of the peak, for load points that have only `peak_mw`, as imported ones do.
    If unset, their average is the peak."""
    representative_hours: int = Field(default=16, ge=4, le=200)
    """At how many representative hours of the profiles capacity and voltage are checked."""


class VoltageSettings(Section):
    """The AC power flow of today's state, planned outages and what-ifs."""

    enabled: bool = True
    """Whether voltage is checked where resistances and reactances are known."""
    lowest_pu: float = Field(default=0.9, ge=0.5, lt=1)
    """A lower voltage is a reason not to go ahead."""
    highest_pu: float = Field(default=1.1, gt=1, le=1.5)
    """A higher voltage is a reason not to go ahead."""
    source_pu: float = Field(default=1, ge=0.8, le=1.2)
    """The voltage of a grid infeed that has no `voltage_pu`."""
    load_power_factor: float = Field(default=0.95, ge=0.5, le=1)
    """The lagging power factor of a load point that has no `peak_mvar`."""
    tap_range_percent: float = Field(default=10, ge=0, le=30)
    """How far a transformer with `regulated_voltage_pu` can move its ratio, each way."""
