"""Each asset's failure rate on a day, from its yearly rate and the weather at its station."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats, Indices
from gridrisk.base.tables import rows_of
from gridrisk.outlook import curve as curves
from gridrisk.outlook.curve import Factor
from gridrisk.outlook.drivers import Drivers, find_drivers
from gridrisk.outlook.norms import Norms
from gridrisk.risk.rates import RatedEquipment
from gridrisk.settings import Settings
from gridrisk.settings.outlook import Curve

HIGHEST_DISTRIBUTION_KV = 69.0
PARTS = DISTRIBUTION, TRANSMISSION, LIGHTNING, STEADY = range(4)
"""The parts of a failure rate, by what they follow."""


@dataclass(frozen=True, eq=False)
class Site:
    """A station's norms, with the means over its record that scale the factors to an average of 1."""

    norms: Norms
    curve_mean: float
    bad_share: float
    thunder_share: float

    def factors(self, days: Drivers, curve: Curve, storm_failure_share: float, as_logged: bool) -> Floats:
        """By field of `Factor`, part and day. `as_logged` leaves the curve relative to the log's level."""
        by_part = [
            np.array(curves.distribution_lines(days, curve)) / (1.0 if as_logged else self.curve_mean),
            curves.transmission_lines(days, curve, self.bad_share, storm_failure_share),
            curves.lightning(days, curve, self.thunder_share),
            curves.steady(len(days.dates)),
        ]
        return np.stack([np.asarray(part, np.float64) for part in by_part], axis=1)


def site_of(norms: Norms, settings: Settings) -> Site:
    """The means of a station's record."""
    days = find_drivers(norms.record, norms, settings.weather)
    observed = days.dates.isin(norms.record.index)
    factor = curves.distribution_lines(days, settings.outlook.curve).mean
    return Site(norms, *(float(values[observed].mean()) for values in (factor, days.bad, days.thunder)))


def split_rates(equipment: pd.DataFrame, as_logged: bool) -> Floats:
    """By asset and part, the yearly rate. A curve at the log's level already holds its lines' lightning."""
    rate, kinds = equipment["failure_rate_per_year"].fillna(0).to_numpy(float), equipment["type"].to_numpy()
    is_high = equipment["voltage_kv"].to_numpy(float) > HIGHEST_DISTRIBUTION_KV
    part = np.where(kinds == "line", np.where(is_high, TRANSMISSION, DISTRIBUTION), STEADY)
    struck = np.minimum(equipment["lightning_rate_per_year"].fillna(0).to_numpy(float), rate)
    struck[(kinds == "cable") | (as_logged & (part == DISTRIBUTION))] = 0
    parts = np.zeros((len(rate), len(PARTS)))
    parts[np.arange(len(rate)), part] = rate - struck
    parts[:, LIGHTNING] = struck
    return parts


@dataclass(frozen=True, eq=False)
class DailyRates:
    """The factors of some days at every station."""

    dates: pd.DatetimeIndex
    stations: list[str]
    factors: Floats
    """By station, field of `Factor`, part and day."""
    averages: Floats
    """By station and part, the factor of an average day."""
    level: float | None = None
    """The log's level over the register's; None if the register sets it."""

    def of(self, equipment: pd.DataFrame) -> Factor:
        """By asset and day, the failures a year at that day's rate."""
        parts, station = self._split(equipment)
        return Factor(*np.einsum("ap,afpd->fad", parts, self.factors[station]))

    def average_of(self, equipment: pd.DataFrame) -> Floats:
        """By asset, the failures a year at the rate of an average day."""
        parts, station = self._split(equipment)
        return np.asarray((parts * self.averages[station]).sum(axis=1))

    def on(self, day: int) -> "DailyRates":
        """One of the days alone."""
        return replace(self, dates=self.dates[[day]], factors=self.factors[..., [day]])

    def shares_of(self, start: pd.Timestamp, end: pd.Timestamp) -> Floats:
        """The share of a period that falls on each day."""
        begins, ends = (np.asarray((time - self.dates) / pd.Timedelta(days=1)) for time in (start, end))
        return np.asarray((ends.clip(0, 1) - begins.clip(0, 1)) / (ends - begins))

    def applied(self, equipment: RatedEquipment, weights: Floats) -> RatedEquipment:
        """The equipment at its mean rates over the days, which count by `weights`.

        `rate_spread` replaces the storm class: it holds the doubt about each day, and the change between
        days. Only the log's work is under way, so there is no other maintenance.
        """
        daily, shares = self.of(equipment), weights / weights.sum()
        mean, square = daily.mean @ shares, (daily.mean**2 + daily.variance) @ shares
        yearly = equipment["failure_rate_per_year"].to_numpy(float)
        factor = np.divide(mean, yearly, out=np.ones(len(mean)), where=yearly > 0)
        excess = np.divide(square, mean**2, out=np.ones(len(mean)), where=mean > 0) - 1
        is_line = equipment["type"].to_numpy() == "line"
        return RatedEquipment(
            equipment.assign(
                failure_rate_per_year=yearly * factor,
                active_failure_rate_per_year=equipment["active_failure_rate_per_year"] * factor,
                maintenance_rate_per_year=0.0,
                rate_spread=np.sqrt(excess.clip(0)) * is_line,
            )
        )

    def _split(self, equipment: pd.DataFrame) -> tuple[Floats, Indices]:
        parts = split_rates(equipment, self.level is not None) * (self.level or 1.0)
        return parts, rows_of(equipment["weather_station"], pd.Series(self.stations))


def daily_rates(
    sites: Mapping[str, Site],
    weather: Mapping[str, pd.DataFrame],
    dates: pd.DatetimeIndex,
    settings: Settings,
    level: float | None = None,
) -> DailyRates:
    """The factors on `dates`. `weather` has each site's days, which should begin a week earlier."""
    factors, share = [], settings.supply.storm_failure_share
    for name, site in sites.items():
        days = find_drivers(weather[name], site.norms, settings.weather)
        own = site.factors(days, settings.outlook.curve, share, level is not None)
        factors.append(own[..., days.dates.get_indexer(dates)])
    averages = np.ones((len(sites), len(PARTS)))
    if level is not None:
        averages[:, DISTRIBUTION] = [site.curve_mean for site in sites.values()]
    return DailyRates(dates, list(sites), np.array(factors), averages, level)
