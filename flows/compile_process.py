"""A helper process that compiles one half of the numerical code, by using it on the demo."""

import gc
import sys
from dataclasses import replace
from datetime import date
from importlib.resources import files
from pathlib import Path

from gridrisk.flows.processes import end_with_parent


def main(half: str) -> None:
    end_with_parent(grace_seconds=0)
    gc.set_threshold(100_000)  # Numba keeps nearly all that it allocates, so searching it often is in vain.
    from gridrisk.pipeline.network import Network, structure_of, zones_of
    from gridrisk.settings.capacity import CapacitySettings
    from gridrisk.study import read_study
    from gridrisk.supply import take_out
    from gridrisk.supply.capacity import Capacity, capacity_key, check_capacity

    study = read_study(Path(str(files("gridrisk.data") / "demo")), date.today())
    zoned, tables = zones_of(study, study.equipment), (study.equipment, study.load_points, study.sources)
    # Double overloads and triple cuts take seconds, and need no further code.
    if half == "capacity":
        check_capacity(zoned.zones, *capacity_key(*tables, CapacitySettings(double_outages=False)))
    else:
        structure = structure_of(replace(zoned, cut_order=2))
        Network(zoned.topology, structure, Capacity()).evaluate(study, study.equipment)
        unrated = CapacitySettings(enabled=False)  # The other process compiles the capacity check.
        first = study.equipment["id"].head(1)
        take_out(*tables, first, study.settings.supply, structure=structure, capacity=unrated)


if __name__ == "__main__":
    main(sys.argv[1])
