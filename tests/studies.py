"""A small study that uses every step, and ways to edit it and compare its runs."""

import csv
import random
from datetime import date
from pathlib import Path

import pandas as pd

from gridrisk.results import open_run

AS_OF = date(2026, 6, 1)
DEMO_AS_OF = date(2026, 12, 24)

FILES = {
    "equipment.csv": """\
id,type,from_node,to_node,substation,voltage_kv,length_km,failure_rate_per_year,repair_hours,switching_hours,\
normally_open,installation_year,stuck_probability,maintenance_rate_per_year,maintenance_hours,repair_cost,\
load_at_risk_mw,model,rating_mva
Q1,breaker,G,a1,Grid,110,,0.005,24,1,,1990,0.01,0.2,12,8000,,,
Q2,breaker,G,b1,Grid,110,,0.005,24,1,,2015,0.01,0.2,12,8000,,,
L1,line,a1,a2,,110,20,0.4,10,1,,1970,,,,3000,,,
L2,line,b1,b2,,110,25,0.5,10,1,,2005,,,,3000,,,
T1,transformer,a2,a3,Town,110,,0.02,300,1,,1980,,1,8,90000,,,10
T2,transformer,b2,b3,Town,110,,0.02,300,1,,2010,,1,8,90000,,,10
Q3,breaker,a3,B,Town,10,,0.004,12,1,,1985,0.02,,,4000,,,
Q4,breaker,b3,B,Town,10,,0.004,12,1,,2010,0.02,,,4000,,,
BB,busbar,B,,Town,10,,0.01,6,1,,,,,,,,,
Q5,breaker,B,f1,Town,10,,0.004,12,1,,2000,0.02,,,4000,,,
Q6,breaker,B,g1,Town,10,,0.004,12,1,,2000,0.02,,,4000,,,
F1,line,f1,f2,Town,10,3,0.2,5,1,,1965,,,,500,,,
D1,disconnector,f2,f3,Town,10,,0.001,4,1,,,,,,,,,
F2,cable,f3,f4,Town,10,2,0.08,30,1,,1995,,,,5000,,,
G1,cable,g1,g2,Town,10,4,0.16,30,1,,2012,,,,5000,,,
TIE,disconnector,f4,g2,Town,10,,0.001,4,1,yes,,,,,,,,
DC,other,,,Town,,,,8,,,,,,,2000,6,dc-supply,
PUMP,transformer,,,Farm,10,,0.03,20,,,1975,,,,1000,0.5,,
""",
    "load_points.csv": """\
id,node,load_mw,peak_mw,customers,substation,cost_per_mwh
North,f2,3,5,1200,Town,4000
East,f4,2,4,800,Town,9000
West,g2,4,7,15,Town,20000
""",
    "sources.csv": "id,node\nInfeed,G\n",
    "study.toml": 'name = "Small town"\ncost_per_mwh = 5000\n',
    "weather/coast.toml": "thunder_days_per_year = 30\nbad_weather_share = 0.03\n"
    "[wind]\nday_percent = [60, 30, 9, 0.9, 0.1]\n",
}


def write_small_study(folder, settings=""):
    for name, text in FILES.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text + (settings if name == "study.toml" else ""), encoding="utf-8")
    return folder


def rewrite_rows(path, change):
    """Pass the table's rows, a list of dicts, to `change`, and save them."""
    with path.open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    change(rows)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
        writer.writeheader()
        writer.writerows(rows)


def set_cells(path, row_id, **values):
    rewrite_rows(path, lambda rows: next(row for row in rows if row["id"] == row_id).update(values))


def shuffle_rows(folder, seed):
    for path in sorted(folder.glob("*.csv")):
        rewrite_rows(path, random.Random(seed).shuffle)


def assert_same_results(first, second):
    """Two stored runs, given by their summaries, agree to the last bit. Rows in warnings may move."""
    folders = [Path(summary["run_dir"]) for summary in (first, second)]
    runs = [open_run(folder) for folder in folders]
    assert runs[0].summary["system"] == runs[1].summary["system"]
    assert runs[0].tables.keys() == runs[1].tables.keys()
    for name in runs[0].tables.keys() - {"warnings"}:
        pd.testing.assert_frame_equal(runs[0].tables[name], runs[1].tables[name], check_exact=True, obj=name)
    for path in folders[0].glob("*.csv"):
        assert path.read_bytes() == (folders[1] / path.name).read_bytes(), path.name
