"""Faults that a row shows by itself or against the other rows of its table."""

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags
from gridrisk.base.units import HOURS_PER_YEAR
from gridrisk.problems import Problem, warning
from gridrisk.reading.suggestions import Suggester
from gridrisk.reading.text import quote
from gridrisk.study.columns import COLUMNS, SWITCH_TYPES
from gridrisk.study.table import Array, Table, among, missing, report


def find_empty_cells(name: str, table: Table) -> list[Problem]:
    """Required cells that are empty."""
    required = [column.name for column in COLUMNS[name].values() if column.required]
    return [
        problem
        for column in required
        for problem in report(table, missing(table, column), "missing-value", column, "is empty")
    ]


def find_duplicate_ids(table: Table, live: Flags) -> list[Problem]:
    """An id on two rows is refused, unless at most one of them is still in service."""
    ids = table["id"]
    repeated = pd.Series(ids, dtype=object).duplicated(keep=False).to_numpy() & (ids != "")
    first: dict[str, int] = {}
    for position in sorted(np.flatnonzero(repeated).tolist(), key=lambda at: not live[at]):
        repeated[position] = first.setdefault(ids[position], position) != position

    def message(at: int) -> str:
        other = first[ids[at]]
        place = "" if table["file"][other] == table["file"][at] else f"{table['file'][other]}, "
        dropped = "" if live[at] else "; this row is retired or out of service, and is left out"
        return f"{quote(ids[at])} is a duplicate of the id in {place}row {table['row'][other]}{dropped}"

    errors = report(table, repeated & live, "duplicate-id", "id", message)
    return errors + report(table, repeated & ~live, "duplicate-id", "id", message, "warning")


def find_bad_ends(table: Table) -> list[Problem]:
    """Nodes that are missing, or that do not suit the type."""
    kind, start, end, third = (table[name] for name in ("type", "from_node", "to_node", "third_node"))
    busbar, unplaced = kind == "busbar", missing(table, "load_at_risk_mw")
    no_start, no_end = start == "", (end == "") & ~busbar
    nowhere = no_start & (end == "")
    text = "is empty; give both nodes, or else `load_at_risk_mw`"
    problems = report(table, no_start & unplaced, "missing-end", "from_node", text)
    problems += report(table, no_end & ~no_start & unplaced & (kind != ""), "missing-end", "to_node", text)
    text = "is used in place of the network, because one of the nodes is empty"
    half = (no_start | no_end) & ~nowhere & ~unplaced
    problems += report(table, half, "missing-end", "load_at_risk_mw", text, "warning")
    text = "is ignored, because the nodes place the item in the network"
    problems += report(
        table, ~no_start & ~no_end & ~unplaced, "ignored-value", "load_at_risk_mw", text, "warning"
    )
    text = "must be empty or equal to `from_node`: a busbar is one node"
    problems += report(table, busbar & ~no_start & (end != "") & (end != start), "bad-end", "to_node", text)
    looped = (start == end) & ~no_start & ~among(kind, ["busbar", "other", ""])
    problems += report(table, looped, "bad-end", "to_node", lambda at: f"{quote(end[at])} is `from_node` too")
    text = "is only for a transformer"
    problems += report(
        table, (third != "") & ~among(kind, ["transformer", ""]), "bad-end", "third_node", text
    )
    text = "must differ from the other two nodes"
    return problems + report(
        table, (third != "") & ((third == start) | (third == end)), "bad-end", "third_node", text
    )


def find_bad_rates(table: Table) -> list[Problem]:
    """Failure rates that cannot be worked out, or that contradict each other."""
    total, per_km = table["failure_rate_per_year"], table["failure_rate_per_km_year"]
    by_length = per_km * table["length_km"]
    text = "is empty, but `failure_rate_per_km_year` needs it"
    lengthless = missing(table, "length_km") & missing(table, "failure_rate_per_year") & (per_km > 0)
    problems = report(table, lengthless, "missing-value", "length_km", text)
    problems += report(
        table,
        np.abs(total - by_length) > 0.02 * total,
        "two-rates",
        "failure_rate_per_km_year",
        lambda at: (
            f"gives {by_length[at]:g} a year, but `failure_rate_per_year` says {total[at]:g}, which is used"
        ),
        "warning",
    )
    known, active = np.where(np.isnan(total), by_length, total), table["active_failure_rate_per_year"]
    return problems + report(
        table,
        active > known * (1 + 1e-9),
        "out-of-range",
        "active_failure_rate_per_year",
        lambda at: f"{active[at]:g} is above the total failure rate, {known[at]:g}",
    )


def find_doubtful_equipment(table: Table) -> list[Problem]:
    """Values that are allowed, but have no effect or look like another unit."""
    problems = []
    clears = among(table["type"], ["breaker", "fuse"]) | table["has_breakers"]
    clears |= among(table["from_switch"], SWITCH_TYPES[:2]) | among(table["to_switch"], SWITCH_TYPES[:2])
    text = "has no effect, because the item is not a breaker or fuse and has none"
    problems += report(
        table,
        (table["stuck_probability"] > 0) & ~clears,
        "ignored-value",
        "stuck_probability",
        text,
        "warning",
    )
    problems += _find_doubtful_lengths(table)
    down = table["failure_rate_per_year"] * table["repair_hours"] > HOURS_PER_YEAR / 2
    text = "times the failure rate is over half a year; check both units"
    problems += report(table, down, "doubtful-unit", "repair_hours", text, "warning")
    text = "times the maintenance rate is more than a year"
    always = table["maintenance_rate_per_year"] * table["maintenance_hours"] > HOURS_PER_YEAR
    problems += report(table, always, "out-of-range", "maintenance_hours", text)
    loading = table["loading_percent"]
    if (loading > 0).any() and not (loading > 1.5).any():
        text = 'is nowhere above 1.5; if these are fractions, map the column with unit = "fraction"'
        problems.append(
            warning("doubtful-unit", text, table["file"][np.nanargmax(loading)], None, "loading_percent")
        )
    return problems


def _find_doubtful_lengths(table: Table) -> list[Problem]:
    """A row may be a whole rural circuit with its spurs: PG&E's reach 557 km at 12 to 21 kV."""
    length_km, voltage_kv = table["length_km"], table["voltage_kv"]
    distribution = (voltage_kv <= 36) & (length_km > 0)
    long = distribution & (length_km > np.where((table["type"] == "cable") | (voltage_kv <= 1), 100, 700))
    text = "is too long for its type and voltage; is it in metres?"
    problems = report(table, long, "doubtful-unit", "length_km", text, "warning")
    if not problems and distribution.sum() >= 20 and (usual_km := np.median(length_km[distribution])) > 150:
        text = f"is over {usual_km:,.0f} km in half of the rows of 36 kV or less; is it in metres?"
        problems.append(warning("doubtful-unit", text, table["file"][distribution][0], None, "length_km"))
    return problems


def find_bad_loads(table: Table) -> list[Problem]:
    """Load points without a load, or with an average above the peak."""
    text = "is empty, and so is `peak_mw`"
    problems = report(
        table, missing(table, "load_mw") & missing(table, "peak_mw"), "missing-value", "load_mw", text
    )
    text = "is over 1 MW for each of ten or more customers; is it in kW?"
    large = (np.fmin(table["load_mw"], table["peak_mw"]) > table["customers"]) & (table["customers"] >= 10)
    problems += report(table, large, "doubtful-unit", "load_mw", text, "warning")
    text = "is below the average load, which is used as the peak"
    return problems + report(
        table, table["load_mw"] > table["peak_mw"], "low-peak", "peak_mw", text, "warning"
    )


def blank_half_coordinates(table: Table) -> list[Problem]:
    """A substation with only one of its two coordinates has no place."""
    problems = []
    for column, other in (("latitude", "longitude"), ("longitude", "latitude")):
        half = missing(table, column) & ~np.isnan(table[other])
        problems += report(table, half, "half-place", column, f"is empty, so `{other}` is ignored", "warning")
    placed = ~np.isnan(table["latitude"] + table["longitude"])
    table.update({column: np.where(placed, table[column], np.nan) for column in ("latitude", "longitude")})
    return problems


def find_bad_outages(table: Table, known_ids: Array | None) -> list[Problem]:
    """Outages that end before they start, or name no known equipment (refused only if still out)."""
    problems = report(table, table["end"] < table["start"], "bad-period", "end", "is before the start")
    ids = table["id"]
    repeated = pd.DataFrame({name: table[name] for name in COLUMNS["outages"]}).duplicated().to_numpy() & (
        ids != ""
    )
    problems += report(
        table, repeated, "repeated-outage", "start", "repeats another row, and counts twice", "warning"
    )
    open_ids = pd.Series(np.where(table["still_out"] & ~repeated, ids, ""), dtype=object)
    text = (
        "is empty in an earlier outage of this item too; without `end` or `duration_hours`, it is still out"
    )
    twice = (open_ids.duplicated() & (open_ids != "")).to_numpy()
    problems += report(table, twice, "repeated-outage", "end", text, "warning")
    if known_ids is None:
        return problems
    suggester = Suggester(known_ids)
    unknown = (ids != "") & ~among(ids, known_ids)

    def message(at: int) -> str:
        return f"{quote(ids[at])} is not in the register{suggester.hint(ids[at])}"

    problems += report(table, unknown & table["still_out"], "unknown-id", "id", message)
    return problems + report(table, unknown & ~table["still_out"], "unknown-id", "id", message, "warning")
