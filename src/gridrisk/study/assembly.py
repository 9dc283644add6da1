"""From the tables as typed to a study: drops what is retired, checks the rest, and fills the defaults."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags
from gridrisk.problems import Problem, refuse_errors
from gridrisk.settings import Settings
from gridrisk.study import checks, connectivity, inspections
from gridrisk.study.columns import COLUMNS, LOGS
from gridrisk.study.defaults import DEFAULT_COLUMNS, Filler
from gridrisk.study.mappings.unread import UNREAD
from gridrisk.study.mappings.values import key_text
from gridrisk.study.model import Entered, Study
from gridrisk.study.profiles import representative_hours
from gridrisk.study.profiles.applying import apply_profiles
from gridrisk.study.shapes.faults import find_drawing_faults
from gridrisk.study.shapes.filling import fill_from_geometry
from gridrisk.study.sites import find_sites
from gridrisk.study.substations import assign_substations
from gridrisk.study.table import (
    Table,
    among,
    blank_table,
    is_blank,
    missing,
    size,
    sort_by_id,
    take,
    to_frame,
)
from gridrisk.study.topology import Topology

_CELL_FAULTS = (
    "not-a-number",
    "not-a-date",
    "not-a-flag",
    "out-of-range",
    "unknown-word",
    "no-voltage",
    "sheet-error",
)


def assemble(entered: Entered, settings: Settings, as_of: date, files: Mapping[str, bytes]) -> Study:
    """The study, or an `InputError` with every problem. `entered` is left as it is."""
    tables, problems = _live_tables(entered, as_of)
    drawing, found = fill_from_geometry(tables, settings.reading)
    problems += found
    equipment = tables["equipment"]
    tables["oil_tests"] = inspections.drop_empty_samples(tables["oil_tests"])
    equipment["has_breakers"] = _has_breakers(equipment, entered, settings)
    for name, table in tables.items():
        problems += checks.find_empty_cells(name, table)
        _fill_constants(name, table)
    problems += checks.find_bad_ends(equipment) + checks.find_bad_rates(equipment)
    problems += checks.find_bad_loads(tables["load_points"]) + checks.blank_half_coordinates(
        tables["substations"]
    )
    problems += _link_outages(tables["outages"], entered)
    if "equipment" in entered.tables:
        register = entered.tables["equipment"]
        tables["oil_tests"], found = inspections.link_oil_tests(
            tables["oil_tests"], equipment, register, as_of
        )
        problems += found + inspections.settle_percentages(equipment, settings.wear)
    _place_in_network(equipment)

    network = Topology(equipment, tables["load_points"], tables["sources"])
    absent = _find_absent_rows(tables, entered)
    problems += absent
    if not absent and entered.tables.keys() >= {"equipment", "load_points", "sources"}:
        unfed, found = connectivity.find_unfed_loads(
            tables["load_points"], network, settings.allow_unfed_loads
        )
        problems += found + connectivity.find_unconnected_sources(tables["sources"], network)
        problems += connectivity.find_loose_equipment(equipment, network)
        if drawing:
            problems += find_drawing_faults(tables, drawing, network, settings.reading.snap_m)
        if unfed.any():
            tables["load_points"] = take(tables["load_points"], ~unfed)
            network = Topology(equipment, tables["load_points"], tables["sources"])
            problems += _find_absent_rows(tables, entered) if settings.allow_unfed_loads else []

    sites = find_sites(equipment, tables["load_points"], tables["sources"], network)
    filler = Filler(settings)
    problems += filler.equipment(equipment, sites) + checks.find_doubtful_equipment(equipment)
    profiles, found = apply_profiles(entered.profiles, tables["load_points"], tables["sources"])
    problems += found + filler.load_points(tables["load_points"])
    filler.sources(tables["sources"])
    problems += assign_substations(tables, network, sites)
    ordered = sorted(
        dict.fromkeys(problems), key=lambda problem: (problem.file, problem.row is None, problem.row)
    )
    warnings = tuple(problem for problem in refuse_errors(ordered) if problem.code != UNREAD)
    frames = {name: to_frame(table) for name, table in tables.items()}
    register = entered.tables.get("equipment") or blank_table("equipment")
    frames["retired"] = to_frame(take(register, register["retired_date"] <= np.datetime64(as_of)))
    count = settings.load.representative_hours
    hours = representative_hours(profiles, frames["load_points"], frames["sources"], count)
    return Study(
        settings,
        as_of,
        files,
        **frames,
        defaults=_defaults(filler),
        warnings=warnings,
        entered=entered,
        profiles=profiles,
        hours=hours,
    )


def is_live(table: Table, as_of: date) -> Flags:
    """Which rows are in service and not retired."""
    if "in_service" not in table:
        return np.ones(size(table), dtype=bool)
    live: Flags = (table["in_service"] != 0) & ~(table["retired_date"] <= np.datetime64(as_of))
    return live


def has_breakers_by_default(register: Table, settings: Settings) -> bool:
    """The setting, else whether the whole register lists no breaker or fuse."""
    if settings.has_breakers is not None:
        return settings.has_breakers
    return not any(
        among(register[name], ["breaker", "fuse"]).any() for name in ("type", "from_switch", "to_switch")
    )


def _live_tables(entered: Entered, as_of: date) -> tuple[dict[str, Table], list[Problem]]:
    """The rows that count. An unreadable cell in a row that is left out anyway is no reason to refuse."""
    tables, problems = {}, []
    dropped: set[tuple[str, int | None]] = set()
    kept: set[tuple[str, int | None]] = set()
    for name in COLUMNS:
        table = entered.tables.get(name) or blank_table(name)
        live = is_live(table, as_of)
        if name not in LOGS:
            problems += checks.find_duplicate_ids(table, live)
        faulty = table["refused"] != ""
        dropped |= _places(table, faulty & ~live)
        kept |= _places(table, faulty & live)
        tables[name] = take(table, live)
    dropped -= kept
    read = [
        each
        for each in entered.problems
        if each.code not in _CELL_FAULTS or (each.file, each.row) not in dropped
    ]
    return tables, read + problems


def _places(table: Table, where: Flags) -> set[tuple[str, int | None]]:
    return set(zip(table["file"][where].tolist(), table["row"][where].tolist(), strict=True))


def _has_breakers(equipment: Table, entered: Entered, settings: Settings) -> Flags:
    """The row's word, else the default."""
    default = has_breakers_by_default(entered.tables.get("equipment", equipment), settings)
    typed = equipment["has_breakers"]
    has: Flags = np.where(np.isnan(typed), default, typed == 1) & among(
        equipment["type"], ["line", "cable", "transformer"]
    )
    return has


def _fill_constants(name: str, table: Table) -> None:
    for column in (column for column in COLUMNS[name].values() if column.fill is not None):
        values = table[column.name].copy()
        values[is_blank(values)] = column.fill
        table[column.name] = values == 1 if column.kind == "flag" else values


def _place_in_network(equipment: Table) -> None:
    """Give a busbar both ends, and take the node from an item that has one but is ranked by its load."""
    start = equipment["from_node"]
    equipment["to_node"] = np.where(equipment["type"] == "busbar", start, equipment["to_node"])
    equipment["in_network"] = (start != "") & (equipment["to_node"] != "")
    apart = ~equipment["in_network"] & ~np.isnan(equipment["load_at_risk_mw"])
    for column in ("from_node", "to_node", "third_node"):
        equipment[column] = np.where(apart, "", equipment[column])
    free = np.isnan(equipment["failure_rate_per_year"]) & (equipment["failure_rate_per_km_year"] == 0)
    equipment["failure_rate_per_year"] = np.where(free, 0.0, equipment["failure_rate_per_year"])


def _link_outages(outages: Table, entered: Entered) -> list[Problem]:
    timed = np.isnat(outages["end"]) & ~np.isnan(outages["duration_hours"])
    length = np.round(np.nan_to_num(outages["duration_hours"]) * 3600).astype("timedelta64[s]")
    outages["end"] = np.where(timed, outages["start"] + length, outages["end"])
    outages["still_out"] = (
        missing(outages, "end") & missing(outages, "duration_hours") & ~outages["end_unknown"]
    )
    if "equipment" not in entered.tables or not size(outages):
        return checks.find_bad_outages(outages, None)
    known = np.concatenate(
        [entered.tables[name]["id"] for name in ("equipment", "sources") if name in entered.tables]
    )
    spelt = {key_text(name): name for name in known.tolist()} | {name: name for name in known.tolist()}
    for column in ("id", "operated_device"):
        names = [spelt.get(name) or spelt.get(key_text(name), name) for name in outages[column].tolist()]
        outages[column] = np.array(names, dtype=object)
    outages.update(sort_by_id(outages))
    return checks.find_bad_outages(outages, known)


def _find_absent_rows(tables: dict[str, Table], entered: Entered) -> list[Problem]:
    """A study needs equipment; a network also needs load points and sources."""
    networked = tables["equipment"]["in_network"].any() or size(tables["load_points"]) > 0
    return [
        Problem(
            "missing-table",
            f"the study has no {name.replace('_', ' ')} in service; list them in {name}.csv or {name}.xlsx, "
            f"on a sheet {name} of study.xlsx, or in a file named under [[tables.{name}]] in study.toml"
            + " (`gridrisk init DIR --from FILE` proposes that)"
            * (name == "equipment"),
            next(iter(entered.tables[name]["file"]), f"{name}.csv"),
        )
        for name in ("equipment", *(("load_points", "sources") if networked else ()))
        if name in entered.tables and not size(tables[name])
    ]


def _defaults(filler: Filler) -> pd.DataFrame:
    """By table and column."""
    parts = sorted(
        (part for part in filler.used if len(part["id"])),
        key=lambda part: (part["table"][0], part["column"][0]),
    )
    return to_frame(
        {key: np.concatenate([part[key] for part in parts or filler.used]) for key in DEFAULT_COLUMNS}
    )
