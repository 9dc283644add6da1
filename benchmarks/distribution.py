"""A generated distribution utility, drawn without node names: its reading, its stored size and its map.

`python -m benchmarks.distribution DIR [SPANS]` writes the study into DIR and runs it.
"""

import sys
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from gridrisk.pipeline import run_study

SPAN_M = 50
TRUNK_SPANS = 100
LATERAL_SPANS = 20
SPANS_IN_A_FEEDER = TRUNK_SPANS + TRUNK_SPANS // 5 * LATERAL_SPANS


def write_study(folder: Path, spans: int) -> None:
    """Feeders side by side. Every fifth pole of a trunk has a fused lateral with two transformers."""
    equipment, loads, sources = [], [], []
    for feeder in range(spans // SPANS_IN_A_FEEDER):
        x, y = np.multiply(divmod(feeder, 32), (5_200, 1_100)).tolist()
        sources.append(f"{x} {y}")
        equipment.append(("breaker", f"{x} {y}"))
        for pole in range(1, TRUNK_SPANS + 1):
            east = x + pole * SPAN_M
            equipment.append(("line", f"LINESTRING ({east - SPAN_M} {y}, {east} {y})"))
            if pole % 20 == 12:
                equipment.append(("disconnector", f"{east} {y}"))
            if pole % 5 == 0:
                poles = [f"{east} {y + step * SPAN_M}" for step in range(LATERAL_SPANS + 1)]
                equipment += [("line", f"LINESTRING ({a}, {b})") for a, b in pairwise(poles)]
                equipment += [("fuse", poles[1]), ("transformer", poles[10]), ("transformer", poles[-1])]
                loads += [poles[10], poles[-1]]
    folder.mkdir(parents=True, exist_ok=True)
    register = pd.DataFrame(equipment, columns=["type", "geometry"]).assign(voltage_kv=11)
    register["installation_year"] = np.random.default_rng(0).integers(1965, 2020, len(register))
    register.to_csv(folder / "equipment.csv", index=False)
    pd.DataFrame({"geometry": loads, "load_mw": 0.04, "customers": 25}).to_csv(
        folder / "load_points.csv", index=False
    )
    pd.DataFrame({"geometry": sources}).to_csv(folder / "sources.csv", index=False)
    (folder / "study.toml").write_text('[reading]\ncrs = "local"\n', encoding="utf-8")


def main(folder: Path, spans: int) -> None:
    """Print the CPU time of the run, and the size of each of its parts."""
    write_study(folder, spans)
    started = time.process_time()
    run = run_study(folder)
    print(f"{len(run.tables['assets']):,} assets: {time.process_time() - started:.0f} s of CPU time")
    for part in sorted(Path(run.summary["run_dir"]).iterdir()):
        size = sum(file.stat().st_size for file in (part, *part.rglob("*")) if file.is_file())
        print(f"{part.name:24}{size / 2**20:8.1f} MB")


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 100_000)
