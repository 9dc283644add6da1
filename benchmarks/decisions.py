"""How good ranges of years and local what-ifs are: `python -m benchmarks.decisions [PART]`."""

import sys
import tempfile
from datetime import date
from pathlib import Path

import numpy as np

from benchmarks.utility import write_utility
from gridrisk.pipeline import assess
from gridrisk.pipeline.decisions import assess_trust, what_if
from gridrisk.pipeline.decisions.states import Area
from gridrisk.pipeline.runner import Runner
from gridrisk.study import read_study
from gridrisk.supply import CLASSES
from tests.decisions.builders import with_settings
from tests.decisions.test_trust import shares_inside
from tests.supply.chronological import KINDS, simulate
from tests.supply.networks import meshed, rated


def years():
    shares = np.array([shares_inside(meshed(seed), 2000, seed) for seed in range(5)])
    for name, found in zip(("SAIFI", "SAIDI"), shares.T, strict=True):
        print(f"years inside the 90 % range of {name}, 5 networks: {found.min():.3f} to {found.max():.3f}")


def overloaded_years():
    sustained, shares = [KINDS.index(name) for name in CLASSES if name in KINDS], []
    for seed in range(4):
        study = rated(seed, reactances=True)
        trust, drawn = assess_trust(assess(study)).summary, simulate(study, 1500, seed)
        weights = study.load_points["customers"].to_numpy() / study.load_points["customers"].sum()
        for index, by_load in (("saifi", drawn.interruptions), ("saidi_hours", drawn.hours)):
            yearly = by_load[:, sustained].sum(axis=1) @ weights
            shares.append(((yearly >= trust[index]["low"] - 1e-9) & (yearly <= trust[index]["high"])).mean())
    print(f"years inside the 90 % ranges, 4 networks with overloads: {min(shares):.3f} to {max(shares):.3f}")


def areas():
    with tempfile.TemporaryDirectory() as scratch:
        study = read_study(write_utility(Path(scratch), 15), date(2026, 6, 1))
    study = with_settings(study, "supply", cut_order=2)
    runner, equipment = Runner(), study.equipment
    high = equipment[(equipment["voltage_kv"] == 110) & equipment["type"].isin(["line", "transformer"])]
    feeders = equipment["id"][equipment["id"].str.endswith("F1-S1")]
    for name in (*high.groupby("type")["id"].first(), feeders.iloc[0]):
        area, found = Area(assess(study, runner), [name], runner), what_if(study, None, [name], runner=runner)
        systems = area.system(frozenset([name])), found.summary["after"]
        near, whole = (system["risk"] - found.summary["before"]["risk"] for system in systems)
        print(f"{name} out of {len(equipment):,} assets: the area gives {near / whole:.3f} of the added risk")


if __name__ == "__main__":
    for part in (years, overloaded_years, areas):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
