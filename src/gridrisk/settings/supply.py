"""The `[supply]` section."""

from gridrisk.settings.section import Section


class SupplySettings(Section):
    """Protection, switching and the classes of interruption."""
