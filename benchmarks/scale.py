"""A whole direct run of a generated utility, beside one a tenth its size: `python -m benchmarks.scale`.

Each run is a process of its own, with compiled code already on disk. Needs a POSIX system.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from benchmarks.utility import write_utility
from tests.studies import set_cells

AS_OF = "2026-06-01"


def measure(label, *words):
    """Run a command, print what it cost, and return its CPU seconds and its JSON."""
    started = time.perf_counter()
    command = [sys.executable, "-m", "gridrisk", *map(str, words), "--json", "--as-of", AS_OF]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    cpu_seconds, wall_seconds = usage.ru_utime + usage.ru_stime, time.perf_counter() - started
    gigabytes = usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    print(f"{label:40} {cpu_seconds:6.1f} s CPU {wall_seconds:6.1f} s wall {gigabytes:5.2f} GB", flush=True)
    return cpu_seconds, json.loads(output)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        small, large = (write_utility(Path(scratch, str(count)), count) for count in (30, 300))
        measure("warming up", "run", small, "--direct", "--out", Path(scratch, "warm"))
        tenth, _ = measure("10,000 assets, cold", "run", small, "--direct")
        cold, summary = measure("100,000 assets, cold", "run", large, "--direct")
        print(f"  {cold / tenth:.1f} times the small one")
        for step, seconds in summary["step_seconds"].items():
            print(f"  {step:20} {seconds:5.1f} s")

        equipment = pd.read_csv(large / "equipment.csv", dtype=str)
        transformer = equipment.query("type == 'transformer' and voltage_kv == '110'")["id"].iloc[0]
        tie = equipment.dropna(subset="normally_open").query("type == 'disconnector'")["id"].iloc[0]
        for label, words in (
            ("whatif, another repair time", ("--set", f"{transformer}.repair_hours=50")),
            ("whatif, a transformer out", ("--take-out", transformer)),
            ("whatif, the same with --exact", ("--take-out", transformer, "--exact")),
        ):
            print(f"  {measure(label, 'whatif', large, *words)[0] / cold:.2f} of the cold run")
        load = pd.read_csv(large / "load_points.csv", dtype=str)["id"].iloc[0]
        for label, table, row, cells in (
            (
                "age and repair time",
                "equipment",
                transformer,
                {"installation_year": 1961, "repair_hours": 99},
            ),
            ("failure rate", "equipment", transformer, {"failure_rate_per_year": 0.1}),
            ("rating", "equipment", transformer, {"rating_mva": 11}),
            ("peak load", "load_points", load, {"peak_mw": 0.1}),
            ("control of a tie", "equipment", tie, {"control": "remote"}),
        ):
            path = large / f"{table}.csv"
            original = path.read_bytes()
            set_cells(path, row, **cells)
            seconds, _ = measure(f"rerun, another {label}", "run", large, "--direct")
            print(f"  {seconds / cold:.2f} of the cold run")
            path.write_bytes(original)


if __name__ == "__main__":
    main()
