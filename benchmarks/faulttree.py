"""The Aralia fault trees beside SCRAM, in one run.

    python -m benchmarks.faulttree [--quick] [TREE ...]

Needs Debian's `scram`, and GRIDRISK_CASES naming the folder that holds `fault-trees/aralia`.

Computing time is CPU time from the tree as read to its exact probability: the least of up to nine runs, taken
in turns. SCRAM cannot skip cut sets, so it gets order limit 1. Its report gives elapsed time, which a busy
machine inflates, so its clock is replaced by the CPU clock; that needs a C compiler, `cc`.

Unless `--quick` is given, `gridrisk faulttree FILE --json` also runs once for each tree, as a new process. It
does more than SCRAM is asked to: it counts the cut sets of all orders, and lists the 100 heaviest.
"""

import argparse
import gc
import json
import os
import re
import resource
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory
from time import process_time

from gridrisk.faulttree import FaultTree, read_tree, solve_tree
from gridrisk.faulttree.solve import load_solvers

CPU_CLOCK = """
#include <time.h>
long long _ZNSt6chrono3_V212steady_clock3nowEv(void) { /* std::chrono::steady_clock::now() */
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return now.tv_sec * 1000000000LL + now.tv_nsec;
}
"""
MOST_RUNS, ENOUGH_SECONDS = 9, 1.0


def build_clock(folder: str) -> str:
    """A library that makes SCRAM report CPU time."""
    library = f"{folder}/clock.so"
    command = ["cc", "-shared", "-fPIC", "-xc", "-", "-o", library]
    subprocess.run(command, input=CPU_CLOCK, text=True, check=True)
    return library


def run_process(command: list, **variables: str) -> tuple[str, float]:
    """A program's output and CPU time."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    output = subprocess.check_output(command, text=True, timeout=600, env=os.environ | variables)
    return output, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def run_scram(path: Path, clock: str) -> tuple[float, float]:
    """SCRAM's computing time, and the CPU time of its whole process."""
    command = ["scram", "--bdd", "--probability", "true", "--limit-order", "1", path]
    report, process = run_process(command, LD_PRELOAD=clock)
    return sum(map(float, re.findall(r"<(?:products|probability)>([^<]+)", report))), process


def race(tree: FaultTree, path: Path, clock: str) -> tuple[float, list[tuple[float, ...]]]:
    """gridrisk's probability; and for each run its computing time, SCRAM's, and that of SCRAM's process."""
    runs: list[tuple[float, ...]] = []
    while len(runs) < MOST_RUNS and sum(map(sum, runs)) < ENOUGH_SECONDS:
        started = process_time()
        solution = solve_tree(tree, 1, cut_sets=0, importance=False)
        runs.append((process_time() - started, *run_scram(path, clock)))
    return solution.probability, runs


def main(clock: str) -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("trees", nargs="*")
    parser.add_argument("--quick", action="store_true")
    options = parser.parse_args()
    folder = Path(os.environ["GRIDRISK_CASES"]) / "fault-trees"
    trees = json.loads((folder / "expected_aralia.json").read_text())["trees"]
    known = {name: tree for name, tree in trees.items() if tree["top_probability"]}
    load_solvers(read_tree(folder / "rrw_infinite.xml"))
    gc.freeze()
    print(
        "tree      probability  matches   gridrisk      SCRAM"
        + "    command    process" * (not options.quick)
    )
    ratios: dict[str, list[float]] = {}
    matches, counts, slowest = [], [], 0.0
    for name in options.trees or known:
        path, expected = folder / known[name]["file"], known[name]
        probability, runs = race(read_tree(path), path, clock)
        ours, theirs, _ = map(min, zip(*runs, strict=True))
        size = "under" if theirs < 0.004 else "over"
        found = dict.fromkeys(["computing", f"computing, where SCRAM takes {size} 4 ms"], ours / theirs)
        times = [ours, theirs]
        if not options.quick:  # One run of each, since the least of many would favour SCRAM.
            output, process = run_process([sys.executable, "-m", "gridrisk", "faulttree", path, "--json"])
            result = json.loads(output)
            probability, slowest = result["probability"], max(slowest, process)
            found["the command's `seconds`, with importance and cut sets"] = result["seconds"] / runs[-1][1]
            found["the command's whole process, to SCRAM's"] = process / runs[-1][2]
            times += result["seconds"], process
            if expected["minimal_cut_sets"]:
                counts.append(result["cut_set_count"] == expected["minimal_cut_sets"])
        matches.append(f"{probability:.5e}" == f"{expected['top_probability']:.5e}")
        for label, ratio in found.items():
            ratios.setdefault(label, []).append(ratio)
        columns = "".join(f"{seconds:11.5f}" for seconds in times)
        print(f"{name:9} {probability:.5e}  {matches[-1]!s:7}{columns}", flush=True)
    print(f"{sum(matches)} of {len(matches)} match to six digits")
    if not options.quick:
        peak_gb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 2**20
        print(f"{sum(counts)} of {len(counts)} counts of cut sets match")
        print(f"slowest command {slowest:.1f} s; peak memory of either program {peak_gb:.2f} GB")
    print("gridrisk / SCRAM, geometric mean:")
    for label, values in sorted(ratios.items()):
        print(f"  {geometric_mean(values):.2f} {label} ({len(values)} trees)")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(build_clock(scratch))
