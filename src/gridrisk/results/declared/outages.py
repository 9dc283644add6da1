"""The network as it is today, and during planned outages."""

from gridrisk.results import shared_fields as shared
from gridrisk.results.declaration import Subject, Table, count, flag, group, number, share, text, texts, time

# fmt: off
_ITEM = (shared.ID, shared.NAME, shared.TYPE, shared.SUBSTATION)
_NUMBER = count("number", "Number", "The planned outage's number, in order of its start")
_UNFED = (
    count("unfed_customers", "Customers without supply", "Those whom no switching gives a route"),
    number("unfed_mw", "Load without supply", "MW", "Their average load"),
    number("curtailed_mw", "Shed at peak", "MW", "At the load points that lose more with no further failure"),
)
_COUNTS = (
    count("new_single_points", "New single points of failure", "How many there are"),
    count("overloads", "New or worse overloads", "How many there are"),
)
_VOLTAGE = (
    number("lowest_voltage_pu", "Lowest voltage", "pu", "Of any node; empty if not checked or not converged"),
    text("lowest_voltage_node", "At node", "The node with that voltage"),
    number("normal_lowest_voltage_pu", "Normally", "pu", "The lowest voltage without the outage"),
    number("highest_voltage_pu", "Highest voltage", "pu", "Of any node, at light load with all generation"),
    flag("voltage_fails", "Voltage fails", "A limit is broken anew, or the power flow does not converge"),
    text("voltage", "Voltage", "The outcome of the voltage check, in a sentence"),
)
_LOAD = (shared.ID, shared.SUBSTATION, shared.CUSTOMERS)
_CURTAILED = (
    *_LOAD, shared.CATEGORY,
    number("peak_mw", "Peak load", "MW", "Its peak load in that time"),
    shared.CURTAILED,
)
_EXPOSURE = (
    share("chance", "Chance of an interruption", "At that load point, within the window"),
    share("normal_chance", "Normally", "The same without this outage"),
    number("energy_at_risk_mwh", "Energy at risk", "MWh", "Expected energy not supplied in the window"),
    number("normal_energy_at_risk_mwh", "Normally", "MWh", "The same without this outage"),
    number("added_risk", "Added risk", "¤", "The expected cost that the outage adds"),
)
_EVENTS = (
    time("time", "Time", "By the study's clock"),
    text("event", "Its outage", "`starts` or `ends`"),
    shared.ID,
    flag("planned", "Planned", "A planned outage, not a failure"),
    text("cause", "Cause", "The cause, as logged"),
)
_REASONS = (
    text("weight", "Weight", "A `stop` forbids, a `condition` must be met first, and a `caution` informs"),
    text("code", "Kind", "The kind of reason, such as `unfed`, `overload` or `voltage`"),
    text("text", "Reason", "The reason, in a sentence"),
)
_STEPS = (
    count("step", "Step", "The order of switching"),
    text("action", "Action", "`close`, `open` or `keep open`"),
    text("id", "Equipment", "The switch, the branch that it ends, or the source"),
    text("device", "Switch", "`breaker`, `disconnector`, `fuse` or `source`"),
    text("node", "At", "For a switch at the end of a branch, the node at that end"),
    text("control", "Control", "How it is operated"),
    text("purpose", "Purpose", "Why it is operated"),
)
_RETURNS = (
    shared.ID,
    time("since", "Out since", "The start of a failure that has no end in the log"),
    time("expected", "Assumed back", "One repair time after the day of the run"),
)

_SINGLE_POINTS = (
    *_ITEM,
    count("customers", "Customers at stake", "Left without a route, or curtailed, by its failure"),
    count("normal_customers", "Normally", "The same with nothing else out"),
    number("peak_mw", "Peak load at stake", "MW", "The peak load that its failure costs"),
    number("normal_peak_mw", "Normally", "MW", "The same with nothing else out"),
    number("curtailed_mw", "Of it, curtailed", "MW", "The part of `peak_mw` that has a route but is shed"),
    shared.FAILURE_RATE, shared.HOURS,
)

_AS_LOGGED = (
    time("since", "Out since", "The start of the outage"),
    flag("planned", "Planned", "A planned outage, not a failure"),
    text("cause", "Cause", "The cause, as logged"),
)
_LOGGED = (
    *_AS_LOGGED,
    text("feeder", "Feeder", "The feeder, as logged"),
    text("operated_device", "Device", "The device that opened, as logged"),
    count("customers", "Customers", "The customers interrupted, as logged"),
)

_REPAIRS = (
    count("order", "Order", "The order in which to repair"),
    *_ITEM, *_AS_LOGGED,
    flag("operated", "Opened", "It is a device that opened, and all that lies behind it is out"),
    count("customers_restored", "Customers restored", "By this repair, after those before it"),
    number("load_restored_mw", "Load restored", "MW", "Their average load"),
    number("risk_removed_per_day", "Risk removed", "¤/day", "By this repair, after those before it"),
)

_UNFED_LOADS = (
    shared.ID, shared.SUBSTATION, shared.CATEGORY, shared.CUSTOMERS, shared.LOAD,
    number("cost_per_day", "Cost", "¤/day", "The cost of its energy not supplied"),
)

_PLANNED = (
    _NUMBER,
    text("id", "Out of service", "`ids` as one text"),
    texts("ids", "Out of service", "The items that are taken out"),
    text("name", "Name", "Their names, as one text"),
    time("start", "Start", "When the outage begins"),
    time("end", "End", "When it ends"),
    number("days", "Length", "days", "From start to end"),
    text("also_out", "Also out", "`also_out_ids` as one text"),
    texts("also_out_ids", "Also out", "The log's other outages in that window"),
    text("isolated", "Isolated", "`isolated_ids` as one text"),
    texts("isolated_ids", "Isolated", "Items that go out too, since no switch lies between"),
    text("closed", "Closed", "`closed_ids` as one text"),
    texts("closed_ids", "Closed", "Open points that are taken as closed"),
    *_UNFED,
    number("unfed_energy_mwh", "Energy lost for certain", "MWh", "What those customers lose in the window"),
    text("most_exposed", "Most exposed", "The load point whose chance of an interruption rises most"),
    *_EXPOSURE,
    count("customers_exposed", "Customers more exposed", "Those whose chance of an interruption rises"),
    text("assumed_back", "Assumed back", "`assumed_back_ids` as one text"),
    texts("assumed_back_ids", "Assumed back", "Failures without an end that are taken to be over in time"),
    count("unfed_customers_if_slipped", "Without supply if late", "`unfed_customers` if those are not over"),
    share("chance_if_slipped", "Chance if late", "`chance` if those are not over"),
    number("added_risk_if_slipped", "Added risk if late", "¤", "`added_risk` if those are not over"),
    flag("go_ahead", "May go ahead", "No reason forbids the outage or sets a condition"),
    text("verdict", "Verdict", "The same in words"),
    *_VOLTAGE,
    *_COUNTS,
)

_TODAY = group(
    "today", "Today", "The state at the time of the run; null if no outage touches its day",
    time("at", "At", "That time, by the study's clock; null if the run is for another day"),
    texts("out", "Out of service", "The items that are out then, or at any time of that other day"),
    count("events", "Starts and ends", "How many outages start or end on the day"),
    texts("isolated", "Isolated", "Items that are out too, since no switch lies between"),
    texts("closed", "Closed", "Open points that are taken as closed"),
    count("unfed_load_points", "Load points without supply", "Those that no switching gives a route"),
    *_UNFED, *_COUNTS, *_VOLTAGE,
    count("logged_rows", "Rows shown as logged", "The open rows that take out nothing certain"),
    count("logged_customers", "Customers logged", "Their customers, who are not among `unfed_customers`"),
    number("risk_per_day", "Risk today", "¤/day", "With these outages"),
    number("normal_risk_per_day", "Normally", "¤/day", "Without them, at this season"),
    shared.NOTES,
)

_COMING = group(
    "planned_outages", "Planned outages", "The coming outages; null if there are none",
    count("count", "Count", "How many were assessed"),
    count("held_back", "Held back", "How many of those should not go ahead as booked"),
    count("days_ahead", "Days ahead", "How far ahead they were sought"),
    shared.NOTES,
)
# fmt: on

SUBJECT = Subject(
    "Outages, today and planned",
    (
        Table("today_repairs", "item that is out", _REPAIRS),
        Table("today_unfed", "load point without supply", _UNFED_LOADS),
        Table("today_curtailed", "load point that is shed today", _CURTAILED),
        Table("today_events", "start or end of an outage on the day", _EVENTS),
        Table("today_single_points", "item whose failure now costs more load than normally", _SINGLE_POINTS),
        Table("today_overloads", "overload that is new or worse today", shared.OVERLOAD),
        Table("today_logged", "open row of the log that takes out nothing certain", _LOGGED),
        Table("planned_outages", "planned outage", _PLANNED),
        Table("planned_reasons", "reason for the verdict on a planned outage", (_NUMBER, *_REASONS)),
        Table("planned_steps", "switching step of a planned outage", (_NUMBER, *_STEPS)),
        Table("planned_returns", "repair that a planned outage counts on", (_NUMBER, *_RETURNS)),
        Table("planned_unfed", "load point that a planned outage cuts off", (_NUMBER, *_UNFED_LOADS)),
        Table("planned_curtailed", "load point that a planned outage sheds", (_NUMBER, *_CURTAILED)),
        Table("planned_exposed", "load point more exposed", (_NUMBER, *_LOAD, shared.LOAD, *_EXPOSURE)),
        Table("planned_single_points", "new single point of a planned outage", (_NUMBER, *_SINGLE_POINTS)),
        Table("planned_overloads", "new or worse overload of a planned outage", (_NUMBER, *shared.OVERLOAD)),
    ),
    (_TODAY, _COMING),
)
