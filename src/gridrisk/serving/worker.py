"""The process that holds a run. Unlike a thread it can be stopped, and its memory goes with it."""

import gc
import multiprocessing
import os
import signal
import threading
import time
from datetime import date
from http import HTTPStatus
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING

from gridrisk.problems import InputError
from gridrisk.results.store import Store
from gridrisk.serving.replies import Reply, refusal_of

if TYPE_CHECKING:
    from gridrisk.pipeline.decisions.question import Question


class Worker:
    """One process for one run and day. Its methods raise `EOFError` or `OSError` if it has died."""

    def __init__(self, store: Store, run_id: str, as_of: date) -> None:
        self.basis = (run_id, as_of)
        self.load_seconds: float | None = None
        """How long it took to load the run; None until it has."""
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        self._process = context.Process(target=_work, args=(far_end, store, run_id, as_of), daemon=True)
        self._process.start()
        far_end.close()

    def is_ready(self, wait_seconds: float) -> bool:
        """Whether it has loaded the run, after waiting at most so long."""
        if self.load_seconds is None and self._pipe.poll(wait_seconds):
            self.load_seconds = self._pipe.recv()
        return self.load_seconds is not None

    def is_alive(self) -> bool:
        """Whether the process still runs."""
        return self._process.is_alive()

    def send(self, question: "Question") -> None:
        """Start on a question."""
        self._pipe.send(question)

    def receive(self, wait_seconds: float) -> Reply | None:
        """The reply, or None if it takes longer."""
        return self._pipe.recv() if self._pipe.poll(wait_seconds) else None

    def stop(self) -> None:
        """End the process at once. It writes nothing, so nothing is left half done."""
        self._process.kill()
        self._process.join()
        self._pipe.close()


def _work(pipe: Connection, store: Store, run_id: str, as_of: date) -> None:
    started = time.monotonic()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the service, which then stops this process.
    threading.Thread(target=_end_with_parent, daemon=True).start()
    from gridrisk.serving.held_run import HeldRun  # Slow, so it follows the two lines above.

    try:
        answer = HeldRun(store, run_id, as_of).answer
    except InputError as refused:
        unusable = refusal_of(refused.problems, HTTPStatus.SERVICE_UNAVAILABLE)
        answer = lambda question: unusable  # noqa: E731
    gc.collect()
    gc.freeze()  # The run stays, so later collections need not look through it.
    pipe.send(time.monotonic() - started)
    while True:
        try:
            question = pipe.recv()
        except EOFError:
            return
        pipe.send(answer(question))
        gc.collect()  # The states of a what-if refer to each other, and hold large arrays.


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(0)
