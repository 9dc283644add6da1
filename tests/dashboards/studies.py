"""Small studies for the dashboard's tests."""

import pandas as pd

NAMES = [
    "</script><script>alert(1)</script>",
    '<a href="x">link</a>',
    "%{y}",
    "../x",
    "CON",
    "=1+1",
    "Підстанція «Східна»",
    "a&b=c#d?e+f",
    "__proto__",
    "{{ 7 * 7 }}",
]


def write_awkward_study(folder, rate_per_year):
    """A chain of substations. Each name is the id of a substation, of the line into it, and of its load."""
    nodes = ["grid", *(f"node {number}" for number in range(len(NAMES)))]
    common = {"failure_rate_per_year": rate_per_year, "repair_hours": 5}
    lines = {"id": NAMES, "name": NAMES, "type": "line", "from_node": nodes[:-1], "to_node": nodes[1:]}
    busbars = {"id": nodes, "type": "busbar", "from_node": nodes, "substation": ["Infeed", *NAMES]}
    tables = {
        "equipment": pd.concat([pd.DataFrame(lines | common), pd.DataFrame(busbars | common)]),
        "load_points": pd.DataFrame({"id": NAMES, "node": nodes[1:], "load_mw": 1, "category": NAMES}),
        "sources": pd.DataFrame({"id": ["supply"], "node": ["grid"]}),
        "outages": pd.DataFrame({"id": NAMES[1:2], "start": ["2026-12-20"], "cause": NAMES[:1]}),
    }
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    (folder / "study.toml").write_text(f"name = '{NAMES[0]}'\n", encoding="utf-8")


def write_register_without_nodes(folder):
    (folder / "equipment.csv").write_text(
        "id,type,load_at_risk_mw,failure_rate_per_year,repair_hours,substation\n"
        "T1,transformer,12,0.02,100,North\n"
        "Q1,breaker,3,,,\n"
    )
