"""The `[calibration]` section."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from gridrisk.settings.section import Section

_Type = Literal["line", "cable", "transformer", "breaker", "fuse", "disconnector", "busbar", "other"]
_Factor = Annotated[float, Field(gt=0, allow_inf_nan=False)]
_Share = Annotated[float, Field(ge=0, le=1)]


class FittedWith(Section):
    """What adopted factors were fitted with. `gridrisk calibrate` writes it."""

    wear_values: int = Field(default=1, ge=1)
    """The edition of the starting values of wear. Factors of another edition than today's draw a warning."""


class CalibrationSettings(Section):
    """How `gridrisk calibrate` reads the outage log, and the results of it that were adopted."""

    first_day: date | None = None
    """The day from which the outage log is complete. Inferred from the log if unset."""
    last_day: date | None = None
    """The last day for which the outage log is complete. Inferred from the log if unset."""
    confidence: float = Field(default=0.95, ge=0.5, le=0.999)
    """The level of every interval."""
    type_prior_failures: float = Field(default=1.0, gt=0, le=1e6)
    """The weight of the register's rates for a type, or for a feeder known by its indices, in failures."""
    asset_prior_failures: float | None = Field(default=None, gt=0, le=1e6)
    """The weight of its type's rate for an asset, as a number of failures. Fitted to the log if unset."""
    wear_prior_failures: float = Field(default=4.0, gt=0, le=1e6)
    """The weight of the register's wear share, as a number of failures that are known to be wear or not."""
    count_exceptional: bool = True
    """Whether outages marked `exceptional` count as failures."""
    shortest_failure_minutes: float = Field(default=3.0, ge=0, le=1440)
    """A shorter outage is a momentary trip, not a failure."""
    replaced_within_days: float = Field(default=180.0, ge=0, le=3650)
    """An asset retired this soon after a failure ended its life by failing; any other went by plan."""
    planned_causes: tuple[str, ...] = (
        *("planned*", "scheduled*", "планов*", "maintenance", "inspection"),
        *("routine maintenance", "preventive maintenance", "pre-arranged*", "prearranged*"),
    )
    """Causes that mean planned work, even where `planned` is not set. A `*` stands for any text."""
    lightning_causes: tuple[str, ...] = (
        *("lightning", "lightening", "thunder"),
        *("гроз", "блискав", "молни", "blitz"),
    )
    """A cause with a word that starts like one of these is lightning, unless the word names equipment."""

    fitted_with: FittedWith = FittedWith()
    """Adopted: what the factors were fitted with."""
    type_factors: dict[_Type, _Factor] = Field(default_factory=dict)
    """Adopted: what the register rates of each type are multiplied by."""
    feeder_factors: dict[str, _Factor] = Field(default_factory=dict)
    """Adopted: a further factor for everything on a feeder."""
    zone_factors: dict[str, _Factor] = Field(default_factory=dict)
    """Adopted: a further factor within a protection zone. A zone without one takes that of the zone above."""
    asset_factors: dict[str, _Factor] = Field(default_factory=dict)
    """Adopted: a further factor for single assets, by id."""
    lightning_shares: dict[_Type, _Share] = Field(default_factory=dict)
    """Adopted: the lightning share of each type, in place of the register's."""
    wear_shares: dict[_Type, _Share] = Field(default_factory=dict)
    """Adopted: the wear share of each type, in place of the register's."""
    time_factors: dict[Literal[_Type, "switching"], _Factor] = Field(default_factory=dict)
    """Adopted: a factor on the repair times of each type, and on the times of `switching` by hand."""
    feeder_time_factors: dict[str, _Factor] = Field(default_factory=dict)
    """Adopted: a further factor on those times for everything on a feeder."""
