"""The settings that decide how a study's tables are read."""

from pydantic import Field

from gridrisk.settings.equipment_types import Amount, TypesSettings
from gridrisk.settings.loads import LoadSettings
from gridrisk.settings.mappings import ReadingSettings, TableSettings
from gridrisk.settings.section import Section


class RegisterSettings(Section):
    """The top-level keys and the sections that the study reader uses."""

    has_breakers: bool | None = None
    """Whether lines, cables and transformers have ideal breakers at both ends, unless their row says.
    If not given, they do only when the register lists no breaker or fuse."""
    allow_unfed_loads: bool = False
    """Leave out, with a warning, load points that no source feeds, instead of refusing the study."""
    cost_per_mwh: Amount = 10_000.0
    """The cost of energy not supplied, where neither a load's row nor its category gives one."""
    category_cost_per_mwh: dict[str, Amount] = Field(default_factory=dict)
    """The cost of energy not supplied for each `category` of load."""
    source_repair_hours: Amount = 4.0
    """The repair time of a source that has a failure rate but no time."""
    default_voltage_kv: float = Field(default=11.0, gt=0, le=2000)
    """The voltage that selects the defaults where neither an item nor its neighbours have one."""

    load: LoadSettings = LoadSettings()
    reading: ReadingSettings = ReadingSettings()
    tables: TableSettings = TableSettings()
    types: TypesSettings = TypesSettings()
