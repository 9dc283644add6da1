"""Names beside the ids of a run's tables, so that every list can show them and be searched by them."""

import pandas as pd

from gridrisk.results import Run

# By table, the table whose names its column `id` takes.
_NAMED_FROM = {
    "load_points": "register_load_points",
    "today_unfed": "register_load_points",
    **dict.fromkeys(("n_minus_1", "overloads", "today_overloads", "planned_overloads"), "register_equipment"),
}


def with_names(run: Run) -> dict[str, pd.DataFrame]:
    """The tables, with `name` beside `id` and `substation_name` beside `substation`."""
    return {name: table_with_names(run, name) for name in run.tables}


def table_with_names(run: Run, name: str) -> pd.DataFrame:
    """One table of `with_names`."""
    table, names = run.tables[name], {}
    if name in _NAMED_FROM and len(table):
        names["name"] = _names(table["id"], run.tables[_NAMED_FROM[name]])
    unnamed = "substation" in table and "substation_name" not in table
    if unnamed and len(table) and not name.startswith(("register_", "typed_")):
        names["substation_name"] = _names(table["substation"], run.tables["substations"])
    return table.assign(**names) if names else table


def element_names(run: Run) -> list[list[str]]:
    """For each cut, the names of those of its elements that have one."""
    register = run.tables["register_equipment"]
    names = {key: name for key, name in zip(register["id"], register["name"], strict=True) if name}
    return [[names[key] for key in ids if key in names] for ids in run.tables["cuts"]["element_ids"]]


def _names(ids: "pd.Series[str]", register: pd.DataFrame) -> "pd.Series[str]":
    return ids.map(register["name"].set_axis(register["id"])).astype(object).where(pd.notna, "")
