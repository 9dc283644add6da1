"""A decorator for compiled functions that have one caller."""

from typing import cast

import numba

from gridrisk.network.compiled import Function


def inlined(function: Function) -> Function:
    """Paste a function into its caller. Compiled alone, it would optimise all that it calls once more."""
    return cast(Function, numba.njit(inline="always")(function))
