"""How single years scatter: by the model's events, or by the log's weeks where storms make that wider."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.base.units import DAYS_PER_YEAR
from gridrisk.risk.trust.years import Events, central_range, draw_periods

WEEK_DAYS = 7

_FEWEST_DAYS = 360
_FEWEST_DAYS_INTERRUPTED = 50
_DRAWS_FOR_A_YEAR = 4000


class Drawn(NamedTuple):
    """Two rows each, of SAIFI and SAIDI, with a column for each period."""

    all_days: Floats
    without_major_events: Floats


@dataclass(frozen=True, eq=False)
class YearSpread:
    """Drawn years, and what they were drawn from."""

    years: Floats
    """Two rows, of SAIFI and SAIDI."""
    events: Events | None
    """The model's, if the study has a network."""
    daily: pd.DataFrame | None
    """The log's days, if the years were drawn from those."""

    def judge_year(
        self, year: int, share: float, coverage: float, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """The mean and the `central_range` for so much of a logged year. Its own weeks are left out."""
        if self.daily is None:
            assert self.events is not None
            drawn = self.years if share == 1 else draw_periods(self.events, share, self.years.shape[1], rng)
            # A part holds no more than the whole, though its own draws may say so by chance.
            ranges = np.minimum(central_range(drawn, coverage), central_range(self.years, coverage))
            return share * self.events.yearly.sum(axis=1), ranges
        others = self.daily[pd.DatetimeIndex(self.daily.index).year != year]
        others = others if can_draw_from(others) else self.daily
        scale = scale_to_model(others, self.events)
        drawn = draw_from_weeks(others, share, _DRAWS_FOR_A_YEAR, rng).all_days * scale
        return share * (yearly_means(others).all_days * scale)[:, 0], central_range(drawn, coverage)


def can_draw_from(daily: pd.DataFrame) -> bool:
    """Whether the log is long and busy enough for its weeks to stand for a year."""
    interrupted = (daily["saifi"] > 0) & (daily["saidi_hours"] > 0)
    return bool(len(daily) >= _FEWEST_DAYS and interrupted.sum() >= _FEWEST_DAYS_INTERRUPTED)


def scale_to_model(daily: pd.DataFrame, events: Events | None) -> Floats:
    """The model's mean indices over the log's, as one column; 1 without a model."""
    if events is None:
        return np.ones((2, 1))
    return np.asarray(events.yearly.sum(axis=1, keepdims=True) / yearly_means(daily).all_days)


def choose_spread(
    events: Events | None, daily: pd.DataFrame | None, count: int, rng: np.random.Generator
) -> tuple[YearSpread | None, Drawn | None]:
    """The spread about the predicted mean, and the years of the log as it is; None where there are none.

    The log's weeks give the spread if their SAIDI scatters more than the model's events explain. They are
    scaled to the model's mean, so that wrong rates still show as years outside the range.
    """
    modelled = None if events is None else YearSpread(draw_periods(events, 1.0, count, rng), events, None)
    if daily is None or not can_draw_from(daily):
        return modelled, None
    logged = draw_from_weeks(daily, 1.0, count, rng)
    years = logged.all_days * scale_to_model(daily, events)
    if modelled is not None and modelled.years[1].std() >= years[1].std():
        return modelled, logged
    return YearSpread(years, events, daily), logged


def draw_from_weeks(daily: pd.DataFrame, years: float, count: int, rng: np.random.Generator) -> Drawn:
    """Periods of so many years, each a sum of weeks from the table of `daily_indices`.

    A week is any seven logged days in a row, which keeps a storm and its aftermath together. Each week
    that is drawn goes back twice (Pólya's urn). That widens the range by the error in the log's own mean:
    by 12 % for a log of four years.
    """
    indices = daily[["saifi", "saidi_hours"]].to_numpy(float)
    by_day = np.column_stack([indices, indices * ~daily[["major_event"]].to_numpy(bool)])
    weeks = sum(np.roll(by_day, shift, axis=0) for shift in range(WEEK_DAYS))
    needed, in_log = max(round(years * DAYS_PER_YEAR / WEEK_DAYS), 1), len(daily) / WEEK_DAYS
    chosen = rng.integers(len(daily), size=(needed, count))
    totals = np.zeros((count, by_day.shape[1]))
    for step in range(needed):
        place = rng.uniform(0, in_log + step, count)
        again = np.flatnonzero(place < step)
        chosen[step, again] = chosen[place[again].astype(np.int64), again]
        totals += np.asarray(weeks)[chosen[step]]
    totals *= years * DAYS_PER_YEAR / (needed * WEEK_DAYS)
    return Drawn(totals.T[:2], totals.T[2:])


def yearly_means(daily: pd.DataFrame) -> Drawn:
    """The log's mean year, as one column."""
    indices = daily[["saifi", "saidi_hours"]]
    parts = (indices, indices.mul(~daily["major_event"], axis=0))
    return Drawn(*(part.mean().to_numpy(float)[:, None] * DAYS_PER_YEAR for part in parts))
