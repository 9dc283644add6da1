"""Shortening the first run, which has to compile the numerical code."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from gridrisk.base.home import machine_code_folder
from gridrisk.flows.processes import helper_process


@contextlib.contextmanager
def compiling_ahead() -> Iterator[None]:
    """If nothing is compiled yet, compile in two other processes while the block runs.

    The block loads what they have finished, and waits for what one of them is working on.
    """
    folder = machine_code_folder()
    with contextlib.ExitStack() as stack:
        if folder is not None and not any(folder.glob("*.nbc")) and (os.cpu_count() or 1) > 1:
            nowhere = stack.enter_context(Path(os.devnull).open("wb"))
            for half in ("capacity", "cuts"):
                stack.enter_context(helper_process("gridrisk.flows.compile_process", [half], {}, nowhere))
        yield
