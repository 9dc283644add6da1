"""The `[capacity]` section."""

from gridrisk.settings.section import Section


class CapacitySettings(Section):
    """Overloads after outages."""

    enabled: bool = True
    """Whether ratings limit supply."""
