"""The `[supply]` section."""

from pydantic import Field

from gridrisk.settings.section import Section


class CommonMode(Section):
    """One cause that takes out every item with this name in its `common_mode` column."""

    failure_rate_per_year: float | None = Field(default=None, ge=0, allow_inf_nan=False)
    """How often they fail together, on top of their own rates."""
    repair_hours: float | None = Field(default=None, ge=0, allow_inf_nan=False)
    """How long they stay out; by default the longest repair time among them."""


class SupplySettings(Section):
    """Protection, switching and the classes of interruption."""

    manual_switching_hours: float = Field(default=1.0, ge=0, allow_inf_nan=False)
    """The time to switch by hand after a source fails. Equipment has its own `switching_hours`."""
    remote_switching_hours: float = Field(default=0.1, ge=0, allow_inf_nan=False)
    """The time to restore a load that needs only remote and automatic switches."""
    automatic_switching_hours: float = Field(default=0.01, ge=0, allow_inf_nan=False)
    """The time to restore a load that needs only automatic switches."""
    momentary_minutes: float = Field(default=3.0, ge=0, allow_inf_nan=False)
    """A shorter interruption is momentary, and stays out of SAIFI and SAIDI. IEEE 1366 uses 5."""

    common_mode: dict[str, CommonMode] = Field(default_factory=dict)
    """The groups of the `common_mode` column, by name."""
    common_mode_rate_per_km_year: float = Field(default=0.001, ge=0, allow_inf_nan=False)
    """The rate of a group that has none of its own, per km of its shortest member."""
    common_mode_rate_per_year: float = Field(default=0.01, ge=0, allow_inf_nan=False)
    """The rate of a group that has none of its own and no member with a length."""

    storm_failure_share: float = Field(default=0.5, ge=0, le=1)
    """The share of overhead-line failures that fall in bad weather. 0 switches the `storm` class off."""
    storm_hours: float = Field(default=24.0, gt=0, allow_inf_nan=False)
    """The mean length of a spell of bad weather."""
    peak_hours: float = Field(default=6.0, gt=0, allow_inf_nan=False)
    """The mean length of a spell of load high enough to be curtailed. It affects no energy figure."""

    cut_order: int = Field(default=3, ge=2, le=3)
    """The highest order of the minimal cuts that are listed."""
    max_cuts: int = Field(default=10_000, ge=1, le=1_000_000)
    """How many cuts are listed, heaviest first."""
