"""The `[lightning]` section."""

from gridrisk.settings.section import Section


class LightningSettings(Section):
    """Lightning outages."""

    enabled: bool = True
    """Whether lightning changes failure rates."""
