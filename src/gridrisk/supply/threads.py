"""Spreading a long compiled loop over the machine's cores."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import TypeVar

from gridrisk.base.background import THREADS

T = TypeVar("T")

LEAST_OF_A_SHARE = 2000
_SHARES_A_THREAD = 3


def in_shares(work: Callable[[int, int], T], count: int) -> list[T]:
    """`work(first, last)` for consecutive ranges of the numbers below `count`, in that order.

    The work must give the same for a number whichever range holds it, so that no result depends on the cores.
    """
    shares = min(count // LEAST_OF_A_SHARE, THREADS * _SHARES_A_THREAD)
    if shares < 2:
        return [work(0, count)]
    bounds = pairwise(count * share // shares for share in range(shares + 1))
    with ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(lambda pair: work(*pair), bounds))
