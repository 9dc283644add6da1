"""Small studies with outage logs, ages and costs."""

from dataclasses import replace
from datetime import date

import pandas as pd

from gridrisk.study import parse_study
from tests.supply.networks import item

TODAY = date(2026, 1, 1)
AS_OF = ("--as-of", TODAY.isoformat())


def files_of(equipment, loads, outages=(), toml="", sources=({"id": "GRID", "node": "S"},)):
    tables = {"equipment": equipment, "load_points": loads, "sources": sources, "outages": outages}
    files = {
        f"{name}.csv": pd.DataFrame(list(rows)).to_csv(index=False).encode()
        for name, rows in tables.items()
        if len(rows)
    }
    return files | {"study.toml": f"has_breakers = false\ncost_per_mwh = 1000\n{toml}".encode()}


def study_of(*tables, **more):
    return parse_study(files_of(*tables, **more), TODAY)


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def with_settings(study, section, **values):
    changed = getattr(study.settings, section).model_copy(update=values)
    return replace(study, settings=study.settings.model_copy(update={section: changed}))


def outage(name, start, end="", planned=False):
    return {"id": name, "start": start, "end": end, "planned": planned}


def dual_transformers(**transformer):
    """Billinton and Allan, Reliability Evaluation of Power Systems, chapter 8: the equipment and the load."""
    rows = [
        item("BUS5", "busbar", "S", rate=0.01, repair=5),
        item("BUS6", "busbar", "B", rate=0.02, repair=2),
    ]
    for n in "12":
        rows.append(item(f"L{n}", "line", "S", f"m{n}", 0.5, 10, from_switch="breaker"))
        rows.append(item(f"T{n}", "transformer", f"m{n}", "B", 0.01, 100, to_switch="breaker", **transformer))
    return rows, [{"id": "Town", "node": "B", "load_mw": 6, "peak_mw": 10, "customers": 100}]


def two_feeders():
    """Feeders F and G of two sections each, tied at their ends, and a fused spur of two cables on F."""
    rows = [item("TIE", "disconnector", "F3", "G3", normally_open=True)]
    for name in "FG":
        rows += [
            item(f"Q{name}", "breaker", "S", f"{name}0"),
            item(f"{name}-1", "line", f"{name}0", f"{name}1", 0.2, 5),
            item(f"D{name}", "disconnector", f"{name}1", f"{name}2"),
            item(f"{name}-2", "line", f"{name}2", f"{name}3", 0.3, 5),
        ]
    rows += [item("SPUR-1", "cable", "F1", "p1", 0.1, 20, from_switch="fuse")]
    rows += [item("SPUR-2", "cable", "p1", "p2", 0.1, 20, from_switch="disconnector")]
    sizes = {"F1": 1, "F3": 2, "G1": 3, "G3": 4, "p2": 5}
    return rows, [
        {"id": node, "node": node, "load_mw": mw, "customers": 100 * mw} for node, mw in sizes.items()
    ]
