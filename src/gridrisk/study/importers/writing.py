"""The files of an imported study."""

import csv
import io
import json
import math
from typing import Any

from gridrisk.study.importers.draft import Draft, Row, inert

_COLUMNS = {
    "equipment": (
        "id name type substation voltage_kv from_node to_node third_node in_service normally_open "
        "has_breakers length_km rating_mva reactance_pu failure_rate_per_year repair_hours "
        "installation_year imported_from"
    ),
    "load_points": "id node substation load_mw customers imported_from",
    "sources": "id node substation capacity_mw dispatch_mw imported_from",
    "substations": "id name latitude longitude x y",
}
_KEPT_WHEN_EMPTY = {
    *("id", "type", "from_node", "to_node", "node", "load_mw"),
    *("failure_rate_per_year", "repair_hours", "installation_year", "customers"),  # For the user to fill in.
}


def study_files(draft: Draft, substations: list[Row], settings: dict[str, Any]) -> dict[str, bytes]:
    """The tables, `study.toml`, and the notes on every element that was left out or assumed."""
    tables = {
        "equipment": draft.equipment,
        "load_points": draft.load_points,
        "sources": draft.sources,
        "substations": substations,
    }
    files = {f"{name}.csv": _table(_COLUMNS[name].split(), rows) for name, rows in tables.items()}
    lines = [f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in settings.items()]
    files["study.toml"] = "".join(lines).encode()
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
    cells = {column: values for column, values in cells.items() if column in _KEPT_WHEN_EMPTY or any(values)}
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
