"""The paper's procedure in plain Python, one spell at a time. It shares no code with the package."""

import math
import random
from functools import cache
from itertools import accumulate

TERM_VALUES = (1, 4, 16, 64, 256)
LOAD_BOUNDS = (40, 70, 90, 110)
SEASON_DAYS = (91, 91, 92, 91)
WEATHER = ("wind", "ice", "snow", "temperature", "thunder")
# Normal life, and the strength of load and of each of WEATHER.
LINE = {
    "conductor": (50, (1, 0.75, 1, 0.5, 0.5, 0.5)),
    "fittings": (40, (0.5, 1, 0.75, 0.5, 0.25, 0.25)),
    "insulation": (40, (0.25, 0.25, 0.75, 0.5, 0.5, 1)),
    "tower": (80, (0, 1, 1, 0.5, 0.25, 0.25)),
}
REFERENCE_PERCENT = (
    (100 / 3, 200 / 3, 0, 0, 0),
    (77, 18, 4.7, 0.29, 0.01),
    (99.78, 0.16, 0.05, 0.005, 0.005),
    (98.75, 0.7, 0.4, 0.13, 0.02),
    (74, 21, 4.6, 0.39, 0.01),
    (96.2, 3, 0.75, 0.045, 0.005),
)


@cache
def raw_rates(terms):
    """Each part's Σ y·S / Σ S, with S = R ∘ A."""
    rates = []
    for _, strengths in LINE.values():
        wear = [
            max(
                s * {0: 1, 1: 1 / 3}.get(abs(row - term), 0) for s, term in zip(strengths, terms, strict=True)
            )
            for row in range(5)
        ]
        rates.append(sum(y * s for y, s in zip(TERM_VALUES, wear, strict=True)) / sum(wear))
    return tuple(rates)


@cache
def monotone_rates(terms):
    """The highest rate of these terms or any milder ones."""
    milder = [(*terms[:i], term - 1, *terms[i + 1 :]) for i, term in enumerate(terms) if term]
    return tuple(map(max, zip(raw_rates(terms), *map(monotone_rates, milder), strict=True)))


@cache
def daily_scales(rates):
    """The factors that make each part last its normal life in the reference conditions."""
    days = [((), 1.0)]
    for percent in REFERENCE_PERCENT:
        days = [((*terms, t), share * p / 100) for terms, share in days for t, p in enumerate(percent) if p]
    means = [sum(share * rates(terms)[part] for terms, share in days) for part in range(len(LINE))]
    return [1 / (365 * life * mean) for (life, _), mean in zip(LINE.values(), means, strict=True)]


def failure_times(climate, used, loading_percent, years, histories, rates=monotone_rates, shape=math.inf):
    """The year in which each history's line wears out, or infinity if it lasts."""
    draw = random.Random(1)
    seasons = [[_chances(climate[name][season]) for name in WEATHER] for season in range(4)]
    times = []
    for _ in range(histories):
        left = [(_limit(used, shape, draw) - used) / scale for scale in daily_scales(rates)]
        times.append(_history(seasons, left, loading_percent, years, rates, draw) / 365)
    return times


def _limit(used, shape, draw):
    """A Weibull limit of mean 1, given that it lies above the wear so far."""
    if math.isinf(shape):
        return 1
    return (used**shape + draw.expovariate(1) / math.gamma(1 + 1 / shape) ** shape) ** (1 / shape)


def _chances(spells):
    probabilities, mean_days = spells
    under_way = [p * days for p, days in zip(probabilities, mean_days, strict=True)]
    return list(accumulate(probabilities)), list(accumulate(under_way)), mean_days


def _spell(cumulative, mean_days, draw):
    (term,) = draw.choices(range(5), cum_weights=cumulative)
    if mean_days[term] == 1:
        return term, 1
    return term, 1 + int(math.log(1 - draw.random()) / math.log(1 - 1 / mean_days[term]))


def _history(seasons, left, loading_percent, years, rates, draw):
    day = 0
    for _ in range(years):
        for season, length in zip(seasons, SEASON_DAYS, strict=True):
            opening = [_spell(under_way, mean_days, draw) for _, under_way, mean_days in season]
            terms, ends = [term for term, _ in opening], [day + days for _, days in opening]
            for _ in range(length):
                # The load's spells last a day, so they are always the first to end.
                peak = loading_percent * draw.uniform(0.5, 1)
                today = rates((sum(peak >= bound for bound in LOAD_BOUNDS), *terms))
                left = [rest - rate for rest, rate in zip(left, today, strict=True)]
                day += 1
                if min(left) <= 0:
                    return day
                for index, (cumulative, _, mean_days) in enumerate(season):
                    if ends[index] == day:
                        terms[index], days = _spell(cumulative, mean_days, draw)
                        ends[index] += days
    return math.inf


def _seasons(mean_days, winter, spring, summer):
    return [(probabilities, mean_days) for probabilities in (winter, spring, summer, spring)]


# Each term's share of spells and their mean length in days, by season.
STORMY = {
    "wind": _seasons(
        (3, 2, 1.5, 1, 1), (0.35, 0.4, 0.2, 0.04, 0.01), (0.5, 0.4, 0.1, 0, 0), (0.7, 0.3, 0, 0, 0)
    ),
    "ice": _seasons((25, 2, 2, 1, 1), (0.6, 0.25, 0.1, 0.04, 0.01), (0.9, 0.1, 0, 0, 0), (1, 0, 0, 0, 0)),
    "snow": _seasons((9, 2, 1, 1, 1), (0.5, 0.3, 0.15, 0.05, 0), (0.9, 0.1, 0, 0, 0), (1, 0, 0, 0, 0)),
    "temperature": _seasons(
        (6, 4, 3, 2, 1), (0.5, 0.4, 0.1, 0, 0), (0.9, 0.1, 0, 0, 0), (0.4, 0.4, 0.15, 0.05, 0)
    ),
    "thunder": _seasons((8, 1, 1, 1, 1), (1, 0, 0, 0, 0), (0.8, 0.2, 0, 0, 0), (0.5, 0.35, 0.12, 0.03, 0)),
}
STORMY_TOML = "\n".join(
    f"[{name}.{season}]\nspell_probability = {list(probabilities)}\nspell_days = {list(mean_days)}"
    for name, seasons in STORMY.items()
    for season, (probabilities, mean_days) in zip(
        ("winter", "spring", "summer", "autumn"), seasons, strict=True
    )
)
