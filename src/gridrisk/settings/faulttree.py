"""The `[faulttree]` section."""

from typing import Literal

from pydantic import Field

from gridrisk.settings.section import Section

TimeUnit = Literal["hours", "days", "years"]


class FaultTreeSettings(Section):
    """Fault trees named by the register's model column."""

    method: Literal["accurate", "two-moment", "simulation"] = "accurate"
    """How trees are solved. `two-moment` reproduces a published method and can be far off."""
    time_unit: TimeUnit | None = None
    """The unit of time in Galileo and Open-PSA files, which name none. Required if such a file has rates."""
    time_units: dict[str, TimeUnit] = Field(default_factory=dict)
    """The unit of time of single files, by file name, where it is not `time_unit`."""
