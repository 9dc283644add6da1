"""Served what-ifs against the command and a cold run: `python -m benchmarks.served [PART]`.

The routes are served without Prefect. Each answer is checked against the command's, and then asked for
again. Times are CPU seconds. Needs a POSIX system.
"""

import contextlib
import json
import subprocess
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path

import httpx
import pandas as pd
import psutil

from benchmarks.utility import write_utility
from gridrisk.data import copy_example
from gridrisk.results.store import Store
from gridrisk.serving.answering import Limits
from gridrisk.serving.routes import serve_study
from gridrisk.serving.run_board import RunBoard
from tests.studies import set_cells, write_small_study

DATES = {"from": str(date.today() + timedelta(14)), "to": str(date.today() + timedelta(18))}
NO_HURRY = Limits(wait_seconds=3600, work_seconds=3600)  # On a busy machine, elapsed time says little.


def cpu_seconds():
    """Of this process's children, living or ended: the commands, and the process that answers."""
    own = psutil.Process()
    return sum(own.cpu_times()[2:4]) + sum(sum(each.cpu_times()[:2]) for each in own.children())


def timed(action, *arguments):
    started = cpu_seconds()
    result = action(*arguments)
    return cpu_seconds() - started, result


def command(*words):
    words = [sys.executable, "-m", "gridrisk", *map(str, words), "--json"]
    return json.loads(subprocess.check_output(words, stderr=subprocess.DEVNULL))


def flags(body):
    words = [f"--take-out={name}" for name in body.get("take_out", ())]
    words += [f"--set={cell}={value}" for cell, value in body.get("set", {}).items()]
    words += [] if body.get("yearly", True) else ["--no-yearly"]
    return words + [f"--{key}={body[key]}" for key in DATES if key in body]


@contextlib.contextmanager
def serving(study):
    """Yield a function that asks a what-if."""
    with (
        serve_study(study, Store(study / "results"), "127.0.0.1", 0, RunBoard(), NO_HURRY) as address,
        httpx.Client(base_url=address, timeout=None, trust_env=False) as web,
    ):
        yield lambda body: web.post("api/whatif", json=body).raise_for_status().json()


def compare(study):
    equipment = pd.read_csv(study / "equipment.csv", dtype=str)
    # The changes must matter: a spare would hide the repair time, and a pole transformer is never overloaded.
    main = (equipment["type"] == "transformer") & (equipment["voltage_kv"].astype(float) >= 110)
    without_spare = equipment[main & (equipment["has_spare"] != "yes")]
    transformer, rating_mva = without_spare[["id", "rating_mva"]].iloc[0]
    section = equipment["id"][equipment["id"].str.endswith("F1-S1")].iloc[0]
    questions = {
        "a repair time": {"set": {f"{transformer}.repair_hours": 50}},
        "a feeder section out": {"take_out": [section], "yearly": False},
        "the same for five days": {"take_out": [section], **DATES, "yearly": False},
        "its yearly indices too": {"take_out": [section]},
        "a halved rating": {"set": {f"{transformer}.rating_mva": float(rating_mva) / 2}},
    }
    cold_seconds, _ = timed(command, "run", study, "--direct")
    print(f"{len(equipment):,} assets: a cold run takes {cold_seconds:.1f} s", flush=True)
    with serving(study) as ask:
        ask({"set": {f"{transformer}.repair_hours": 51}})  # Waits for the run to load.
        for label, body in questions.items():
            seconds, answer = timed(ask, body)
            command_seconds, expected = timed(command, "whatif", study, *flags(body))
            assert answer == expected and answer["after"] != answer["before"], label
            shares = (
                f"{seconds / command_seconds:.2f} of the command, {seconds / cold_seconds:.2f} of the run"
            )
            print(f"  {label:24}{seconds:6.2f} s, {shares}; again {timed(ask, body)[0]:.2f} s", flush=True)


def demo(folder):
    compare(copy_example("demo", folder))


def utility(folder):
    compare(write_utility(folder, 300))


def memory(folder, runs=5, requests=40):
    """No two requests are alike, so anything kept of one would show."""
    study, own = write_small_study(folder), psutil.Process()
    with serving(study) as ask:
        for number in range(runs):
            set_cells(study / "equipment.csv", "L1", repair_hours=10 + number)
            command("run", study, "--direct")
            sizes_mb = []
            for hours in range(1, requests + 1):
                ask({"take_out": ["T1"], "set": {"G1.repair_hours": hours}})
                sizes_mb.append(sum(each.memory_info().rss for each in (own, *own.children())) / 1e6)
            print(f"run {number + 1}: from {sizes_mb[0]:.0f} to {sizes_mb[-1]:.0f} MB in {requests} requests")


if __name__ == "__main__":
    for part in (demo, utility, memory):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            with tempfile.TemporaryDirectory() as scratch:
                part(Path(scratch, "study"))
