"""The Aralia fault trees beside SCRAM, in one run.

    python -m benchmarks.faulttree [--quick] [TREE ...]

Needs Debian's `scram`, and GRIDRISK_CASES naming the folder that holds `fault-trees/aralia`. `--quick` leaves
out the counting and ranking of cut sets.

Computing time is CPU time from the tree as read to its exact probability: the least of up to nine runs, taken
in turns. SCRAM cannot skip cut sets, so it gets order limit 1. Its report gives elapsed time, which a busy
machine inflates, so its clock is replaced by the CPU clock; that needs a C compiler, `cc`.
"""

import argparse
import gc
import json
import os
import re
import resource
import subprocess
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory
from time import process_time

from gridrisk.faulttree import FaultTree, read_tree, solve_tree

CPU_CLOCK = """
#include <time.h>
long long _ZNSt6chrono3_V212steady_clock3nowEv(void) { /* std::chrono::steady_clock::now() */
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return now.tv_sec * 1000000000LL + now.tv_nsec;
}
"""
MOST_RUNS, ENOUGH_SECONDS = 9, 1.0


def timed(work, *arguments, **options):
    started = process_time()
    return work(*arguments, **options), process_time() - started


def build_clock(folder: str) -> str:
    """A library that makes SCRAM report CPU time."""
    library = f"{folder}/clock.so"
    subprocess.run(
        ["cc", "-shared", "-fPIC", "-xc", "-", "-o", library], input=CPU_CLOCK, text=True, check=True
    )
    return library


def run_scram(path: Path, clock: str) -> tuple[float, float]:
    """SCRAM's computing time, and the CPU time of its whole process."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = ["scram", "--bdd", "--probability", "true", "--limit-order", "1", path]
    report = subprocess.check_output(command, text=True, timeout=300, env={**os.environ, "LD_PRELOAD": clock})
    process = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    return sum(map(float, re.findall(r"<(?:products|probability)>([^<]+)", report))), process


def race(tree: FaultTree, path: Path, clock: str) -> tuple[float, ...]:
    """gridrisk's time without and with importance measures; SCRAM's computing time and its process's."""
    runs: list[tuple[float, ...]] = []
    while len(runs) < MOST_RUNS and sum(map(sum, runs)) < ENOUGH_SECONDS:
        order = (True, False) if len(runs) % 2 else (False, True)  # The second finds the caches warm.
        ours = {asked: timed(solve_tree, tree, 1, cut_sets=0, importance=asked)[1] for asked in order}
        runs.append((ours[False], ours[True], *run_scram(path, clock)))
    return tuple(map(min, zip(*runs, strict=True)))


def main(clock: str) -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("trees", nargs="*")
    parser.add_argument("--quick", action="store_true")
    options = parser.parse_args()
    folder = Path(os.environ["GRIDRISK_CASES"]) / "fault-trees"
    trees = json.loads((folder / "expected_aralia.json").read_text())["trees"]
    known = {name: tree for name, tree in trees.items() if tree["top_probability"]}
    solve_tree(read_tree(folder / "rrw_infinite.xml"), 1)
    gc.freeze()
    print(
        "tree      probability  matches    reading  computing importance      SCRAM"
        + "  with sets" * (not options.quick)
    )
    ratios: dict[str, list[float]] = {}
    matches, counts, slowest = [], [], 0.0
    for name in options.trees or known:
        path, expected = folder / known[name]["file"], known[name]
        tree, reading = timed(read_tree, path)
        solution, whole = timed(solve_tree, tree, 1, cut_sets=0 if options.quick else 100)
        computing, with_importance, theirs, process = race(tree, path, clock)
        matches.append(f"{solution.probability:.5e}" == f"{expected['top_probability']:.5e}")
        slowest = max(slowest, reading + whole)
        found = {
            "computing": computing / theirs,
            f"computing, where SCRAM takes {'under' if theirs < 0.004 else 'over'} 4 ms": computing / theirs,
            "with gridrisk also finding importance measures": with_importance / theirs,
            "with that and reading, to SCRAM's process": (reading + with_importance) / process,
        }
        if not options.quick:
            found["with gridrisk also counting and ranking all cut sets"] = whole / theirs
            if expected["minimal_cut_sets"]:
                counts.append(solution.cut_set_count == expected["minimal_cut_sets"])
        for label, ratio in found.items():
            ratios.setdefault(label, []).append(ratio)
        times = [reading, computing, with_importance, theirs] + [whole] * (not options.quick)
        columns = "".join(f"{seconds:11.5f}" for seconds in times)
        print(f"{name:9} {solution.probability:.5e}  {matches[-1]!s:7}{columns}", flush=True)
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(f"{sum(matches)} of {len(matches)} match to six digits")
    if counts:
        print(f"{sum(counts)} of {len(counts)} counts of cut sets match")
    print(f"slowest {slowest:.1f} s, peak memory {peak_gb:.2f} GB; gridrisk / SCRAM, geometric mean:")
    for label, values in sorted(ratios.items()):
        print(f"  {geometric_mean(values):.2f} {label} ({len(values)} trees)")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(build_clock(scratch))
