"""Doing something on another thread until its result is needed."""

import contextvars
import os
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

T = TypeVar("T")

THREADS = min(os.cpu_count() or 1, 4)
"""How many share one job. Each holds its own working memory."""


def in_background(work: Callable[[], T]) -> Callable[[], T]:
    """Start the work, and return a function that waits for it. Unlike a pool's, it never delays an exit."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=contextvars.copy_context().run, args=(run,), daemon=True).start()
    return future.result
