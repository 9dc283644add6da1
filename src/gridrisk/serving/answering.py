"""The queue of what-ifs, answered one at a time from the newest run."""

import contextlib
import logging
import queue
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import dataclass, field
from http import HTTPStatus
from pathlib import Path

from gridrisk.pipeline.decisions.question import Question
from gridrisk.results.store import Store
from gridrisk.serving.replies import Reply, refusal
from gridrisk.serving.worker import Worker
from gridrisk.study.clock import local_today

_GLANCE_SECONDS = 0.2
_IDLE_SECONDS = 2.0
_log = logging.getLogger("gridrisk")


@dataclass(frozen=True)
class Limits:
    """Past these, a request is refused."""

    body_bytes: int = 64 * 1024
    body_seconds: float = 10
    """For the body to arrive."""
    waiting: int = 32
    wait_seconds: float = 300
    """In the queue, and for a run to load."""
    work_seconds: float = 120


@dataclass(frozen=True)
class Job:
    """A question in the queue. Whoever no longer wants its reply sets `abandoned`."""

    question: Question
    reply: Future[Reply] = field(default_factory=Future)
    abandoned: threading.Event = field(default_factory=threading.Event)
    received: float = field(default_factory=time.monotonic)


class Answerer:
    """Keeps a worker on the newest run, and replaces it after a new run, a crash or a question too long."""

    def __init__(self, folder: Path, store: Store, limits: Limits) -> None:
        self.limits = limits
        self._folder, self._store = folder, store
        self._jobs: queue.Queue[Job | None] = queue.Queue(limits.waiting)
        self._worker: Worker | None = None
        self._stopping = threading.Event()

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """Answer in the background."""
        thread = threading.Thread(target=self._serve, daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._stopping.set()
            with contextlib.suppress(queue.Full):
                self._jobs.put_nowait(None)
            thread.join()

    def submit(self, question: Question) -> Job:
        """Queue a question. If the queue is full, the job has its refusal at once."""
        job = Job(question)
        try:
            self._jobs.put_nowait(job)
        except queue.Full:
            message = f"{self.limits.waiting} what-ifs are waiting already. Ask again shortly."
            job.reply.set_result(refusal(HTTPStatus.TOO_MANY_REQUESTS, "queue-full", message))
        return job

    def _serve(self) -> None:
        while not self._stopping.is_set():
            try:
                job = self._jobs.get(timeout=_IDLE_SECONDS)
            except queue.Empty:
                with contextlib.suppress(OSError):  # The next question tries again, and reports it.
                    self._follow_newest_run()
                continue
            if job is not None:
                job.reply.set_result(self._reply_to(job))
        self._drop_worker()

    def _reply_to(self, job: Job) -> Reply:
        try:
            if self._worker and not self._worker.is_alive():
                self._drop_worker()
            if (worker := self._follow_newest_run()) is None:
                message = "There are no results yet. Ask again after the first run."
                return refusal(HTTPStatus.SERVICE_UNAVAILABLE, "no-run", message)
            while self._is_wanted(job) and time.monotonic() - job.received < self.limits.wait_seconds:
                if worker.is_ready(_GLANCE_SECONDS):
                    return self._work_on(job, worker)
        except (EOFError, OSError) as failure:
            _log.warning("The process for what-ifs ended: %r", failure)
            self._drop_worker()
            message = "The calculation ended unexpectedly, perhaps for lack of memory. Ask again."
            return refusal(HTTPStatus.INTERNAL_SERVER_ERROR, "failed", message)
        message = f"The what-if waited {self.limits.wait_seconds:g} s for its turn. Ask again later."
        return refusal(HTTPStatus.SERVICE_UNAVAILABLE, "busy", message)

    def _work_on(self, job: Job, worker: Worker) -> Reply:
        """An abandoned question is left to finish for as long as a new worker would take to load."""
        worker.send(job.question)
        started = time.monotonic()
        while (reply := worker.receive(_GLANCE_SECONDS)) is None:
            allowed = self.limits.work_seconds
            if job.abandoned.is_set():
                allowed = min(allowed, worker.load_seconds or 0)
            if self._stopping.is_set() or time.monotonic() - started > allowed:
                self._drop_worker()
                message = f"The what-if was stopped after {allowed:g} s. `gridrisk whatif` has no such limit."
                return refusal(HTTPStatus.GATEWAY_TIMEOUT, "too-slow", message)
        return reply

    def _is_wanted(self, job: Job) -> bool:
        return not (job.abandoned.is_set() or self._stopping.is_set())

    def _follow_newest_run(self) -> Worker | None:
        """Ages count to today, as they do for the command, so a new day needs a new worker too."""
        if not (run_ids := self._store.run_ids()):
            return None
        basis = (run_ids[-1], local_today(self._folder))
        if self._worker is None or self._worker.basis != basis:
            self._drop_worker()
            self._worker = Worker(self._store, *basis)
        return self._worker

    def _drop_worker(self) -> None:
        if self._worker is not None:
            self._worker.stop()
        self._worker = None
