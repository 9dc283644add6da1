"""The record against the prediction, and how firm the ranks are."""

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
    year,
)
from gridrisk.results.declared.record import INVENTED, WINDOW, WITHOUT_MAJOR_EVENTS

_INDICES = (("saifi", "SAIFI", ""), ("saidi_hours", "SAIDI", "h"))


def _of_both_indices(prefix: str, meaning: str) -> tuple[Field, ...]:
    return tuple(
        number(f"{prefix}_{name}", f"{label} {prefix}", unit, meaning) for name, label, unit in _INDICES
    )


def _spread(index: Field) -> Field:
    parts = {"mean": "The mean", "low": "The low end", "median": "The median", "high": "The high end"}
    fields = (number(name, name.capitalize(), index.unit, meaning) for name, meaning in parts.items())
    return group(index.name, index.heading, "The range of single years; null without customers", *fields)


# fmt: off
_RECORDED = (
    *_of_both_indices("recorded", "From the log, for a year"),
    *_of_both_indices("ordinary", "The same without exceptional events"),
    *WITHOUT_MAJOR_EVENTS,
)
_LOGGED = (count("events", "Events", "The interruptions in the log"), *_RECORDED)
_PREDICTED = _of_both_indices("predicted", "The model's mean for that time, or else the other years'")
_COMPARED = (
    *_LOGGED, *_PREDICTED,
    *_of_both_indices("low", "The low end of the range that chance explains"),
    *_of_both_indices("high", "The high end of that range"),
    *(flag(f"inside_{name}", f"{label} inside", "The record is in range") for name, label, _ in _INDICES),
)

_RANKS = (
    shared.RANK, shared.ID, shared.NAME, shared.TYPE, shared.RISK,
    number("risk_low", "Lowest risk", "¤/yr", "The low end of the range of its risk"),
    number("risk_high", "Highest risk", "¤/yr", "The high end of that range"),
    count("rank_low", "Best rank", "The top of the range of its rank"),
    count("rank_high", "Worst rank", "The bottom of that range"),
    share("top_share", "Draws in the top ten", "The share of draws in which it is among the first ten"),
)
_SPREAD = (count("percent", "Years below, %", "The years with lower indices"), shared.SAIFI, shared.SAIDI)
_YEARS = (
    year("year", "Year", "The calendar year"),
    share("share_of_year", "Part of the year", "The part of it that the log covers"),
    *_COMPARED,
)
_FEEDER = text("feeder", "Feeder", "The feeder on which the failures arose")
_CAUSES = (text("cause", "Cause", "Wear, lightning or other"), *_LOGGED, *_PREDICTED)
_LOG_CAUSES = (
    text("cause", "Cause", "The cause in the log's own words"),
    text("group", "Counted as", "Its cause in `trust_causes`"),
    *_LOGGED,
)

_LOG = group(
    "log", "Outage log", "What the log records; null without one",
    *WINDOW,
    count("major_event_days", "Major event days", "Their number in the whole log"),
    count("whole_years", "Whole years", "The calendar years that it covers whole"),
    count("years_inside_saifi", "Years inside, SAIFI", "Those of them whose SAIFI lies in the range"),
    count("years_inside_saidi", "Years inside, SAIDI", "Those of them whose SAIDI lies in the range"),
    *_RECORDED,
)

_TRUST = group(
    "trust", "Trust", "The prediction against the record",
    share("coverage", "Coverage", "The share of the draws that a range holds"),
    count("simulated_years", "Simulated years", "The number of draws"),
    number("rate_error_factor", "Error factor", "×", "The uncertainty of a typed failure rate"),
    flag("predicted", "Predicted", "The mean year is the model's; without a network it is the log's"),
    text("range_basis", "Basis", "What the years are drawn from: the model's `events`, or the `log`'s weeks"),
    _spread(shared.SAIFI), _spread(shared.SAIDI),
    group("without_major_events", "Without major events", "The same without major event days, if the log "
          "shows their part", _spread(shared.SAIFI), _spread(shared.SAIDI)),
    _LOG, INVENTED, shared.NOTES,
)
# fmt: on

SUBJECT = Subject(
    "Trust",
    (
        Table("trust_ranks", "asset at the top of the ranking", _RANKS),
        Table("trust_spread", "percentile of single years", _SPREAD),
        Table("trust_years", "calendar year of the log", _YEARS),
        Table("trust_substations", "substation whose equipment failed", (shared.SUBSTATION, *_COMPARED)),
        Table("trust_feeders", "feeder whose equipment failed", (_FEEDER, *_COMPARED)),
        Table("trust_causes", "cause", _CAUSES),
        Table("trust_log_causes", "cause as it is logged", _LOG_CAUSES),
    ),
    (_TRUST,),
)
