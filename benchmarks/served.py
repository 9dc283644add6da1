"""Served what-ifs against the command and a cold run: `python -m benchmarks.served [PART]`.

The routes are served without Prefect. Each answer is checked against the command's. Needs a POSIX system.
"""

import contextlib
import json
import statistics
import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

import httpx
import pandas as pd
import psutil

from benchmarks.utility import write_utility
from gridrisk.data import copy_example
from gridrisk.results.store import Store
from gridrisk.serving.routes import serve_study
from gridrisk.serving.run_board import RunBoard
from tests.studies import set_cells, write_small_study

DATES = {"from": str(date.today() + timedelta(14)), "to": str(date.today() + timedelta(18))}


def timed(action, *arguments):
    started = time.perf_counter()
    result = action(*arguments)
    return time.perf_counter() - started, result


def command(*words):
    words = [sys.executable, "-m", "gridrisk", *map(str, words), "--json"]
    return json.loads(subprocess.check_output(words, stderr=subprocess.DEVNULL))


def flags(body):
    words = [f"--take-out={name}" for name in body.get("take_out", ())]
    words += [f"--set={cell}={value}" for cell, value in body.get("set", {}).items()]
    return words + [f"--{key}={body[key]}" for key in DATES if key in body]


@contextlib.contextmanager
def serving(study):
    """Yield a function that asks a what-if."""
    with (
        serve_study(study, Store(study / "results"), "127.0.0.1", 0, RunBoard()) as address,
        httpx.Client(base_url=address, timeout=None, trust_env=False) as web,
    ):
        yield lambda body: web.post("api/whatif", json=body).raise_for_status().json()


def compare(study):
    equipment = pd.read_csv(study / "equipment.csv", dtype=str)
    transformer = equipment["id"][equipment["type"] == "transformer"].iloc[0]
    section = equipment["id"][equipment["id"].str.endswith("F1-S1")].iloc[0]
    questions = {
        "a changed value": {"set": {f"{transformer}.repair_hours": 50}},
        "a feeder section out": {"take_out": [section]},
        "the same for five days": {"take_out": [section], **DATES},
    }
    cold_seconds, _ = timed(command, "run", study, "--direct")
    print(f"{len(equipment):,} assets: a cold run takes {cold_seconds:.1f} s")
    with serving(study) as ask:
        for label, body in questions.items():
            served = [timed(ask, body) for _ in range(3)]
            seconds = statistics.median(seconds for seconds, _ in served)
            command_seconds, expected = timed(command, "whatif", study, *flags(body))
            assert all(answer == expected for _, answer in served), label
            shares = (
                f"{seconds / command_seconds:.2f} of the command, {seconds / cold_seconds:.2f} of the run"
            )
            print(f"  {label:24}{seconds:6.2f} s, {shares}", flush=True)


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
