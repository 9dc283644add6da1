"""Fitting the curve to the daily counts of an outage log."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import gammaln

from gridrisk.base.arrays import Floats
from gridrisk.outlook.curve import Factor
from gridrisk.outlook.drivers import Drivers, find_drivers
from gridrisk.outlook.norms import WET_DAYS
from gridrisk.outlook.ranges import count_shape
from gridrisk.outlook.rates import Site, split_rates
from gridrisk.settings import Settings
from gridrisk.settings.outlook import Curve

LEVEL_DAYS = 365
_FEWEST_LEVEL_DAYS = 60
_LEAST_CAP = 2.0  # In a sparse log the 95th percentile is 0.
_MOST_STATIONS = 5
_SIGNED = ("season_sine", "season_cosine")
# The prior's standard deviation: of the signed coefficients, and of the logarithms of the others.
_PRIOR_SD, _EXPONENT_PRIOR_SD = 0.2, 0.15
_MOST_STEPS, _MOST_EXPONENT_STEPS = 15, 5
_RECENT_HALF_LIFE_DAYS, _RECENT_PRIOR_DAYS = 14, 10


def log_levels(faults: "pd.Series[float]") -> "pd.Series[float]":
    """For each logged day, the level of the log up to the day before; NaN while that is too short."""
    logged = faults.dropna()
    counts = np.asarray(logged, np.float64)
    levels = [level_of(counts[:day]) if day >= _FEWEST_LEVEL_DAYS else np.nan for day in range(len(counts))]
    return pd.Series(levels, logged.index, float)


def level_of(counts: Floats) -> float:
    """The mean of the last 365 counts, each capped at their 95th percentile so that no storm sets it."""
    recent = np.sort(counts[-LEVEL_DAYS:])
    cap = max(recent[int(0.95 * (len(recent) - 1))], _LEAST_CAP)
    return float(max(np.minimum(recent, cap).sum(), 0.5) / len(recent))


def recent_factors(faults: "pd.Series[float]", predicted: Floats, dates: pd.DatetimeIndex) -> Floats:
    """For each of `dates`, how the weeks before it ran against their predictions. It is 1 without any.

    A day's weight halves in two weeks, and a storm that was missed counts for little more than three days.
    """
    ratios = np.minimum(faults, 3 * predicted + 2) / predicted
    days = pd.DataFrame({"ratio": ratios, "count": 1.0}).reindex(
        pd.date_range(min(faults.index[0], dates[0]), dates[-1]), fill_value=0.0
    )
    sums = days.ewm(halflife=_RECENT_HALF_LIFE_DAYS).sum().shift(fill_value=0.0) + _RECENT_PRIOR_DAYS
    return (sums["ratio"] / sums["count"])[dates].to_numpy(float)


@dataclass(frozen=True, eq=False)
class Territory:
    """A whole network's exposure to the weather of some consecutive days."""

    dates: pd.DatetimeIndex
    stations: list[tuple[Site, Drivers, Floats]]
    """With each, its shares of the network's failure rate, by part."""
    storm_failure_share: float

    def factor(self, curve: Curve) -> Factor:
        """By day, the network's faults over the log's level."""
        parts = [
            shares @ site.factors(days, curve, self.storm_failure_share, as_logged=True)
            for site, days, shares in self.stations
        ]
        return Factor(*np.sum(parts, axis=0))


def territory_of(
    equipment: pd.DataFrame,
    sites: Mapping[str, Site],
    weather: Mapping[str, pd.DataFrame],
    logged: pd.DatetimeIndex,
    settings: Settings,
) -> Territory:
    """The five stations in `weather` with most exposed equipment stand for the network."""
    dates = pd.date_range(logged[0] - pd.Timedelta(days=WET_DAYS), logged[-1])
    rates = pd.DataFrame(split_rates(equipment, as_logged=True))
    by_station = rates.groupby(equipment["weather_station"].to_numpy()).sum().loc[list(weather)]
    chosen = by_station.loc[by_station.iloc[:, :-1].sum(axis=1).nlargest(_MOST_STATIONS).index]
    shares = (chosen / chosen.sum()).fillna(1 / len(chosen)) * rates.sum() / rates.sum().sum()
    stations = [
        (sites[name], find_drivers(weather[name].reindex(dates), sites[name].norms, settings.weather), own)
        for name, own in zip(shares.index, shares.to_numpy(), strict=True)
    ]
    return Territory(dates, stations, settings.supply.storm_failure_share)


def fit_curve(territory: Territory, faults: "pd.Series[float]", levels: "pd.Series[float]") -> Curve:
    """The most probable curve for negative binomial counts, with the shipped one as the prior.

    `faults` and `levels` share their days.
    """
    rows = territory.dates.get_indexer(faults.index)
    counts, level = faults.to_numpy(float), levels.to_numpy(float)

    def misfit(steps: Floats) -> float:
        factor = territory.factor(_moved(steps))
        mean = level * factor.mean[rows]
        shape = count_shape(mean, level**2 * factor.variance[rows])
        likelihood = gammaln(counts + shape) - gammaln(shape) - shape * np.log1p(mean / shape)
        likelihood -= counts * np.log1p(shape / np.maximum(mean, 1e-12))
        return float(steps @ steps / 2 - likelihood.sum())

    most = [_MOST_EXPONENT_STEPS if name == "wind_exponent" else _MOST_STEPS for name, _ in Curve()]
    bounds = [(-steps, steps) for steps in most]
    from scipy.optimize import minimize  # Slow to import, and a run seldom fits.

    best = minimize(
        misfit, np.zeros(len(most)), method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-7, "eps": 1e-5}
    )
    return Curve(**{name: float(f"{value:.3g}") for name, value in _moved(best.x)})


def _moved(steps: Floats) -> Curve:
    """The shipped curve, with each coefficient moved by so many of the prior's standard deviations."""
    values = {}
    for (name, shipped), step in zip(Curve(), steps, strict=True):
        move = step * (_EXPONENT_PRIOR_SD if name == "wind_exponent" else _PRIOR_SD)
        values[name] = shipped + move if name in _SIGNED else shipped * np.exp(move)
    return Curve(**values)
