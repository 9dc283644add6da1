"""The `[faulttree]` section."""

from gridrisk.settings.section import Section


class FaultTreeSettings(Section):
    """Fault trees named by the register's model column."""
