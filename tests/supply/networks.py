"""Small studies for the tests, written as the files that a user would write."""

import random
from datetime import date

import pandas as pd

from gridrisk.study import parse_study
from gridrisk.supply import assess_supply, build_structure
from gridrisk.supply.capacity import capacity_key, check_capacity

TODAY = date(2026, 1, 1)


def item(name, kind, start, end="", rate=0.0, repair=10.0, switching=1.0, **columns):
    """A row of equipment."""
    row = {"id": name, "type": kind, "from_node": start, "to_node": end, "failure_rate_per_year": rate}
    return row | {"repair_hours": repair, "switching_hours": switching} | columns


def study_of(equipment, loads, sources=("S",), toml="has_breakers = false"):
    """Loads and sources are rows, or names of nodes; a load is then 1 MW and is named like its node."""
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


def assess_with_capacity(study, **columns):
    tables = tables_of(study, **columns)
    structure = build_structure(*tables)
    found = check_capacity(structure, *capacity_key(*tables[:3], study.settings.capacity), study.hours)
    return assess_supply(structure, *tables, found)


def capacity_of(study):
    tables = tables_of(study)
    return check_capacity(
        build_structure(*tables), *capacity_key(*tables[:3], study.settings.capacity), study.hours
    )


def loads_of(study, **columns):
    return assess(study, **columns).load_points.set_index("id")


def tangle(seed, ties=1, controls=("manual",), interlock=""):
    """A small network with no plan to it: any kind of item anywhere, loops, stubs and several sources."""
    rng = random.Random(seed)
    nodes = [f"N{number}" for number in range(rng.randint(4, 8))]
    pairs = [(rng.choice(nodes[max(0, place - 3) : place]), nodes[place]) for place in range(1, len(nodes))]
    pairs += [rng.sample(nodes, 2) for _ in range(rng.randint(0, 3) + ties)]
    rows = [item("BUS", "busbar", rng.choice(nodes), rate=0.1)]
    for number, (start, end) in enumerate(pairs):
        is_tie = number >= len(pairs) - ties
        kinds = (
            ["disconnector"] if is_tie else ["line", "line", "transformer", "breaker", "fuse", "disconnector"]
        )
        kind, rate = rng.choice(kinds), rng.choice([0, 0.1, 0.5, 1])
        row = item(f"E{number}", kind, start, end, rate, rng.choice([5, 20, 60]), rng.choice([0.5, 1]))
        row |= {"active_failure_rate_per_year": rate * rng.choice([1, 1, 0.5, 0]), "normally_open": is_tie}
        row |= {"control": rng.choice(controls), "interlock": interlock if is_tie else ""}
        row |= {"maintenance_rate_per_year": rng.choice([0, 1]), "maintenance_hours": 30}
        row |= {"temporary_rate_per_year": rng.choice([0, 0, 1]), "recloses": rng.random() < 0.3}
        row |= {"stuck_probability": rng.choice([0, 0.05]) * (kind != "disconnector")}
        if kind in ("line", "transformer"):
            row |= {
                end: rng.choice(["", "breaker", "breaker", "disconnector"])
                for end in ("from_switch", "to_switch")
            }
        if kind == "transformer" and rng.random() < 0.3:
            row["third_node"] = rng.choice([node for node in nodes if node not in (start, end)])
        rows.append(row)
    for row in rng.sample(rows[1:], 2):
        row["common_mode"] = "TOWER"
    loads = [
        {"id": node, "node": node, "load_mw": rng.uniform(1, 5), "customers": rng.randint(1, 99)}
        for node in nodes
    ]
    feeds = ["N0", *rng.sample(nodes[1:], rng.randint(0, 1))]
    sources = [
        {"id": f"G{n}", "node": n, "failure_rate_per_year": rng.choice([0, 0.2]), "repair_hours": 8}
        for n in feeds
    ]
    toml = "has_breakers = false\n[supply.common_mode.TOWER]\nfailure_rate_per_year = 0.05\nrepair_hours = 12"
    return study_of(rows, loads, sources, toml)


def meshed(seed):
    """A random mesh of four buses that feeds two fused feeders with an open point between them."""
    rng = random.Random(seed)
    buses = ["A", "B", "C", "D"]
    ring = rng.sample(buses, 4)
    upkeep = {"maintenance_rate_per_year": 1, "maintenance_hours": 60}
    rows = [item(f"BUS{bus}", "busbar", bus, rate=0.1) for bus in buses[1:]]
    for number, ends in enumerate([*zip(ring, ring[1:] + ring[:1], strict=True), rng.sample(buses, 2)]):
        rate, repair = rng.uniform(0.5, 1.5), rng.uniform(10, 25)
        rows.append(
            item(
                f"L{number}",
                "line",
                *ends,
                rate,
                repair,
                0.5,
                has_breakers=True,
                stuck_probability=0.05,
                **upkeep,
            )
        )
    rows[-1]["common_mode"] = rows[-2]["common_mode"] = "TOWER"
    for feeder, bus in zip("FG", rng.sample(buses[1:], 2), strict=True):
        a, b, c, d, e, f = (f"{feeder}{number}" for number in range(6))
        head = {"active_failure_rate_per_year": 0.1, "stuck_probability": 0.05, "recloses": True}
        rows += [
            item(f"Q{feeder}", "breaker", bus, a, 0.2, 12, 0.5, **head),
            item(f"{feeder}-MAIN1", "line", a, b, rng.uniform(0.3, 1), 8, 0.5, temporary_rate_per_year=0.5),
            item(f"D{feeder}", "disconnector", b, c, 0.05, 6, 0.5, control=rng.choice(["manual", "remote"])),
            item(f"{feeder}-MAIN2", "cable", c, d, rng.uniform(0.3, 1), 20, 0.5, **upkeep),
            item(f"FU{feeder}", "fuse", d, e, stuck_probability=0.1),
            item(f"{feeder}-SPUR", "line", e, f, 0.5, 5, 0.5, temporary_rate_per_year=0.3),
        ]
    control = rng.choice(["manual", "remote"])
    rows.append(
        item("TIE", "disconnector", "F3", "G3", normally_open=True, transfer_probability=0.8, control=control)
    )
    nodes = [*buses[1:], "F1", "F5", "G1", "G3", "G5"]
    loads = [{"id": node, "node": node, "load_mw": 1, "customers": rng.randint(50, 150)} for node in nodes]
    sources = [{"id": "GRID", "node": "A", "failure_rate_per_year": 0.05, "repair_hours": 4}]
    toml = "has_breakers = false\n[supply.common_mode.TOWER]\nfailure_rate_per_year = 0.1\nrepair_hours = 15"
    return study_of(rows, loads, sources, toml)


def _overhead_mesh(rng, buses, chords, rates, repairs):
    ring = rng.sample(buses, len(buses))
    ends = [*zip(ring, ring[1:] + ring[:1], strict=True), *(rng.sample(buses, 2) for _ in range(chords))]
    return [
        item(f"L{number}", "line", *pair, rng.uniform(*rates), rng.uniform(*repairs), has_breakers=True)
        for number, pair in enumerate(ends)
    ]


def exposed(seed):
    """A random mesh of overhead lines that no single outage interrupts."""
    rng = random.Random(seed)
    rows = _overhead_mesh(rng, list("SABCD"), 1, (1, 3), (4, 14))
    loads = [{"id": bus, "node": bus, "load_mw": 1, "customers": rng.randint(50, 150)} for bus in "ABCD"]
    return study_of(rows, loads, toml="has_breakers = false\n[supply]\nstorm_failure_share = 0.6")


def rated(seed, reactances):
    """A random mesh with ratings and a small generator that fails. Two feeders can back-feed each other."""
    rng = random.Random(seed)
    rows = _overhead_mesh(rng, list("SABC"), 2, (0.5, 1), (8, 20))
    for row in rows:
        row["rating_mva"] = rng.uniform(13, 19)
        row["reactance_pu"] = rng.uniform(0.1, 0.2) if reactances else None
    for feeder, bus in zip("FG", rng.sample("ABC", 2), strict=True):
        rows.append(item(f"C{feeder}", "cable", bus, feeder, 0.3, 20, has_breakers=True, rating_mva=7))
    rows.append(item("TIE", "disconnector", "F", "G", normally_open=True))
    loads = [
        {"id": node, "node": node, "peak_mw": (peak := rng.uniform(3.5, 5.5)), "cost_per_mwh": cost}
        | {"load_mw": peak * rng.uniform(0.6, 0.9), "customers": rng.randint(50, 150)}
        for node, cost in zip("ABCFG", rng.sample([10, 23, 51, 107, 230], 5), strict=True)
    ]
    plant = {"capacity_mw": 3, "failure_rate_per_year": 1, "repair_hours": 15}
    return study_of(rows, loads, ["S", {"id": "PLANT", "node": rng.choice("ABC"), **plant}])


def controlled(seed):
    """Three maintained lines feed a busbar, whose feeder has two weak ties. Another feeder has a store."""
    rng = random.Random(seed)
    upkeep = {
        "maintenance_rate_per_year": 1,
        "maintenance_hours": 60,
        "has_breakers": True,
        "reactance_pu": 0.1,
    }
    limits = {"rating_mva": 6.5, "emergency_rating_mva": rng.uniform(7, 7.5)}
    rows = [item(f"L{n}", "line", "S", "B", rng.uniform(0.5, 1), 15, **upkeep, **limits) for n in range(3)]
    rows += [
        item(
            "CF",
            "cable",
            "B",
            "F",
            0.5,
            20,
            has_breakers=True,
            maintenance_rate_per_year=0.5,
            maintenance_hours=20,
        ),
        item("DF", "disconnector", "F", "G"),
        item("CM", "cable", "S", "M", 0.2, 20, has_breakers=True, rating_mva=rng.uniform(5.5, 6.5)),
        item("CN", "cable", "S", "N", 0, 20, has_breakers=True, rating_mva=rng.uniform(1.5, 2.5)),
        item("TM", "disconnector", "F", "M", normally_open=True),
        item("TN", "disconnector", "G", "N", normally_open=True),
        item("CH", "line", "S", "h", 0.6, 10, from_switch="breaker"),
        item("DH", rng.choice(["disconnector", "breaker"]), "h", "H"),
    ]
    sizes = {"B": (8, 10), "F": (3, 4), "G": (2.4, 3), "M": (3, 3.5), "H": (1, 1)}
    loads = [
        {"id": node, "node": node, "load_mw": mean, "peak_mw": peak, "cost_per_mwh": cost, "customers": 100}
        for (node, (mean, peak)), cost in zip(
            sizes.items(), rng.sample([10, 23, 51, 107, 230], 5), strict=True
        )
    ]
    return study_of(rows, loads, ["S", {"id": "STORE", "node": "H", "capacity_mw": 2, "energy_mwh": 5}])


def dual_transformers(busbars=True, **line_columns):
    """Billinton and Allan, Reliability Evaluation of Power Systems, chapter 8."""
    rows = [
        item("BUS5", "busbar", "S", rate=0.01, repair=5),
        item("BUS6", "busbar", "B", rate=0.02, repair=2),
    ]
    rows = rows if busbars else []
    for n in "12":
        rows.append(item(f"L{n}", "line", "S", f"m{n}", 0.5, 10, from_switch="breaker", **line_columns))
        rows.append(item(f"T{n}", "transformer", f"m{n}", "B", 0.01, 100, to_switch="breaker"))
    return study_of(rows, [{"id": "B", "node": "B", "load_mw": 10, "customers": 100}])
