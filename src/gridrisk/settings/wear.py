"""The `[wear]` section."""

from gridrisk.settings.section import Section


class WearSettings(Section):
    """Wear from age, condition, loading and weather."""

    enabled: bool = True
    """Whether wear changes failure rates."""
