"""Making sure that Ctrl-C ends a command, and that the command says so."""

import _thread
import contextlib
import signal
import sys
import threading
from collections.abc import Iterator
from types import FrameType

from gridrisk.cli.output import note

_AGAIN_SECONDS = 0.05


@contextlib.contextmanager
def ending_on_ctrl_c() -> Iterator[None]:
    """Exit with 130 after Ctrl-C, whatever a library has turned the `KeyboardInterrupt` into.

    Python drops one that lands in a finaliser or in a callback of the compiler, so that one is sent again.
    """
    pressed, earlier_hook = threading.Event(), sys.unraisablehook

    def interrupt(number: int, frame: FrameType | None) -> None:
        pressed.set()
        raise KeyboardInterrupt

    def send_again(dropped: "sys.UnraisableHookArgs") -> None:
        if dropped.exc_type is KeyboardInterrupt:
            threading.Timer(_AGAIN_SECONDS, _thread.interrupt_main).start()
        else:
            earlier_hook(dropped)

    if threading.current_thread() is not threading.main_thread():  # Only that one gets signals.
        yield
        return
    earlier_handler = signal.signal(signal.SIGINT, interrupt)
    sys.unraisablehook = send_again
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, earlier_handler)
        sys.unraisablehook = earlier_hook
        if pressed.is_set():
            note("Interrupted. Earlier results are unchanged.")
            sys.exit(130)
