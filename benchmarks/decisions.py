"""How good plans, ranges of years and local what-ifs are: `python -m benchmarks.decisions [PART]`."""

import sys
import tempfile
from datetime import date
from pathlib import Path

import numpy as np

from benchmarks.utility import write_utility
from gridrisk.pipeline.decisions import what_if
from gridrisk.pipeline.runner import Runner
from gridrisk.study import read_study
from tests.decisions.builders import with_settings
from tests.decisions.test_plan import share_of_best
from tests.decisions.test_trust import shares_inside
from tests.supply.networks import meshed


def plans():
    shares = np.array([share_of_best(seed) for seed in range(20)])
    print(
        f"plan over the best set by brute force, 20 cases: least {shares.min():.4f}, mean {shares.mean():.4f}"
    )


def years():
    shares = np.array([shares_inside(meshed(seed), 2000, seed) for seed in range(5)])
    for name, found in zip(("SAIFI", "SAIDI"), shares.T, strict=True):
        print(f"years inside the 90 % range of {name}, 5 networks: {found.min():.3f} to {found.max():.3f}")


def areas():
    with tempfile.TemporaryDirectory() as scratch:
        study = read_study(write_utility(Path(scratch), 15), date(2026, 6, 1))
    study = with_settings(with_settings(study, "whatif", exact_up_to_assets=0), "supply", cut_order=2)
    runner, equipment = Runner(), study.equipment
    high = equipment[(equipment["voltage_kv"] == 110) & equipment["type"].isin(["line", "transformer"])]
    feeders = equipment["id"][equipment["id"].str.endswith("F1-S1")]
    for name in (*high.groupby("type")["id"].first(), feeders.iloc[0]):
        answers = [
            what_if(study, take_out=[name], exact=exact, runner=runner).summary for exact in (False, True)
        ]
        near, whole = (answer["after"]["risk"] - answer["before"]["risk"] for answer in answers)
        print(f"{name} out of {len(equipment):,} assets: the area gives {near / whole:.3f} of the added risk")


if __name__ == "__main__":
    for part in (plans, years, areas):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
