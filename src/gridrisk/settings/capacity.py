"""The `[capacity]` section."""

from typing import Annotated, Literal

from pydantic import Field

from gridrisk.settings.section import Section

_RatedType = Literal["line", "cable", "transformer", "breaker", "fuse", "disconnector", "other"]


class CapacitySettings(Section):
    """Overloads, and restoration within the ratings."""

    enabled: bool = True
    """Whether ratings and the sources' capacities limit supply."""
    power_factor: float = Field(default=1, gt=0, le=1)
    """The MW that an MVA of rating carries."""
    emergency_factor: dict[_RatedType, Annotated[float, Field(ge=1, le=10)]] = Field(default_factory=dict)
    """By type of equipment, the factor on `rating_mva` for an item without `emergency_rating_mva`; else 1."""
    maintenance_load_level: float | None = Field(default=None, gt=0, le=1)
    """The share of each load's peak during maintenance; by default, the lower half of the load curve."""
    shed_in_normal_state: bool = False
    """Whether load is shed for a rating with everything in service. If not, the overload is only reported."""
    double_outages: bool = True
    """Whether double outages are checked as well as single ones."""
    effort: float = Field(default=1, gt=0, le=1e6)
    """Scales how many double outages are screened and how many cases are optimised in a large network."""
