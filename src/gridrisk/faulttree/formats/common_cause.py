"""Common-cause groups of Open-PSA, expanded into independent events (Mosleh et al., NUREG/CR-4780)."""

import math
from collections.abc import Sequence
from itertools import combinations

from gridrisk.faulttree.tree import RefusedError

_MAX_MEMBERS = 10


def first_level(model: str, size: int) -> int:
    """The number of members to which a model's first factor refers."""
    levels = {"beta-factor": size, "MGL": 2, "alpha-factor": 1, "phi-factor": 1}
    if model not in levels:
        raise RefusedError(f"the common-cause model must be one of {', '.join(levels)}")
    return levels[model]


def shares(model: str, members: Sequence[str], factors: Sequence[float]) -> dict[tuple[str, ...], float]:
    """For each set of members that can fail together, its probability as a share of one member's total."""
    size = len(members)
    if size < 2 or (size > _MAX_MEMBERS and model != "beta-factor"):
        raise RefusedError(f"a common-cause group needs from 2 to {_MAX_MEMBERS} members")
    if not 1 <= len(factors) <= size - first_level(model, size) + 1 or not all(0 <= f <= 1 for f in factors):
        raise RefusedError("there must be at most one factor for each level, from 0 to 1")
    if model == "beta-factor":
        by_size = {1: 1 - factors[0], size: factors[0]}
    elif model == "MGL":
        chain = [*factors, 0.0]
        by_size = {
            k: math.prod(chain[: k - 1]) * (1 - chain[k - 1]) / math.comb(size - 1, k - 1)
            for k in range(1, len(chain) + 1)
        }
    elif model == "alpha-factor" and any(factors):
        total = sum(k * alpha for k, alpha in enumerate(factors, 1))
        by_size = {k: k * alpha / total / math.comb(size - 1, k - 1) for k, alpha in enumerate(factors, 1)}
    elif abs(sum(factors) - 1) <= 1e-4:
        by_size = dict(enumerate(factors, 1))
    else:
        raise RefusedError("the factors must add up to 1")
    return {together: share for k, share in by_size.items() for together in combinations(members, k)}
