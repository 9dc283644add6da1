"""Fields that several subjects declare alike."""

from gridrisk.results.declaration import count, flag, number, text, texts

CLASSES = {
    "repair": "No route until repair",
    "switching": "Restored by switching",
    "stuck": "Breaker or fuse sticks",
    "maintenance": "Fault during maintenance",
    "storm": "Two lines in one storm",
    "capacity": "Too little capacity left",
}

ID = text("id", "Id", "The id, as in the register")
NAME = text("name", "Name", "The name, as in the register")
TYPE = text("type", "Type", "The type of equipment, `source` or `common_mode`")
SUBSTATION = text("substation", "Substation", "The id of its substation")
FEEDER = text("feeder", "Feeder", "The id of its feeder; empty upstream of the feeders")
ZONE = text("zone", "Zone", "The id of its protection zone")
SECTION = text("section", "Section", "The id of its section")
CATEGORY = text("category", "Category", "The kind of customer")
RANK = count("rank", "Rank", "The place in the ranking, from 1")
CUSTOMERS = count("customers", "Customers", "The number of customers")
LOAD = number("load_mw", "Load", "MW", "Average load")
RISK = number("risk", "Risk", "¤/yr", "The expected cost")
ENERGY = number("eens_mwh", "Energy not supplied", "MWh/yr", "Expected energy not supplied")
SAIFI = number("saifi", "SAIFI", "per customer a year", "Unplanned, sustained interruptions")
SAIDI = number("saidi_hours", "SAIDI", "h per customer a year", "Time without supply in those interruptions")
INTERRUPTION_RISK = number("interruption_risk", "Cost of interruptions", "¤/yr", "`risk` less repairs")
REPAIR_RISK = number("repair_risk", "Cost of repairs", "¤/yr", "Failure rate times the cost of a repair")
FAILURE_RATE = number("failure_rate_per_year", "Failure rate", "per yr", "The failure rate that the run used")
HOURS = number("hours", "Repair time", "h", "From the failure until the item is back in service")
CURTAILED = number("curtailed_mw", "Curtailed at peak", "MW", "The peak load that is shed after redispatch")
USES_DEFAULT = flag("uses_default", "Rests on a default", "A failure rate or repair time is a default")
NOTES = texts("notes", "Notes", "What the figures assume or leave out")

OVERLOAD = (
    text("outage", "Out of service", "`outage_ids` in words; empty if nothing more needs to fail"),
    texts("outage_ids", "Out of service", "The items of which any one causes the overload by failing"),
    text("id", "Overloaded", "The overloaded equipment"),
    number("flow_mw", "Flow at peak", "MW", "Its flow before redispatch; without an outage, after it"),
    number("rating_mw", "Rating", "MW", "The most that it may carry in that state"),
    text("limit", "Limit", "What `rating_mw` is: its `rating`, `emergency rating` or `normal load`"),
    number("hours_per_year", "Above the limit", "h/yr", "Only where nothing more needs to fail"),
    CURTAILED,
)
