"""Small studies for the tests, written as the files that a user would write."""

from datetime import date

import pandas as pd

from gridrisk.study import parse_study
from gridrisk.supply import assess_supply, build_structure

TODAY = date(2026, 1, 1)


def item(name, kind, start, end="", rate=0.0, repair=10.0, switching=1.0, **columns):
    """A row of equipment."""
    row = {"id": name, "type": kind, "from_node": start, "to_node": end, "failure_rate_per_year": rate}
    return row | {"repair_hours": repair, "switching_hours": switching} | columns


def study_of(equipment, loads, sources=("S",), toml="has_breakers = false"):
    """Loads and sources are rows, or the names of their nodes; a load is then 1 MW and is named like its node."""
    loads = [{"id": load, "node": load, "load_mw": 1} if isinstance(load, str) else load for load in loads]
    sources = [{"id": f"G{node}", "node": node} if isinstance(node, str) else node for node in sources]
    tables = {"equipment": equipment, "load_points": loads, "sources": sources}
    files = {f"{name}.csv": pd.DataFrame(rows).to_csv(index=False).encode() for name, rows in tables.items()}
    return parse_study(files | {"study.toml": toml.encode()}, TODAY)


def study_from(folder, equipment="equipment.csv"):
    """A reference case, with one of its equipment files."""
    files = {name: (folder / name).read_bytes() for name in ("load_points.csv", "sources.csv")}
    return parse_study(files | {"equipment.csv": (folder / equipment).read_bytes()}, TODAY)


def tables_of(study, **columns):
    """The arguments of the supply functions, with some columns of the equipment replaced."""
    return study.equipment.assign(**columns), study.load_points, study.sources, study.settings.supply


def assess(study, **columns):
    tables = tables_of(study, **columns)
    return assess_supply(build_structure(*tables), *tables)


def loads_of(study, **columns):
    return assess(study, **columns).load_points.set_index("id")
