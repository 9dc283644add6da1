"""The files of an imported study."""

import csv
import io
import json
import math
from typing import Any

from gridrisk.study.columns import COLUMNS, range_fault
from gridrisk.study.importers.draft import Draft, Row
from gridrisk.study.importers.names import inert

_COLUMNS = {
    "equipment": (
        "id name type substation feeder voltage_kv from_node to_node third_node in_service normally_open "
        "has_breakers from_switch to_switch recloses length_km rating_mva emergency_rating_mva resistance_pu "
        "reactance_pu susceptance_pu tap_ratio regulated_voltage_pu failure_rate_per_year "
        "temporary_rate_per_year repair_hours installation_year imported_from geometry"
    ),
    "load_points": "id node substation feeder peak_mw peak_mvar profile customers imported_from geometry",
    "sources": (
        "id node substation capacity_mw dispatch_mw energy_mwh can_island voltage_pu profile "
        "imported_from geometry"
    ),
    "substations": "id name latitude longitude x y",
}
_KEPT_WHEN_EMPTY = {
    *("id", "type", "from_node", "to_node", "node", "peak_mw"),
    *("failure_rate_per_year", "repair_hours", "installation_year", "customers"),  # For the user to fill in.
}
_LOAD_FACTOR = """
# Each load's power in the file was taken for its peak. A load without a profile stays at its peak all year,
# which overstates energy and risk. Remove the # below and give your ratio of average to peak load.
# load.load_factor = 0.5
"""


def blank_impossible_values(draft: Draft) -> None:
    """Empty and list the optional numbers that a study would refuse, such as a voltage of 0 pu."""
    tables = {"equipment": draft.equipment, "load_points": draft.load_points, "sources": draft.sources}
    for table, rows in tables.items():
        for row in rows:
            for name, value in row.items():
                column = COLUMNS[table].get(name)
                if (
                    column
                    and isinstance(value, float)
                    and math.isfinite(value)
                    and range_fault(column, value)
                ):
                    draft.leave_out(f"values of {name} that are out of range", row["imported_from"])
                    row[name] = math.nan


def study_files(draft: Draft, substations: list[Row], settings: dict[str, Any]) -> dict[str, bytes]:
    """The tables, `study.toml`, and the notes on every record that was left out or assumed."""
    tables = {
        "equipment": draft.equipment,
        "load_points": draft.load_points,
        "sources": draft.sources,
        "substations": substations,
    }
    files = {f"{name}.csv": _table(_COLUMNS[name].split(), rows) for name, rows in tables.items()}
    if draft.profiles:
        factors = {inert(name): list(map(_cell, series)) for name, series in draft.profiles.items()}
        files["profiles.csv"] = _csv({"time": list(map(inert, draft.profile_times))} | factors)
    lines = [f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in settings.items()]
    files["study.toml"] = "".join([*lines, _LOAD_FACTOR]).encode()
    notes = []
    for title, account in (("Not carried over", draft.left_out), ("Assumed", draft.assumed)):
        for what, origins in account.items():
            notes += [
                f"{title}: {inert(what)}",
                *(f"    {inert(origin)}" for origin in dict.fromkeys(origins)),
            ]
    files["import-notes.txt"] = "".join(f"{line}\n" for line in notes).encode()
    return files


def _table(columns: list[str], rows: list[Row]) -> bytes:
    cells = {column: [_cell(row.get(column, "")) for row in rows] for column in columns}
    return _csv({name: values for name, values in cells.items() if name in _KEPT_WHEN_EMPTY or any(values)})


def _csv(cells: dict[str, list[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([list(cells), *zip(*cells.values(), strict=True)])
    # Excel shows other alphabets rightly only after a byte-order mark.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.10g}" if math.isfinite(value) else ""
    return inert(str(value))
