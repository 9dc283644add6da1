"""This code beside an earlier release: `python -m benchmarks.release PYTHON_OF_THE_RELEASE [first|utility]`.

It times the first demo with nothing compiled, a cold run of the generated utility, and a rerun after one
changed row. Needs a POSIX system and an otherwise idle machine.
"""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.scale import AS_OF, changes
from benchmarks.utility import write_utility
from tests.studies import rewrite_rows


def timed(python, home, *words):
    """The elapsed and the CPU seconds of a command that keeps all its caches under `home`."""
    folders = {name: str(home / name) for name in ("NUMBA_CACHE_DIR", "GRIDRISK_HOME", "PREFECT_HOME")}
    started, before = time.perf_counter(), resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [python, "-m", "gridrisk", *map(str, words)]
    subprocess.run(command, env=os.environ | folders, cwd=home, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.perf_counter() - started, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def measure(python, home, utility):
    """Yield each run's label and times. The demo leaves compiled code for the runs after it."""
    yield "first demo", timed(python, home, "demo")
    if utility is not None:
        study = shutil.copytree(utility, home / "utility")
        run = ("run", study, "--direct", "--as-of", AS_OF)
        yield "cold utility", timed(python, home, *run)
        rewrite_rows(*changes(study)[1]["another age and repair time"])
        yield "rerun", timed(python, home, *run)


def main(release, until="utility"):
    with tempfile.TemporaryDirectory() as scratch:
        utility = write_utility(Path(scratch, "utility"), 300) if until == "utility" else None
        runs = [
            measure(python, Path(tempfile.mkdtemp(dir=scratch)), utility)
            for python in (release, sys.executable)
        ]
        for (label, old), (_, new) in zip(*runs, strict=True):
            figures = (
                f"{kind} {b:.0f} s / {a:.0f} s = {b / a:.2f}"
                for kind, a, b in zip(("elapsed", "CPU"), old, new, strict=True)
            )
            print(f"{label:14}", *figures, sep="   ", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
