"""Drawing periods of interruptions from the list of events."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.base.units import HOURS_PER_YEAR
from gridrisk.settings.supply import SupplySettings
from gridrisk.supply import SupplyResult

_MOST_DRAWN = 40
"""The events of a period that are drawn one by one."""


@dataclass(frozen=True, eq=False)
class Events:
    """By event: how often it comes, what one adds to SAIFI and SAIDI, and how that varies."""

    frequency_per_year: Floats
    saifi: Floats
    saidi_hours: Floats
    repair_share: Floats
    weather_spread: Floats
    """The standard deviation, over its mean, of its frequency from one year's weather to the next."""

    def where(self, rows: np.ndarray) -> "Events":
        """Some of the events."""
        return Events(*(values[rows] for values in vars(self).values()))

    @property
    def yearly(self) -> Floats:
        """Two rows: what each adds to SAIFI and to SAIDI in the mean year."""
        return np.asarray(self.frequency_per_year * np.array([self.saifi, self.saidi_hours]))


def split_overloads(events: pd.DataFrame, supply: SupplyResult, rates: "pd.Series[float]") -> pd.DataFrame:
    """The events, with curtailment handed to the items whose outage causes it; `rates` is by id.

    One long outage curtails load at every peak until it ends, so it is one large event, not many small
    ones. An item's part is what it adds to SAIDI beyond its other events. What is left keeps no item.
    """
    curtails = events["class"].to_numpy() == "capacity"
    if not curtails.any():
        return events
    shed, others = events[curtails], events[~curtails]

    def customer_hours(table: pd.DataFrame) -> "pd.Series[float]":
        return table["frequency_per_year"] * table["customers"] * table["hours"]

    causing = supply.n_minus_1["id"][supply.n_minus_1["curtailed_mw"] > 0]
    assets = supply.assets[supply.assets["id"].isin(causing)]
    assets = assets[assets["kind"] == "equipment"]
    theirs = others[others["id"].isin(assets["id"])]
    own = assets["id"].map(customer_hours(theirs).groupby(theirs["id"]).sum()).astype(float).fillna(0)
    beyond, total = (
        (assets["saidi_hours"] * supply.system["customers"] - own).clip(lower=0),
        customer_hours(shed).sum(),
    )
    share, rate = beyond / max(beyond.sum(), total), assets["id"].map(rates).astype(float)
    interrupted = (shed["frequency_per_year"] * shed["customers"]).sum()
    handed = assets[["id"]].assign(
        frequency_per_year=rate,
        customers=share * interrupted / rate,
        hours=total / interrupted,
        repair_share=1.0,
    )[(share > 0) & (rate > 0)]
    left = shed.assign(frequency_per_year=shed["frequency_per_year"] * (1 - share[handed.index].sum()))
    parts = [others, handed, left[left["frequency_per_year"] > 1e-9 * shed["frequency_per_year"]]]
    return pd.concat([part for part in parts if len(part)], ignore_index=True)


def scale_events(
    events: pd.DataFrame, bad_weather_share: Floats, customers: float, settings: SupplySettings
) -> Events:
    """The supply analysis's events. `bad_weather_share` is that of each event's overhead line, else NaN.

    With a share F of failures in a share P of time, in spells of mean length s, a year's rate has the
    relative variance (F − P)² / (P (1 − P)) × 2 s (1 − P) / 8760 h.
    """
    bunched = (bad_weather_share > 0) & (bad_weather_share < settings.storm_failure_share)
    share, spread = bad_weather_share[bunched], np.zeros(len(events))
    spread[bunched] = (settings.storm_failure_share - share) * np.sqrt(
        2 * settings.storm_hours / (share * HOURS_PER_YEAR)
    )
    frequency, size, hours, repair_share = (
        events[name].to_numpy(float) for name in ("frequency_per_year", "customers", "hours", "repair_share")
    )
    return Events(frequency, size / customers, size * hours / customers, repair_share, spread)


def draw_periods(events: Events, years: float, count: int, rng: np.random.Generator) -> Floats:
    """Two rows: the SAIFI and SAIDI summed over each of `count` periods of this many years.

    Events come at random, those of overhead lines at a rate that varies with the period's weather, which
    is taken to be the same everywhere. Repair times are exponential. The largest events are drawn one by
    one, and the sum of the many small ones from a gamma distribution with their mean and variance.
    """
    found, bunched = np.zeros((2, count)), events.weather_spread > 0
    for part in (events.where(~bunched), events.where(bunched)):
        if (interrupted := part.yearly[0].sum()) > 0:
            variance = (part.yearly[0] @ part.weather_spread / interrupted) ** 2 / years
            weather = rng.gamma(1 / variance, variance, count) if variance > 0 else np.ones(count)
            found += _draw(part, years * weather, years, rng)
    return found


def central_range(draws: Floats, coverage: float) -> Floats:
    """The low end, the median and the high end, along the last axis; they are values that were drawn."""
    return np.asarray(
        np.quantile(draws, [(1 - coverage) / 2, 0.5, (1 + coverage) / 2], axis=-1, method="nearest")
    )


def _draw(events: Events, exposure: Floats, years: float, rng: np.random.Generator) -> Floats:
    order = np.argsort(
        -(events.yearly.sum(axis=1).clip(1e-300) ** -1 @ [events.saifi, events.saidi_hours]), kind="stable"
    )
    singly = np.cumsum(events.frequency_per_year[order]) * years <= _MOST_DRAWN
    large, small = events.where(order[singly]), events.where(order[~singly])
    found = np.zeros((2, len(exposure)))
    if (frequency := large.frequency_per_year.sum()) > 0:
        period = np.repeat(np.arange(len(exposure)), rng.poisson(frequency * exposure))
        which = np.repeat(
            np.arange(singly.sum()), rng.multinomial(len(period), large.frequency_per_year / frequency)
        )
        rng.shuffle(which)
        stretch = 1 + large.repair_share[which] * (rng.standard_exponential(len(which)) - 1)
        for row, sizes in enumerate((large.saifi[which], large.saidi_hours[which] * stretch)):
            found[row] = np.bincount(period, sizes, len(exposure))
    squares = (small.saifi**2, small.saidi_hours**2 * (1 + small.repair_share**2))
    for row, mean in enumerate(small.yearly.sum(axis=1)):
        if mean > 0:
            variance = small.frequency_per_year @ squares[row]
            found[row] += rng.gamma(exposure * mean**2 / variance, variance / mean)
    return found
