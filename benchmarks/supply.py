"""The supply analysis of a generated utility at two sizes, beside a plain failure-effect analysis.

The peer floods the network once for each single fault, as such programs do, and is timed on a sample of
faults whose answers must equal ours. It treats no stuck device, double outage or importance.
"""

import random
import resource
import tempfile
import time
from datetime import date
from pathlib import Path

from benchmarks.utility import write_utility
from gridrisk.study import read_study
from gridrisk.supply import assess_supply, build_structure
from tests.supply.switchyard import NOTHING, Switchyard

SAMPLE = 20


def timed(function, *arguments, **options):
    start = time.process_time()
    return function(*arguments, **options), time.process_time() - start


def peer_seconds(study, assets):
    """The peer's time for all single faults, from a sample."""
    yard, customers = Switchyard(study), study.load_points.set_index("id")["customers"]
    faulting = study.equipment.query("in_network and active_failure_rate_per_year > 0")["id"].tolist()
    start = time.process_time()
    for name in random.Random(0).sample(faulting, SAMPLE):
        tripped = yard.lost(yard.trip(NOTHING, name, "active")[0], NOTHING)
        waiting = yard.lost(yard.isolated(name), frozenset(yard.ties))
        assert customers[list(tripped)].sum() == assets.loc[name, "customers_tripped"], name
        assert customers[list(waiting)].sum() == assets.loc[name, "customers_at_stake"], name
    return (time.process_time() - start) / SAMPLE * len(faulting)


def measure(substations):
    """A study, its result, and the seconds to build and to evaluate. Both sizes list cuts to one order."""
    with tempfile.TemporaryDirectory() as folder:
        study = read_study(write_utility(Path(folder) / "study", substations), date(2026, 1, 1))
    equipment = study.equipment.assign(bad_weather_share=0.04)
    tables = (
        equipment,
        study.load_points,
        study.sources,
        study.settings.supply.model_copy(update={"cut_order": 2}),
    )
    structure, building = timed(build_structure, *tables)
    result, evaluating = timed(assess_supply, structure, *tables)
    return study, result, building, evaluating


def main():
    measure(6)
    totals = []
    print("assets   build s  evaluate s  peak GB  bound MWh   peer s  peer / ours")
    for substations in (30, 300):
        study, result, building, evaluating = measure(substations)
        peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
        peer = peer_seconds(study, result.assets.query("kind == 'equipment'").set_index("id"))
        totals.append(building + evaluating)
        print(
            f"{len(study.equipment):6d} {building:9.1f} {evaluating:11.2f} {peak_gb:8.2f} "
            f"{result.system['eens_bound_mwh']:10.1e} {peer:8.0f} {peer / totals[-1]:12.0f}"
        )
    print(f"Ten times the assets take {totals[1] / totals[0]:.1f} times as long.")


if __name__ == "__main__":
    main()
