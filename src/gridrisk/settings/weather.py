"""The `[weather]` section."""

from gridrisk.settings.section import Section


class WeatherSettings(Section):
    """How weather files are read."""
