"""Networks whose shape makes the searches costly, as the files of a study."""

from itertools import product

import pandas as pd


def street_mesh(rows, columns, feeders=4):
    """Fused low-voltage cables in a grid. Every 16th crossing has a transformer on one of the feeders."""
    equipment = [{"id": "BB", "type": "busbar", "from_node": "MV", "voltage_kv": 11}]

    def add(name, kind, start, end, voltage_kv, **more):
        ends = {"from_node": start, "to_node": end, "voltage_kv": voltage_kv}
        equipment.append({"id": name, "type": kind} | ends | more)

    for number in range(feeders):
        add(f"CB{number}", "breaker", "MV", f"f{number}", 11)
        add(f"FC{number}", "cable", f"f{number}", f"g{number}", 11, length_km=3)
    cable = {
        "length_km": 0.1,
        "from_switch": "fuse",
        "to_switch": "fuse",
        "rating_mva": 0.3,
        "reactance_pu": 5,
    }
    transformer = {"from_switch": "fuse", "to_switch": "breaker", "rating_mva": 1, "reactance_pu": 6}
    crossings = list(product(range(rows), range(columns)))
    for i, j in crossings:
        if i + 1 < rows:
            add(f"h{i}_{j}", "cable", f"p{i}_{j}", f"p{i + 1}_{j}", 0.4, **cable)
        if j + 1 < columns:
            add(f"v{i}_{j}", "cable", f"p{i}_{j}", f"p{i}_{j + 1}", 0.4, **cable)
        if i % 4 == j % 4 == 1:
            add(
                f"T{i}_{j}",
                "transformer",
                f"g{(i // 4 + j // 4 * 2) % feeders}",
                f"p{i}_{j}",
                11,
                **transformer,
            )
    load = {"load_mw": 0.015, "peak_mw": 0.03, "customers": 20}
    loads = [{"id": f"LP{i}_{j}", "node": f"p{i}_{j}"} | load for i, j in crossings]
    return _files(equipment, loads, [{"id": "SMV", "node": "MV"}])


def double_busbar(bays):
    """Two coupled busbars. Every fifth bay's line leads to a source, and the others' to a load."""
    equipment, loads, sources = [], [], []

    def add(name, kind, start, end="", **more):
        upkeep = {"voltage_kv": 110, "maintenance_rate_per_year": 0.2, "maintenance_hours": 8}
        equipment.append({"id": name, "type": kind, "from_node": start, "to_node": end} | upkeep | more)

    add("BBA", "busbar", "A")
    add("BBB", "busbar", "B")
    add("CPLa", "disconnector", "A", "CPL1")
    add("CPL", "breaker", "CPL1", "CPL2", stuck_probability=0.01)
    add("CPLb", "disconnector", "CPL2", "B")
    line = {"length_km": 10, "rating_mva": 100, "reactance_pu": 0.03, "from_switch": "disconnector"}
    for bay in range(bays):
        add(f"DA{bay}", "disconnector", "A", f"s{bay}", normally_open=bay % 2 == 0)
        add(f"DB{bay}", "disconnector", "B", f"s{bay}", normally_open=bay % 2 == 1)
        add(f"Q{bay}", "breaker", f"s{bay}", f"u{bay}", stuck_probability=0.01)
        add(f"DL{bay}", "disconnector", f"u{bay}", f"o{bay}")
        add(f"L{bay}", "line", f"o{bay}", f"e{bay}", **line)
        if bay % 5:
            loads.append(
                {"id": f"LP{bay}", "node": f"e{bay}", "load_mw": 10, "peak_mw": 20, "customers": 3000}
            )
        else:
            sources.append({"id": f"Se{bay}", "node": f"e{bay}"})
    return _files(equipment, loads, sources)


def _files(equipment, loads, sources):
    tables = {"equipment.csv": equipment, "load_points.csv": loads, "sources.csv": sources}
    return {name: pd.DataFrame(rows).to_csv(index=False).encode() for name, rows in tables.items()}
