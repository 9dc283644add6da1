"""Runs of a study that go wrong, each in a forked process. Prints their exit statuses."""

import json
import os
import resource
import signal
import sys
import tempfile

from gridrisk.pipeline import run_study
from tests.studies import AS_OF

FILE_EVENTS = {"open", "os.rename", "os.mkdir", "os.remove", "os.rmdir", "os.utime", "fcntl.flock"}


def start(study, prepare=lambda: None):
    if pid := os.fork():
        return pid
    try:
        prepare()
        run_study(study, as_of=AS_OF)
    except BaseException:
        os._exit(1)
    os._exit(0)


def status_of(pid):
    return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])


def on_results_operation(results, action):
    """Call `action` before each operation on the results folder: these are the moments that can do harm."""

    def hook(event, arguments):
        if event in FILE_EVENTS and (event != "open" or str(arguments[0]).startswith(results)):
            action()

    sys.addaudithook(hook)


def kill_after(results, operations):
    left = iter(range(operations))
    on_results_operation(results, lambda: next(left, None) is None and os.kill(os.getpid(), signal.SIGKILL))


def limit_files(size_bytes):
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size_bytes, size_bytes))


def main(study, how, *numbers):
    results, operations = os.path.realpath(f"{study}/results"), []
    with tempfile.TemporaryDirectory() as scratch:
        run_study(study, scratch, AS_OF)  # Imports and compiled code are then warm in every fork.
        on_results_operation(os.path.realpath(scratch), lambda: operations.append(1))
        run_study(study, scratch, AS_OF)
        count = len(operations)
    if how == "together":
        return [status_of(pid) for pid in [start(study) for _ in range(int(numbers[0]))]]
    if how == "fill":
        return [status_of(start(study, lambda n=n: limit_files(int(n)))) for n in numbers]
    return [status_of(start(study, lambda n=n: kill_after(results, int(float(n) * count)))) for n in numbers]


if __name__ == "__main__":
    print(json.dumps(main(*sys.argv[1:])))
