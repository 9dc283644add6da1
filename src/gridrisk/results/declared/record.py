"""The yearly report from the outage log."""

from gridrisk.results import shared_fields as shared
from gridrisk.results.declaration import (
    Subject,
    Table,
    count,
    flag,
    group,
    number,
    share,
    text,
    texts,
    time,
    year,
)

INVENTED = flag("invented", "Invented", "The log describes no real grid, so agreement with it is no evidence")
GAPS = group(
    "gaps",
    "Gaps",
    "The stretches that the log does not cover",
    time("first_day", "First day", "The first day that is left out"),
    time("last_day", "Last day", "The last day that is left out"),
)
WINDOW = (
    time("first_day", "First day", "The first day that is counted"),
    time("last_day", "Last day", "The last day that is counted"),
    number("years", "Years", "yr", "The time between them, without the gaps"),
    flag("inferred", "Inferred", "An end was inferred from the rows, not stated"),
    GAPS,
)

# fmt: off
_EVENTS = count("events", "Outages", "The sustained outages; the steps of one restoration count once")
_SAIFI = number("saifi", "SAIFI", "", "Customers interrupted, over the customers served")
_SAIDI = number("saidi_hours", "SAIDI", "h", "Their hours without supply, over the customers served")
_LOGGED_DAYS = count("logged_days", "Days logged", "The days of the year that the log covers")
_INDICES = (
    _EVENTS, _SAIFI, _SAIDI,
    number("caidi_hours", "CAIDI", "h", "SAIDI over SAIFI"),
    number("asai", "ASAI", "", "The share of the counted days' customer-hours that were supplied"),
    number("maifi", "MAIFI_E", "", "Customers in momentary events, over the customers served"),
)
WITHOUT_MAJOR_EVENTS = (
    number("without_major_events_saifi", "SAIFI without major events", "", "SAIFI without major event days"),
    number("without_major_events_saidi_hours", "SAIDI without major events", "h",
           "SAIDI without major event days"),
)
_ADDED = (_EVENTS, _SAIFI, _SAIDI, *WITHOUT_MAJOR_EVENTS,
          share("saidi_share", "Share of SAIDI", "Its part of the year's unplanned SAIDI"))

_SCOPES = (text("scope", "Interruptions", "All unplanned, without major event days, or planned"), *_INDICES)
_YEARS = (
    year("year", "Year", "The calendar year"), _LOGGED_DAYS, _SAIFI, _SAIDI,
    number("threshold_minutes", "Threshold", "min", "The daily SAIDI above which a day is a major event day"),
    count("major_event_days", "Major event days", "The days above it"),
    *WITHOUT_MAJOR_EVENTS,
)
_DAYS = (
    text("date", "Day", "The day on which the outages began"), _EVENTS, _SAIFI,
    number("saidi_minutes", "SAIDI", "min", "The day's unplanned SAIDI"),
    flag("major_event", "Major event day", "Its SAIDI is above the threshold"),
)
_FEEDERS = (
    text("feeder", "Feeder", "The feeder or circuit on which the outages arose"), *_ADDED,
    count("customers", "Customers", "The feeder's customers, if the register has them"),
    number("feeder_saifi", "Its own SAIFI", "", "What its outages add, over its own customers"),
    number("feeder_saidi_hours", "Its own SAIDI", "h", "The same for SAIDI"),
)

_REPORT = group(
    "report", "Yearly report", "The log's last whole year by IEEE 1366; null without a log or its customers",
    year("year", "Year", "The calendar year"),
    count("customers_served", "Customers served", "The customers of the whole system"),
    _LOGGED_DAYS,
    number("momentary_minutes", "Momentary", "min", "An interruption of this length or less is momentary"),
    *_INDICES,
    number("major_event_threshold_minutes", "Threshold", "min", "The year's; null if the log is too sparse"),
    texts("major_event_days", "Major event days", "The days whose SAIDI is above the threshold"),
    group("without_major_events", "Without major events", "The indices without those days", *_INDICES),
    group("planned", "Planned", "The indices of planned work", *_INDICES),
    group(
        "cemi", "CEMI", "Customers with repeated interruptions; null where the log cannot tell who was out",
        *(share(f"cemi_{n}", f"CEMI-{n}", f"Those with more than {n} in the year") for n in (1, 3, 5)),
        share("traced_share", "Traced", "The part of SAIFI whose customers are known"),
    ).optional(),
    count("merged_rows", "Merged rows", "The rows that are further steps of another row's outage"),
    GAPS, INVENTED, shared.NOTES,
)
# fmt: on

SUBJECT = Subject(
    "Yearly report",
    (
        Table("report_indices", "kind of interruption", _SCOPES),
        Table("report_years", "year of the log, up to the report's", _YEARS),
        Table("report_days", "logged day of the year", _DAYS),
        Table("report_feeders", "feeder with an unplanned outage", _FEEDERS),
        Table(
            "report_causes", "cause", (text("cause", "Cause", "The cause in the log's own words"), *_ADDED)
        ),
    ),
    (_REPORT,),
)
