"""The settings that decide how a study's tables are read."""

from gridrisk.settings.section import Section


class RegisterSettings(Section):
    """The top-level keys and the sections that the study reader uses."""

    has_breakers: bool | None = None
    """Whether lines, cables and transformers have ideal breakers at both ends, unless their row says."""
