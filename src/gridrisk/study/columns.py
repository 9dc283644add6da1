"""Every column of every table, declared once. Reading, templates and the reference come from here."""

import math
from dataclasses import dataclass
from typing import Literal

from gridrisk.base.units import HOURS_PER_YEAR

Kind = Literal["text", "key", "choice", "number", "count", "flag", "date", "year", "grade"]

TYPES = ("line", "cable", "transformer", "breaker", "fuse", "disconnector", "busbar", "other")
SWITCH_TYPES = ("breaker", "fuse", "disconnector")
LOGS = ("outages", "recorded_indices", "oil_tests")
"""The tables whose `id` names equipment or a feeder, and so may repeat."""


@dataclass(frozen=True)
class Column:
    """One column. A `key` is text that names a node or a place, in which `101.0` equals `101`.

    `empty` says in words what an empty cell means, and `fill` is the constant that it takes, if any.
    A `common` column is in the templates. A `measured` number may be given as a limit, such as `<1`.
    """

    name: str
    kind: Kind
    meaning: str
    unit: str = ""
    empty: str = ""
    fill: float | str | None = None
    required: bool = False
    common: bool = False
    low: float = 0.0
    high: float = 1e15
    positive: bool = False
    choices: tuple[str, ...] = ()
    measured: bool = False


def _flag(name: str, meaning: str, fill: bool = False, common: bool = False) -> Column:
    return Column(name, "flag", meaning, empty="yes" if fill else "no", fill=fill, common=common)


def _size(name: str, meaning: str, unit: str, high: float, empty: str = "typical for the voltage") -> Column:
    return Column(name, "number", meaning, unit, empty, high=high, positive=True)


def _hours(name: str, meaning: str, empty: str = "by type", common: bool = False) -> Column:
    return Column(name, "number", meaning, "h", empty, high=87_600, common=common)


def _rate(name: str, meaning: str, empty: str, fill: float | None = None, common: bool = False) -> Column:
    return Column(name, "number", meaning, "1/year", empty, fill, high=HOURS_PER_YEAR, common=common)


def _result(name: str, meaning: str, unit: str = "ppm", high: float = 1e6, positive: bool = False) -> Column:
    return Column(
        name,
        "number",
        meaning,
        unit,
        "not measured",
        common=True,
        high=high,
        positive=positive,
        measured=True,
    )


_ID = Column("id", "text", "Unique in its table, and kept as typed", required=True)
_NAME = Column("name", "text", "A name for people")
_NODE = Column("node", "key", "The node that it is connected to", required=True)
_SUBSTATION = Column("substation", "key", "The substation that it belongs to", empty="from the network")
_FEEDER = Column("feeder", "key", "The feeder that it belongs to", empty="from the network")
_GEOMETRY = Column("geometry", "text", "Its shape as WKT, or a point as `x y`", empty="from its nodes")
_IN_SERVICE = _flag("in_service", "A row that is not in service is left out", True)
_RETIRED = Column("retired_date", "date", "The row is left out from this day on")
_STATION = Column("weather_station", "key", "The id of a station in `weather/`", empty="the nearest")
_FLASHES = Column(
    "flash_density_per_km2_year",
    "number",
    "Ground flash density",
    "1/km²/year",
    "from thunder days",
    high=100,
)

# fmt: off
_EQUIPMENT = (
    _ID,
    Column("type", "choice", "The kind of equipment; a `line` is overhead", required=True, choices=TYPES),
    Column("from_node", "key", "The node at one end", common=True),
    Column("to_node", "key", "The node at the other end; empty for a busbar", common=True),
    Column("third_node", "key", "The node of a transformer's third winding"),
    Column("load_at_risk_mw", "number", "For an asset without nodes, the load that its failure cuts", "MW"),
    _NAME,
    _SUBSTATION,
    _FEEDER,
    _GEOMETRY,
    Column("voltage_kv", "number", "Nominal voltage; a transformer's highest", "kV", "not known",
           high=2000, positive=True, common=True),
    Column("length_km", "number", "Route length of a line or cable", "km", "not known",
           high=5000, common=True),
    _IN_SERVICE,
    _RETIRED,
    _rate("failure_rate_per_year", "Sustained failures of the whole item", "by type", common=True),
    Column("failure_rate_per_km_year", "number", "The same for each kilometre, if the total is empty",
           "1/km/year", "by type", high=1000),
    Column("rate_factor", "number", "A factor on the total and active rates", "", "by type: 1", high=1000),
    _rate("active_failure_rate_per_year", "The part of the total that trips protection", "all of it"),
    _rate("temporary_rate_per_year", "Faults that reclosing clears", "0", 0.0),
    _hours("repair_hours", "From a failure until the item is back in service", common=True),
    _flag("has_spare", "A spare is in stock, so that `replacement_hours` applies"),
    _hours("replacement_hours", "From a failure until a spare is in service"),
    Column("common_mode", "text", "A group of items that one cause can take out together"),
    Column("model", "text", "A fault tree in `models/` that gives the failure rate"),
    _flag("normally_open", "Open in normal operation, and closed to restore supply", common=True),
    Column("has_breakers", "flag", "A line, cable or transformer has ideal breakers at both ends",
           empty="the setting"),
    Column("from_switch", "choice", "An ideal switch at the `from_node` end", empty="none",
           choices=SWITCH_TYPES),
    Column("to_switch", "choice", "An ideal switch at the `to_node` end", empty="none", choices=SWITCH_TYPES),
    _hours("switching_hours", "After this item fails, until the rest is restored by hand",
           common=True),
    Column("control", "choice", "How a switch is operated", empty="manual", fill="manual",
           choices=("manual", "remote", "automatic")),
    _flag("recloses", "A breaker recloses by itself"),
    Column("stuck_probability", "number", "The chance that a breaker or fuse fails to clear a fault",
           "probability", "by type: 0", high=1),
    Column("transfer_probability", "number", "The chance that an open point can take up load",
           "probability", "1", 1.0, high=1),
    Column("interlock", "text", "A group of open points of which at most one may be closed"),
    _rate("maintenance_rate_per_year", "Planned outages", "by type: 0"),
    _hours("maintenance_hours", "The length of a planned outage", "by type, if maintained"),
    Column("rating_mva", "number", "The most that it may carry", "MVA", "no limit"),
    Column("emergency_rating_mva", "number", "The most that it may carry after an outage", "MVA",
           "the rating times a setting"),
    Column("reactance_pu", "number", "Series reactance on a base of 100 MVA", "pu", "not known", low=-1e15),
    Column("resistance_pu", "number", "Series resistance on a base of 100 MVA", "pu", "not known", low=-1e15),
    Column("susceptance_pu", "number", "Shunt susceptance on that base, half at each end; a capacitor's is "
           "positive", empty="0", low=-1e15),
    Column("tap_ratio", "number", "A transformer's off-nominal ratio, at `from_node`", empty="1",
           low=0.5, high=1.5),
    Column("regulated_voltage_pu", "number", "The voltage at which a tap changer holds `to_node`",
           empty="a fixed ratio", low=0.8, high=1.2),
    Column("loading_percent", "number", "Peak load as a share of the rating", "%", "not known", high=1000),
    Column("installation_year", "year", "The year, or the date, of entering service", empty="not known",
           common=True),
    Column("condition", "grade", "A grade, or a number on `[wear] condition_scale`", empty="from the age"),
    Column("condition_date", "date", "When the condition was found", empty="the day of the run"),
    _STATION,
    Column("tower", "text", "An overhead line's tower, from the catalogue", empty="the reference design"),
    _size("footing_ohm", "Footing resistance of a line's towers", "Ω", 1000, "the reference design"),
    Column("soil_ohm_m", "number", "Soil resistivity along a line", "Ω·m", "from the footing",
           low=10, high=20_000),
    _FLASHES,
    Column("repair_cost", "number", "The cost of one repair", "money", "by type: 0"),
    Column("replacement_cost", "number", "The cost of a new item", "money", "by type: not known"),
)

_LOAD_POINTS = (
    _ID,
    _NODE,
    Column("load_mw", "number", "Average load; this or `peak_mw` is required", "MW", "the peak", common=True),
    Column("peak_mw", "number", "Peak load", "MW", "the average", common=True),
    Column("profile", "text", "A column of the table `profiles`, whose factors multiply `peak_mw`",
           empty="a straight duration curve"),
    Column("peak_mvar", "number", "Reactive load at `peak_mw`", "Mvar", "the setting", low=-1e15),
    Column("customers", "count", "The customers supplied", empty="1", fill=1.0, common=True),
    Column("category", "text", "The kind of customer, which can set the cost", common=True),
    _NAME,
    _SUBSTATION,
    _FEEDER,
    _GEOMETRY,
    Column("cost_per_mwh", "number", "The cost of energy not supplied", "money/MWh", "the setting"),
    _IN_SERVICE,
    _RETIRED,
)

_SOURCES = (
    _ID,
    _NODE,
    Column("capacity_mw", "number", "The most that it can give", "MW", "no limit", common=True),
    Column("dispatch_mw", "number", "What it gives in normal operation", "MW", "not known"),
    Column("energy_mwh", "number", "The energy that a store holds when an outage begins", "MWh", "no limit"),
    _flag("can_island", "It can feed load that is cut off from every other source", True),
    Column("profile", "text", "A column of the table `profiles`, whose factors multiply `capacity_mw` and "
           "`dispatch_mw`", empty="constant"),
    Column("voltage_pu", "number", "The voltage that it holds", empty="the setting, for an infeed",
           low=0.8, high=1.2),
    _rate("failure_rate_per_year", "Losses of this source", "0", 0.0),
    _hours("repair_hours", "The length of such a loss", "the setting"),
    _NAME,
    _SUBSTATION,
    _GEOMETRY,
    _IN_SERVICE,
    _RETIRED,
)

_SUBSTATIONS = (
    Column("id", "key", "What the `substation` columns of the other tables hold", required=True),
    Column("name", "text", "A name for people", common=True),
    Column("latitude", "number", "North of the equator", "degrees", low=-90, high=90, common=True),
    Column("longitude", "number", "East of Greenwich", "degrees", low=-180, high=180, common=True),
    Column("geometry", "text", "Its shape as WKT, whose centre fills an empty latitude and longitude"),
    _STATION,
    _FLASHES,
    _size("yard_length_m", "Length of the open-air yard", "m", 5000),
    _size("yard_width_m", "Width of the yard", "m", 5000),
    _size("mast_height_m", "Height of the lightning masts", "m", 150),
    Column("gantry_height_m", "number", "Height of the gantries that carry the masts; 0 if they stand free",
           "m", "typical for the voltage", high=100),
    _size("earthing_ohm", "Impulse resistance of the earthing grid, seen from a mast", "Ω", 1000),
    _size("bil_kv", "Lightning impulse withstand at the highest voltage", "kV", 3000),
    _size("arrester_kv", "Protective level of the arresters at 10 kA", "kV", 3000),
    _size("arrester_distance_m", "From arrester to equipment, leads included", "m", 1000),
)

_OUTAGES = (
    Column("id", "text", "The equipment that failed or was taken out; see `[log] id_means`", common=True),
    Column("operated_device", "text", "The breaker, recloser or fuse that opened"),
    Column("feeder", "key", "The feeder or circuit that it was on"),
    Column("event", "key", "Shared by the rows that are steps in the restoration of one outage"),
    Column("start", "date", "When it began", required=True),
    Column("end", "date", "When it ended", empty="still out", common=True),
    _hours("duration_hours", "How long it lasted, if `end` is empty", "not known"),
    Column("cause", "text", "The cause, in your own words", common=True),
    _flag("planned", "A planned outage, not a failure", common=True),
    _flag("exceptional", "Part of an exceptional event"),
    Column("customers", "count", "The customers interrupted", empty="not known"),
    Column("customer_minutes", "number", "Their minutes without supply, summed", "minutes",
           "customers × duration"),
)

_OIL_TESTS = (
    Column("id", "text", "The transformer that the sample is from", required=True),
    Column("date", "date", "When the sample was taken", empty="refused if the unit has several", common=True),
    _result("h2_ppm", "Hydrogen"),
    _result("ch4_ppm", "Methane"),
    _result("c2h6_ppm", "Ethane"),
    _result("c2h4_ppm", "Ethylene"),
    _result("c2h2_ppm", "Acetylene"),
    _result("water_ppm", "Water in the oil", "mg/kg", 10_000),
    _result("acidity_mg_per_g", "Acidity", "mg KOH/g", 10),
    _result("breakdown_kv", "Breakdown voltage", "kV", 200, positive=True),
    _result("furan_ppm", "2-furaldehyde, from the paper", "mg/kg", 100),
)

_RECORDED_INDICES = (
    Column("id", "key", "The feeder", required=True),
    Column("year", "count", "The calendar year", required=True, low=1900, high=2200),
    Column("month", "count", "The month, from 1", empty="the whole year", common=True, low=1, high=12),
    Column("saifi", "number", "Unplanned, sustained interruptions per customer in that period", required=True,
           high=10_000),
    Column("saidi_hours", "number", "Their length per customer", "h", "not known", common=True, high=8784),
)
# fmt: on

COLUMNS: dict[str, dict[str, Column]] = {
    table: {column.name: column for column in columns}
    for table, columns in {
        "equipment": _EQUIPMENT,
        "load_points": _LOAD_POINTS,
        "sources": _SOURCES,
        "substations": _SUBSTATIONS,
        "outages": _OUTAGES,
        "recorded_indices": _RECORDED_INDICES,
        "oil_tests": _OIL_TESTS,
    }.items()
}


def range_fault(column: Column, value: float) -> str:
    """What is wrong with a number for this column, or nothing."""
    if column.positive and value <= 0:
        return "must be above 0"
    if value < column.low:
        return "must not be negative" if column.low == 0 else f"must be at least {column.low:,g}"
    if value > column.high or math.isnan(value):
        return f"must be at most {column.high:,g}" + (
            f" {column.unit}" * (column.unit not in ("", "probability"))
        )
    return "must be a whole number" if column.kind == "count" and value != round(value) else ""
