"""A generated utility's cold run, reruns and what-ifs: `python -m benchmarks.scale [ROUNDS]`.

Each run is a process of its own, with compiled code already on disk. The table has the medians over the
rounds, and each ratio is to the cold run of the same round. Needs a POSIX system.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from benchmarks.utility import write_utility
from tests.studies import rewrite_rows

AS_OF = "2026-06-01"
COLD = "100,000 assets, cold"


def measure(*words):
    """Run a command, and return what it cost and its JSON."""
    started = time.perf_counter()
    command = [sys.executable, "-m", "gridrisk", *map(str, words), "--json", "--as-of", AS_OF]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    cost = {"elapsed_s": time.perf_counter() - started, "cpu_s": usage.ru_utime + usage.ru_stime}
    return cost | {"peak_gb": usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)}, json.loads(
        output
    )


def named(rows, name):
    return next(row for row in rows if row["id"] == name)


def changes(study):
    """The what-ifs by their options, and the edits by their file and what is done to its rows."""
    equipment = pd.read_csv(study / "equipment.csv", dtype=str)
    transformer, line = (
        equipment.query(f"type == '{kind}' and voltage_kv == '110'")["id"].iloc[0]
        for kind in ("transformer", "line")
    )
    tie = equipment.dropna(subset="normally_open").query("type == 'disconnector'")["id"].iloc[0]
    load = pd.read_csv(study / "load_points.csv", dtype=str)["id"].iloc[0]
    questions = {
        "another repair time": ("--set", f"{transformer}.repair_hours=50"),
        "a transformer out": ("--take-out", transformer),
        "a 110 kV line out": ("--take-out", line),
        "a transformer out for five days": ("--take-out", transformer, "--from", AS_OF, "--to", "2026-06-05"),
    }
    register, weather = study / "equipment.csv", min((study / "weather").iterdir())

    def cells(path, row, **values):
        return path, lambda rows: named(rows, row).update(values)

    edits = {
        "another age and repair time": cells(register, transformer, installation_year=1961, repair_hours=99),
        "another failure rate": cells(register, transformer, failure_rate_per_year=0.1),
        "another day of weather": (weather, lambda rows: rows[100].update(TMAX=150)),
        "another rating": cells(register, transformer, rating_mva=11),
        "another peak load": cells(study / "load_points.csv", load, peak_mw=0.1),
        "another control of a tie": cells(register, tie, control="remote"),
        "a tie closed": cells(register, tie, normally_open="no"),
        "a 110 kV line opened": cells(register, line, normally_open="yes"),
        "a 110 kV line removed": (register, lambda rows: rows.remove(named(rows, line))),
        "a 110 kV line added": (register, lambda rows: rows.append(named(rows, line) | {"id": "NEW"})),
    }
    return questions, edits


def one_round(small, large):
    """Yield each run's label, cost and JSON."""
    for label, study in (("10,000 assets, cold", small), (COLD, large)):
        shutil.rmtree(study / "results", ignore_errors=True)
        yield label, *measure("run", study, "--direct")
    questions, edits = changes(large)
    for label, words in questions.items():
        yield f"whatif, {label}", *measure("whatif", large, *words)
    for label, (path, edit) in edits.items():
        original = path.read_bytes()
        rewrite_rows(path, edit)
        yield f"rerun, {label}", *measure("run", large, "--direct")
        path.write_bytes(original)


def main(rounds=1):
    costs, steps = [], []
    with tempfile.TemporaryDirectory() as scratch:
        small, large = (write_utility(Path(scratch, str(count)), count) for count in (30, 300))
        for _ in one_round(small, write_utility(Path(scratch, "compiling"), 12)):
            pass
        for number in range(rounds):
            for label, cost, answer in one_round(small, large):
                print(f"{label:42}", *(f"{value:6.1f} {name}" for name, value in cost.items()), flush=True)
                costs.append({"round": number, "run": label} | cost)
                steps += [{"run": label} | answer["step_seconds"]] if "step_seconds" in answer else []
    table = pd.DataFrame(costs).set_index(["run", "round"])
    shares = table[["elapsed_s", "cpu_s"]].div(table.loc[COLD], level="round")[["elapsed_s", "cpu_s"]]
    table = table.join(shares.set_axis(["elapsed_share", "cpu_share"], axis=1))
    print(table.groupby("run", sort=False).median().round(2).to_string())
    print(pd.DataFrame(steps).groupby("run", sort=False).median().round(1).T.to_string(na_rep=""))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
