"""The factor of each equipment type, from failures that may name only a zone or a feeder."""

from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Flags, Floats
from gridrisk.risk.calibration.evidence import UNNAMED
from gridrisk.risk.calibration.fleet import Fleet

_MOST_STEPS, _TOLERANCE = 5000, 1e-9
# Chance gives no failure where this many are expected once in twenty logs.
_MOST_EXPECTED_UNSEEN = 3.0


class TypeFactors(NamedTuple):
    """By type. A factor that is not `adopted` is 1."""

    factor: Floats
    variance: Floats
    """Of the factor, over its square."""
    failures: Floats
    """Those that name an asset of the type, and its share of the others."""
    adopted: Flags


def fit_type_factors(fleet: Fleet, prior_failures: float, place_factors: Floats | float = 1.0) -> TypeFactors:
    """Each θ = (a + k) / (a + e), for a prior weight a, k failures and e expected ones.

    A failure that names no asset is shared among the types by θ·e, so the two steps alternate until they
    agree (expectation-maximisation). The variance follows from the observed information (Louis 1982):
    it is 1 / (a + k) where rows name their asset, and more as far as the log cannot tell types apart.
    """
    evidence, by_asset = fleet.evidence, fleet.expected * place_factors
    expected = fleet.of_type.total(by_asset) + fleet.expected_of_former
    unnamed = np.flatnonzero(np.isin(evidence.level, UNNAMED) & (evidence.failures > 0))
    mixes = evidence.members.only(unnamed).total(fleet.by_type_column(by_asset))
    counts, named, factor = evidence.failures[unnamed], fleet.recorded("failures"), np.ones(len(expected))
    for _ in range(_MOST_STEPS):
        shares = mixes * factor / np.maximum(mixes @ factor, 1e-300)[:, None]
        failures = named + counts @ shares
        factor, before = (prior_failures + failures) / (prior_failures + expected), factor
        if np.allclose(factor, before, rtol=_TOLERANCE, atol=0):
            break
    information = np.diag(prior_failures + named) + (shares.T * counts) @ shares
    if_named = 1 / (prior_failures + failures)
    confusion = np.diag(np.linalg.inv(information)) - if_named
    confusion = confusion * evidence.dispersion(by_asset * (fleet.of_type.spread(factor)))
    logged = np.isin(fleet.types, list(fleet.logged_types)) | (failures >= 1)
    adopted = (expected > 0) & (logged | (expected <= _MOST_EXPECTED_UNSEEN))
    variance = np.minimum(if_named + confusion, 1 / prior_failures)
    return TypeFactors(np.where(adopted, factor, 1.0), variance, failures, adopted)
