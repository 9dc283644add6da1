"""Numba's decorator, with the package's options and with types that a checker can follow.

Numba notices changes only in the file of a cached function: after editing a kernel that lives in another
file, delete this package's `__pycache__`.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

ZERO = cast(int, np.int64(0))
"""For counters that are passed on: numba would compile the callee once more for a literal 0."""


def compiled(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def kernel(function: Function) -> Function:
    """Compile a function that only compiled code calls. It needs no wrappers, which shortens compilation."""
    options: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return cast(Function, numba.njit(**options)(function))


def inner(function: Function) -> Function:
    """Compile a kernel of an inner loop. It may not allocate, and in return does not count references."""
    options: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(**options)(function))
