"""Switched feeders beside the utility of 100,000 assets: `python -m benchmarks.switched_feeders`.

Both are cold runs. GRIDRISK_CASES names the folder of reference cases.
"""

import os
import tempfile
from pathlib import Path

from benchmarks.scale import measure
from benchmarks.utility import write_utility


def main():
    feeders = Path(os.environ["GRIDRISK_CASES"], "shapes/switched-feeders-10k")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_utility(folder / "utility")
        measure("run", write_utility(folder / "compiling", 12), "--direct")
        utility_s, feeders_s = (
            measure("run", study, "--direct", "--out", folder / f"results of {study.name}")[0]["cpu_s"]
            for study in (folder / "utility", feeders)
        )
    print(f"CPU: utility {utility_s:.0f} s, feeders {feeders_s:.0f} s, ratio {feeders_s / utility_s:.2f}")


if __name__ == "__main__":
    main()
