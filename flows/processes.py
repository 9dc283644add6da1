"""Helper processes that never outlive gridrisk, even when it is killed."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from typing import IO

import psutil

STOP_SECONDS = 20


@contextlib.contextmanager
def helper_process(
    module: str, arguments: Sequence[str], environment: Mapping[str, str], log: IO[bytes]
) -> Iterator[subprocess.Popen[bytes]]:
    """Run a module that calls `end_with_parent`. It is out of Ctrl-C's reach, so that we stop it in order."""
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", module, *arguments],
        stdin=subprocess.PIPE,
        stdout=log,
        stderr=log,
        env={**os.environ, **environment},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
    try:
        yield process
    finally:
        assert process.stdin is not None
        family = _descendants(process.pid)
        process.stdin.close()
        try:
            process.wait(STOP_SECONDS + 5)
        except (subprocess.TimeoutExpired, KeyboardInterrupt):
            process.kill()
            process.wait()
        _kill(family)


def end_with_parent(grace_seconds: float) -> None:
    """End this process and its children when the parent's end of standard input closes.

    The process is first interrupted, and has `grace_seconds` to finish by itself.
    """
    lifeline = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # Children must not inherit a pipe that is being read.

    def watch() -> None:
        os.read(lifeline, 1)
        family = _descendants(os.getpid())
        if grace_seconds:
            signal.raise_signal(signal.SIGTERM)
            threading.Event().wait(grace_seconds)
        _kill(family + _descendants(os.getpid()))
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


def kill_children() -> None:
    """End every process that this one started, and theirs."""
    _kill(_descendants(os.getpid()))


def _descendants(pid: int) -> list[psutil.Process]:
    try:
        return psutil.Process(pid).children(recursive=True)
    except psutil.Error:
        return []


def _kill(processes: list[psutil.Process]) -> None:
    for process in processes:
        with contextlib.suppress(psutil.Error):
            process.kill()
