"""Numba's decorators, with the package's options and with types that a checker can follow."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from gridrisk.base.linking import LinkOnlyCompiler
from gridrisk.base.machine_code import MachineCodeCache

Function = TypeVar("Function", bound=Callable[..., Any])

ZERO = cast(int, np.int64(0))
"""For counters that are passed on: Numba would compile the callee once more for a literal 0."""

signed = cast(Callable[[Any], int], np.int64)
"""For sums, and for arguments: Numba compiles a callee once more for each other type or literal."""

unsigned = cast(Callable[[Any], int], np.uint32)
"""For an index in an inner loop: Numba tests a signed index for being negative at every use."""

UnsignedIndices = NDArray[np.uint32]

_LINK_ONLY: dict[str, Any] = {
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "pipeline_class": LinkOnlyCompiler,
}


def compiled(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher: Any = numba.njit(**options)(function)
    dispatcher._cache = MachineCodeCache(dispatcher)
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """Compile a function that only compiled code calls. Its machine code is part of its callers'."""
    return cast(Function, numba.njit(error_model="numpy", **_LINK_ONLY)(function))


def inner(function: Function) -> Function:
    """Compile a kernel of an inner loop. It may not allocate, and in return does not count references."""
    options: dict[str, Any] = {"_nrt": False, **_LINK_ONLY}
    return cast(Function, numba.njit(**options)(function))


def inlined(function: Function) -> Function:
    """Paste a function into its caller. Compiled alone, it would optimise all that it calls once more."""
    return cast(Function, numba.njit(inline="always")(function))
