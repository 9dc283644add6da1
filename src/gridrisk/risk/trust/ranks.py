"""How far the top assets' ranks move when the failure rates are uncertain."""

import numpy as np
import pandas as pd

from gridrisk.risk.trust.years import central_range
from gridrisk.settings.decisions import TrustSettings

_NORMAL_95 = 1.6448536269514722
_MOST_RIVALS, _MOST_DRAWS, _WORK = 10_000, 2000, 4_000_000
_TOP = 10


def rank_ranges(assets: pd.DataFrame, settings: TrustSettings, rng: np.random.Generator) -> pd.DataFrame:
    """The ranges of risk and rank of the first assets of a ranking.

    An asset's risk is proportional to its failure rate. Each rate is drawn from a lognormal distribution
    with the register's as its median; half the variance is the asset's own, and half is shared by its type.
    """
    rivals = assets.iloc[np.flatnonzero(assets["risk"] > 0)[:_MOST_RIVALS]]
    top, draws = min(settings.top_assets, len(rivals)), min(_MOST_DRAWS, _WORK // max(len(rivals), 1))
    table = rivals.head(top)[["rank", "id", "name", "type", "risk"]].reset_index(drop=True)
    kinds, names = pd.factorize(rivals["type"], sort=True)
    factor = np.where(rivals["uses_default"], settings.default_error_factor, settings.rate_error_factor)
    logs = rng.standard_normal((draws, len(rivals)))
    logs += rng.standard_normal((draws, len(names))).take(kinds, axis=1)
    logs *= np.log(factor) / _NORMAL_95 / np.sqrt(2)
    logs += np.log(rivals["risk"].to_numpy(float))
    top_logs = logs[:, :top].copy()
    logs.sort(axis=1)
    below = [row.searchsorted(own, side="right") for row, own in zip(logs, top_logs, strict=True)]
    ranks = len(rivals) + 1 - np.array(below).T
    risk_low, _, risk_high = np.exp(central_range(top_logs.T, settings.coverage))
    rank_low, _, rank_high = central_range(ranks, settings.coverage).astype(np.int64)
    return table.assign(
        risk_low=risk_low,
        risk_high=risk_high,
        rank_low=np.minimum(rank_low, table["rank"]),
        rank_high=np.maximum(rank_high, table["rank"]),
        top_share=(ranks <= _TOP).mean(axis=1),
    )
