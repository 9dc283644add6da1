"""The `[capacity]` section."""

from pydantic import Field

from gridrisk.settings.section import Section


class CapacitySettings(Section):
    """Overloads after outages."""

    enabled: bool = True
    """Whether ratings and the sources' capacities limit supply."""
    power_factor: float = Field(default=1, gt=0, le=1)
    """The MW that an MVA of rating carries."""
    double_outages: bool = True
    """Whether double outages are checked as well as single ones."""
    effort: float = Field(default=1, gt=0, le=1e6)
    """Scales how many double outages are screened and how many cases are optimised in a large network."""
