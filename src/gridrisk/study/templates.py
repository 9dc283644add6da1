"""A small study to edit, whose headings come from the column declaration."""

import csv
import io

from gridrisk.study.columns import COLUMNS
from gridrisk.study.snapshot.origins import SETTINGS_FILE

_SETTINGS = """\
# Every setting is optional. Replace the rows of the tables with your own, then run `gridrisk check`.
currency = "EUR"

# The cost of energy not supplied, where a load point's row gives none.
# cost_per_mwh = 10000

# What an empty cell takes, in place of the shipped default.
# [types.line]
# failure_rate_per_km_year = 0.05
# repair_hours = 4

# A register in your own layout needs only a mapping; `gridrisk init DIR --from FILE` proposes one.
# [tables.equipment]
# file = "register.xlsx"
# columns = { id = "Asset no.", length_km = { column = "Length", unit = "m" } }
"""


def _item(name: str, kind: str, start: str, end: str, **more: object) -> dict[str, object]:
    return {"id": name, "type": kind, "from_node": start, "to_node": end, "voltage_kv": 11, **more}


_ROWS: dict[str, list[dict[str, object]]] = {
    "equipment": [
        _item("BB1", "busbar", "Main", ""),
        _item("CB1", "breaker", "Main", "A1", installation_year=2005),
        _item("L1", "line", "A1", "A2", length_km=4.2, installation_year=1984),
        _item("CB2", "breaker", "Main", "B1", installation_year=2005),
        _item("C1", "cable", "B1", "B2", length_km=1.5, failure_rate_per_year=0.03, repair_hours=12),
        _item("TIE", "disconnector", "A2", "B2", normally_open="yes"),
    ],
    "load_points": [
        {"id": "Village", "node": "A2", "load_mw": 0.6, "peak_mw": 1.1, "customers": 420},
        {"id": "Works", "node": "B2", "load_mw": 1.4, "peak_mw": 2, "customers": 1},
    ],
    "sources": [{"id": "Grid", "node": "Main"}],
    "substations": [{"id": "Main", "name": "Main substation"}],
    "outages": [],
    "oil_tests": [],
}


def template_files() -> dict[str, bytes]:
    """The usual tables, each with its required and common columns. Their two feeders run as they are."""
    files = {SETTINGS_FILE: _SETTINGS.encode()}
    for table, rows in _ROWS.items():
        out = io.StringIO()
        writer = csv.DictWriter(
            out, [name for name, column in COLUMNS[table].items() if column.required or column.common]
        )
        writer.writeheader()
        writer.writerows(rows)
        files[f"{table}.csv"] = out.getvalue().encode()
    return files
