"""A structure built with the help of an earlier one is, bit for bit, the one built from scratch."""

import random
from itertools import pairwise

import pandas as pd
import pytest

from benchmarks.utility import write_utility
from gridrisk.study import read_study
from gridrisk.supply import build_structure, take_out
from gridrisk.supply.topology import gathering
from tests.supply.networks import TODAY, item, meshed, study_of, tables_of, tangle

CONTROLS = ("manual", "remote", "automatic")
SWITCHES = ("", "breaker", "fuse", "disconnector")
CELLS = {
    "type": ("line", "transformer", "breaker", "fuse", "disconnector"),
    "from_switch": SWITCHES,
    "to_switch": SWITCHES,
    "normally_open": (True, False),
    "control": CONTROLS,
    "recloses": (True, False),
    "interlock": ("", "A", "B", "Z"),
    "transfer_probability": (0.0, 0.7, 1.0),
    "common_mode": ("", "ALL", "TOWER"),
    "failure_rate_per_year": (0.0, 2.0),
    "active_failure_rate_per_year": (0.0, 0.1),
    "temporary_rate_per_year": (0.0, 1.0),
    "maintenance_rate_per_year": (0.0, 1.0),
    "stuck_probability": (0.0, 0.1),
}
NODES = ["from_node", "to_node", "third_node"]


def district(seed):
    """Small networks of every kind, joined by a few lines and open points."""
    rng = random.Random(seed)
    parts = []
    for name in "KLMN"[: rng.randint(1, 4)]:
        number, interlock = rng.randrange(10**6), rng.choice(["", name])
        study = (
            meshed(number) if rng.random() < 0.4 else tangle(number, rng.randint(0, 3), CONTROLS, interlock)
        )
        parts.append([prefixed(table, name) for table in tables_of(study)[:3]])
    tables = [pd.concat(same, ignore_index=True) for same in zip(*parts, strict=True)]
    for _ in parts:
        tables = add_branch(tables, rng)
    return tables, study.settings.supply


def grid(seed):
    """Buses on long loops, where one more line changes the routes of distant outages."""
    rng = random.Random(seed)
    buses = [f"B{number}" for number in rng.sample(range(10, 30), 14)]
    pairs = [(rng.choice(buses[max(0, place - 2) : place]), buses[place]) for place in range(1, len(buses))]
    pairs += [rng.sample(buses, 2) for _ in range(5)]
    rows = [
        item(f"L{n}", "line", *pair, 0.5, has_breakers=rng.random() < 0.8) for n, pair in enumerate(pairs)
    ]
    *tables, settings = tables_of(study_of(rows, rng.sample(buses, 8), buses[:1]))
    return tables, settings


def prefixed(table, name):
    columns = table.columns.intersection(["id", "node", "common_mode", *NODES])
    return table.assign(**{c: table[c].where(table[c] == "", name + table[c]) for c in columns})


def any_node(tables, rng):
    return rng.choice([node for node in tables[0][NODES].to_numpy().ravel() if node])


def with_cells(table, rng, **cells):
    table = table.copy()
    table.loc[rng.choice(table.index), list(cells)] = list(cells.values())
    return table


def with_row(table, rng, **cells):
    row = table.iloc[[rng.randrange(len(table))]].assign(id=f"NEW{rng.random()}", **cells)
    place = rng.randint(0, len(table))
    return pd.concat([table[:place], row, table[place:]], ignore_index=True)


def add_branch(tables, rng):
    ends = {"from_node": any_node(tables, rng), "to_node": rng.choice([any_node(tables, rng), "Kx", "Mx"])}
    return [with_row(tables[0], rng, **ends, normally_open=rng.random() < 0.5), *tables[1:]]


def edited(tables, settings, rng):
    """The tables after one change of any kind."""
    tables, which, column = list(tables), rng.choice([0, 0, 1, 2]), rng.choice(list(CELLS))
    table, kind = tables[which], rng.choice(["cell", "cell", "cell", "move", "add", "drop", "swap", "out"])
    if kind == "cell":
        choices = [
            (column, CELLS[column]),
            ("load_mw", (0.0, 1.0, 9.1)),
            ("failure_rate_per_year", (0.0, 1.0)),
        ]
        tables[which] = with_cells(table, rng, **{choices[which][0]: rng.choice(choices[which][1])})
    elif kind == "move":
        tables[which] = with_cells(table, rng, **{"node" if which else "from_node": any_node(tables, rng)})
    elif kind == "add" and which:
        tables[which] = with_row(table, rng, node=any_node(tables, rng))
    elif kind == "add":
        tables = add_branch(tables, rng)
    elif kind == "drop" and len(table) > 1:
        tables[which] = table.drop(rng.choice(table.index)).reset_index(drop=True)
    elif kind == "swap":
        place = rng.choice(table.index)
        tables[which] = pd.concat([table.drop(place), table.loc[[place]]], ignore_index=True)
    elif kind == "out":
        left = list(take_out(*tables, [rng.choice(tables[0]["id"].tolist())], settings)[:3])
        tables = left if all(len(table) for table in left) else tables
    return tables


def rows_of(structure):
    tables = (structure.bands, structure.transfers, structure.stuck, structure.overlaps)
    tables += tuple(found.rows.values for found in structure.searched.values())
    return [rows.tobytes() for rows in (*tables, *structure.cuts.by_order, structure.cuts.skipped)]


def repeated(structure):
    return sum(found.repeated for found in structure.searched.values())


def follow_edits(tables, settings, rng, count):
    """Each structure builds on the one before. Returns the share of the searches that was run again."""
    structure, again, whole = build_structure(*tables, settings), 0, 0
    for number in range(count):
        tables = edited(tables, settings, rng)
        structure, afresh = build_structure(*tables, settings, structure), build_structure(*tables, settings)
        assert rows_of(structure) == rows_of(afresh), number
        assert structure.exact.engine.tape.targets.tobytes() == afresh.exact.engine.tape.targets.tobytes()
        again, whole = again + repeated(structure), whole + repeated(afresh)
    return again / whole


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("network", [district, grid])
def test_random_edits_of_small_networks(network, seed, monkeypatch):
    monkeypatch.setattr(gathering, "BATCH_UNITS", 1 + seed % 4 // 3 * 4)
    tables, settings = network(seed)
    assert follow_edits(tables, settings.model_copy(update={"cut_order": 2}), random.Random(seed), 15) < 1


def test_a_new_loop_changes_the_routes_of_an_outage_that_never_read_its_ends(monkeypatch):
    def tables(*ways):
        ends = [pair for way in ways for pair in pairwise(way)]
        rows = [item(a + b, "line", a, b, 0.5, has_breakers=True) for a, b in ends]
        return tables_of(study_of(rows, list("BDGK")))

    monkeypatch.setattr(gathering, "BATCH_UNITS", 1)
    ways = ("SHAZB", "HCD", "SEFGD", "SIJLK")
    plain, looped = tables(*ways), tables(*ways, "BK")
    for one, other in ((plain, looped), (looped, plain)):
        assert rows_of(build_structure(*one, build_structure(*other))) == rows_of(build_structure(*one))


@pytest.mark.parametrize("seed", range(4))
def test_rows_in_another_order(seed):
    (lines, *rest), settings = grid(seed)
    tables = (lines.sample(frac=1, random_state=seed), *rest, settings)
    earlier = build_structure(lines, *rest, settings)
    assert rows_of(build_structure(*tables, earlier)) == rows_of(build_structure(*tables))


def test_an_edit_of_a_utility_repeats_few_searches(tmp_path):
    *tables, settings = tables_of(read_study(write_utility(tmp_path, 12), as_of=TODAY))
    assert follow_edits(tables, settings, random.Random(1), 6) < 0.5


def test_an_unchanged_network_repeats_none():
    tables = tables_of(meshed(1))
    first = build_structure(*tables)
    second = build_structure(*tables, first)
    assert repeated(second) == 0 < repeated(first)
    assert rows_of(second) == rows_of(first)
    assert second.exact.engine is first.exact.engine


@pytest.mark.parametrize("seed", range(10))
def test_an_unrelated_network_changes_nothing(seed):
    """These share their names, so nearly every proposed pair is wrong."""
    one, other = (tables_of(tangle(number, 2, CONTROLS, "A")) for number in (seed, seed + 100))
    assert rows_of(build_structure(*one, build_structure(*other))) == rows_of(build_structure(*one))
