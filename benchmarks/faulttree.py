"""The Aralia fault trees beside SCRAM, in one run.

    python -m benchmarks.faulttree [TREE ...]

Needs Debian's `scram`, and GRIDRISK_CASES naming the folder that holds `fault-trees/aralia`.
Computing time runs from the tree as read to its exact probability. SCRAM's is the time in its own report, or
its process's CPU time if that is less; it cannot skip cut sets, so it gets order limit 1. gridrisk's is CPU
time, and includes the importance measures. Runs of under half a second count as the best of three.
"""

import gc
import json
import os
import re
import resource
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean
from time import process_time

from gridrisk.faulttree import read_tree, solve_tree


def timed(work, *arguments, **options):
    started = process_time()
    return work(*arguments, **options), process_time() - started


def run_scram(path: Path) -> tuple[float, float]:
    """SCRAM's computing time, and the CPU time of its whole process."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = ["scram", "--bdd", "--probability", "true", "--limit-order", "1", path]
    report = subprocess.run(command, capture_output=True, text=True, check=True, timeout=300).stdout
    process = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    return min(sum(map(float, re.findall(r"<(?:products|probability)>([^<]+)", report))), process), process


def best(measure, *arguments) -> tuple[float, ...]:
    runs = [measure(*arguments)]
    runs += [measure(*arguments) for _ in range(2 if runs[0][0] < 0.5 else 0)]
    return tuple(map(min, zip(*runs, strict=True)))


def main() -> None:
    folder = Path(os.environ["GRIDRISK_CASES"]) / "fault-trees"
    trees = json.loads((folder / "expected_aralia.json").read_text())["trees"]
    known = {name: tree for name, tree in trees.items() if tree["top_probability"]}
    solve_tree(read_tree(folder / "rrw_infinite.xml"), 1)
    gc.freeze()
    print("tree      probability  matches   reading computing with sets     SCRAM")
    ratios, matches, counts, slowest = [], 0, [], 0.0
    for name in sys.argv[1:] or known:
        path, expected = folder / known[name]["file"], known[name]
        tree, reading = timed(read_tree, path)
        solution, with_sets = timed(solve_tree, tree, 1)
        (computing,) = best(lambda tree: timed(solve_tree, tree, 1, cut_sets=0)[1:], tree)
        scram, scram_process = best(run_scram, path)
        agrees = f"{solution.probability:.5e}" == f"{expected['top_probability']:.5e}"
        matches, slowest = matches + agrees, max(slowest, reading + with_sets)
        if expected["minimal_cut_sets"]:
            counts.append(solution.cut_set_count == expected["minimal_cut_sets"])
        ratios.append((computing / scram, with_sets / scram, (reading + with_sets) / scram_process))
        times = "".join(f"{seconds:10.4f}" for seconds in (reading, computing, with_sets, scram))
        print(f"{name:9} {solution.probability:.5e}  {agrees!s:7}{times}")
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(f"{matches} of {len(ratios)} match to six digits, {sum(counts)} of {len(counts)} cut set counts")
    print(f"slowest {slowest:.1f} s, peak memory {peak_gb:.2f} GB; gridrisk / SCRAM, geometric mean:")
    labels = ("computing", "with the count and the 100 heaviest cut sets", "with reading, to SCRAM's process")
    for label, values in zip(labels, zip(*ratios, strict=True), strict=True):
        print(f"  {geometric_mean(values):.2f} {label}")


if __name__ == "__main__":
    main()
