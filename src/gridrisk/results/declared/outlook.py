"""The coming days."""

from gridrisk.results import shared_fields as shared
from gridrisk.results.declaration import (
    Field,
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
)

# fmt: off
_DATE = time("date", "Day", "The day, in the forecast's own time")
_MEANS = (
    number("faults", "Faults", "", "The expected sustained failures of equipment"),
    number("customers_interrupted", "Customers interrupted", "", "By those faults, once for each time"),
    number("crew_hours", "Crew-hours", "h", "One crew for each repair, up to `outlook.most_crew_hours`"),
    number("risk", "Risk", "¤", "The expected cost of those interruptions and repairs"),
)
_TIMES_NORMAL = number("times_normal", "Times normal", "×", "The faults over those of an average day")
_LEAD = count("lead_days", "Lead time, days", "The days from the forecast's issue")
_GUST = number("max_gust_ms", "Highest gust", "m/s", "As forecast")
_RAIN = number("precipitation_mm", "Precipitation", "mm", "As forecast")


def _with_range(mean: Field) -> tuple[Field, ...]:
    return (
        mean,
        number(f"{mean.name}_low", f"{mean.heading}, low", mean.unit, "The low end of the 90 % range"),
        number(f"{mean.name}_high", f"{mean.heading}, high", mean.unit, "The high end of the 90 % range"),
    )


_FIGURES = (*(field for mean in _MEANS for field in _with_range(mean)), _TIMES_NORMAL)
_DAYS = (
    _DATE, *_FIGURES,
    text("out", "Out of service", "What the log has out on that day"),
    count("unfed_customers", "Cut off anyway", "The customers whom those outages leave without supply"),
    _LEAD, _GUST, _RAIN,
    flag("whole_forecast", "Whole forecast", "Every station has the day's wind and precipitation"),
    flag("bad", "Bad day", "It passes `outlook.bad_day_ratio` or `outlook.bad_day_customers`"),
)
_ASSETS = (
    _DATE, shared.ID, shared.NAME, shared.TYPE, shared.SUBSTATION, shared.FEEDER, *_MEANS, _TIMES_NORMAL,
)
_PAIRS = (
    _DATE,
    text("elements", "Items", "The two ids, joined by ` + `"),
    texts("element_ids", "Ids", "The same as a list"),
    share("chance", "Chance", "That they come to be out together on that day, and load is lost"),
    count("customers", "Customers", "The most that are then interrupted"),
    number("risk", "Risk", "¤", "The expected cost on that day"),
)
_WEATHER = (
    _DATE, text("station", "Station", "The weather station; empty for assets without one"),
    _LEAD, _GUST, _RAIN,
    number("mean_temperature_c", "Mean temperature", "°C", "As forecast"),
    share("thunder", "Thunder", "1 if it is forecast; blank where the month's chance stands in"),
    flag("whole", "Whole forecast", "The day has its wind, its precipitation and all its hours"),
    text("file", "File", "The forecast's file"),
    number("line_factor", "Factor on lines", "×", "On the rates of overhead lines up to 69 kV"),
)
_WORK = (
    text("id", "Id", "The items that are to be out"), shared.NAME,
    time("start", "Start", "As booked"), time("end", "End", "As booked"),
    number("times_normal", "Times normal", "×", "The faults under its stations, on the worst of its days"),
    number("added_risk", "Added risk", "¤", "What the outage adds, as booked"),
    time("better_start", "Better start", "The same work on good days; blank if the forecast has none"),
    number("better_added_risk", "Added risk then", "¤", "What the outage would add from that start"),
)
_SCORES = (
    _LEAD,
    count("days", "Days", "The predicted days that the log has reached"),
    number("predicted", "Faults predicted", "", "Their sum over those days"),
    count("recorded", "Faults recorded", "Their sum in the log"),
    share("inside_share", "Inside the range", "The share of those days inside the 90 % range"),
    count("gusts", "Gusts", "The forecast gusts that a station has since observed"),
    number("gust_factor", "Gust factor", "×", "Observed over forecast: a value for `outlook.gust_factor`"),
    number("gust_error_percent", "Gust error", "%", "A value for `outlook.gust_error_percent`"),
)
_OUTLOOK = group(
    "outlook", "Outlook", "The coming days; null if no forecast reaches them",
    group("days", "Days", "The rows of `outlook_days`", *_DAYS),
    number("normal_faults", "Normal faults", "per day", "Those of an average day"),
    number("level_factor", "Level", "×", "The log's level over the yearly rates; null if those set it"),
    flag("invented", "Invented", "A forecast is among `outlook.invented_files`"),
    texts("work_on_bad_days", "Work on bad days", "The ids of `outlook_work`"),
    texts("warnings", "Warnings", "What is wrong with the forecasts"),
    shared.NOTES,
)
_KEPT = group(
    "forecast_scores", "Earlier outlooks", "The outlooks of earlier days; null if none is kept",
    count("kept", "Kept", "How many are kept"),
    count("scored_days", "Scored days", "Their days that the log has reached"),
    shared.NOTES,
)
# fmt: on

SUBJECT = Subject(
    "Outlook",
    (
        Table("outlook_days", "day of the forecast", _DAYS),
        Table("outlook_substations", "day and substation", (_DATE, shared.SUBSTATION, *_FIGURES)),
        Table("outlook_feeders", "day and feeder", (_DATE, shared.FEEDER, *_FIGURES)),
        Table("outlook_assets", "day, and each of its 25 assets with most risk", _ASSETS),
        Table("outlook_pairs", "day, and each of its ten double outages with most risk", _PAIRS),
        Table("outlook_weather", "day and station", _WEATHER),
        Table("outlook_work", "planned outage that meets a bad day", _WORK),
        Table("outlook_scores", "lead time of the kept outlooks", _SCORES),
    ),
    (_OUTLOOK, _KEPT.optional()),
)
