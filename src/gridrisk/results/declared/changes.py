"""The run against earlier ones."""

from gridrisk.results import shared_fields as shared
from gridrisk.results.declaration import Subject, count, data, flag, group, number, text, time

# fmt: off
_RUN = (text("run_id", "Run", "The run's id"), time("as_of", "As of", "The day to which its ages count"))
_IDENTITY = (
    *_RUN,
    text("version", "Version", "Its version of gridrisk"),
    text("code_version", "Code", "The digest of its code"),
)
_MOVE = (
    shared.ID, shared.NAME,
    flag("notable", "Notable", "Its row was edited, or it moved by 1 % and by 0.01 % of the highest risk"),
    count("rank_before", "Rank before", "Null for one that is new"),
    count("rank_after", "Rank now", "Null for one that is gone"),
    number("risk_before", "Risk before", "¤/yr", "In the run before"),
    number("risk_after", "Risk now", "¤/yr", "In this run"),
)
_VALUES = (data("before", "Before", "The earlier value"), data("after", "Now", "The present value"))
_CHANGE = text("change", "Change", "`added`, `removed` or `changed`")

_CHANGES = group(
    "changes", "Changes", "What `gridrisk diff` gives against the run before; null for the first run",
    group("before", "Before", "The earlier run", *_IDENTITY),
    group("after", "Now", "This run", *_IDENTITY),
    group("system", "Indices", "The keys of `system`", group("*", "Index", "An index", *_VALUES).optional()),
    group("assets", "Assets", "50 moves of risk, notable first", *_MOVE, text("why", "Why", "What moved it")),
    group("substations", "Substations", "The same for their risk caused", *_MOVE),
    *(group(name, name.title(), "The same for their risk caused", *_MOVE,
            text("why", "Why", "Its asset that moved most, and why")) for name in ("feeders", "zones")),
    group("new_single_points", "New single points of failure", "The first 50, by rank",
          shared.ID, shared.CUSTOMERS, text("reason", "Why", "The asset's `reason`")),
    count("new_single_point_count", "New single points of failure", "How many there are"),
    group("files", "Files", "The input files that differ", text("file", "File", "Its name"), _CHANGE),
    group("settings", "Settings", "Those that differ", text("setting", "Setting", "Its name"), *_VALUES),
    group("cells", "Edits", "The first 50 edits to each table, as typed",
          text("table", "Table", "The table of the study"), shared.ID, _CHANGE,
          time("start", "Start", "The start or date of a row of a log").optional(),
          text("column", "Column", "The column of a changed cell").optional(),
          *(field.optional() for field in _VALUES)),
    count("cell_count", "Edits", "How many there are"),
)

_HISTORY = group(
    "history", "History", "The indices of the kept runs, oldest first",
    *_RUN, time("created", "Made", "When it read its input"),
    shared.RISK, shared.ENERGY, shared.SAIFI, shared.SAIDI,
)
# fmt: on

SUBJECT = Subject("Changes", keys=(_CHANGES.optional(), _HISTORY.optional()))
