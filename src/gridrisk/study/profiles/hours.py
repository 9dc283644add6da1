"""A few hours that stand for the year, for loads that do not peak together.

The real hours of the peaks are kept as they are. The hours just below the system's peak form narrow bands,
since most overloads happen there. The others are grouped by divisive clustering: the group that varies most
is split across its principal axis, until there are enough. A group stands as its mean, so every load keeps
its average.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats, Ints
from gridrisk.study.profiles.series import Profiles

_FEWEST_STEPS = 2000
_PEAK_EMPHASIS = 5  # Loads are compared by this power, which gives the high hours more of the groups.
_GOLDEN_RATIO = (5**0.5 - 1) / 2
_POWER_ITERATIONS = 4
_BANDS_ABOVE = 0.65  # Bands begin above this share of the system's peak.
_BAND_LOSS = 0.18  # The share of the energy above a band's mean that the band may hide.


@dataclass(frozen=True, eq=False)
class RepresentativeHours:
    """Hours in order of falling total load. The first is the system's peak."""

    share: Floats
    """The share of the year that each stands for."""
    load_levels: Mapping[str, Floats]
    """By profile, a load in each hour as a share of its own peak."""
    source_factors: Mapping[str, Floats]
    """By profile, the factor on a source in each hour."""
    positions: tuple[Floats, ...]
    """For each hour, where its steps lie on the system's duration curve, from 0 at the peak to 1."""

    def load_mw(self, load_points: pd.DataFrame) -> Floats:
        """By hour and load point. One without a profile is as high on its duration curve as the system."""
        peak_mw, average_mw = (load_points[name].to_numpy(float) for name in ("peak_mw", "load_mw"))
        levels = _by_row(self.load_levels, load_points["profile"], len(self.share))
        plain = ~load_points["profile"].isin(list(self.load_levels)).to_numpy()
        fall = _fall_of_line(peak_mw[plain], average_mw[plain])
        levels[:, plain] = [_mean_of_line(fall, positions) for positions in self.positions]
        return np.asarray(levels * peak_mw)

    def source_factor(self, sources: pd.DataFrame) -> Floats:
        """By hour and source, the factor on `capacity_mw` and `dispatch_mw`; 1 without a profile."""
        return _by_row(self.source_factors, sources["profile"], len(self.share))


def representative_hours(
    profiles: Profiles | None, load_points: pd.DataFrame, sources: pd.DataFrame, count: int
) -> RepresentativeHours | None:
    """At most `count` hours; None if no load point or source has a profile."""
    if profiles is None:
        return None
    peaks_mw = _sum_by_profile(load_points, load_points["peak_mw"], profiles)
    outputs_mw = _sum_by_profile(sources, sources["capacity_mw"].fillna(sources["dispatch_mw"]), profiles)
    if not peaks_mw and not outputs_mw:
        return None
    plain = load_points[~load_points["profile"].isin(list(peaks_mw))]
    plain_mw, plain_average_mw = plain["peak_mw"].sum(), plain["load_mw"].sum()
    repeats = -(-_FEWEST_STEPS // len(profiles.time))  # A short profile leaves too few points on the lines.
    factors = profiles.at(np.arange(len(profiles.time)).repeat(repeats)).factors
    levels = {name: factors[name] / (factors[name].max() or 1) for name in peaks_mw}
    steps = len(profiles.time) * repeats

    profiled_mw = sum((peaks_mw[name] * level for name, level in levels.items()), np.zeros(steps))
    position = _positions(profiled_mw)
    plain_level = (1 - _fall_of_line(np.array([plain_mw]), np.array([plain_average_mw])) * position).clip(0)
    total_mw = profiled_mw + plain_mw * plain_level
    net_mw = total_mw - sum(size_mw * factors[name] for name, size_mw in outputs_mw.items())

    # The system's peak, that of the load less generation, and those of the largest profiles.
    peaked = [total_mw, net_mw, *(levels[name] for name in peaks_mw)]
    peaks = list(dict.fromkeys(int(np.lexsort([position, -series])[0]) for series in peaked[:count]))
    peaks = peaks[: max(2, count // 4)]
    features = [
        total_mw.max() ** 0.5 * (total_mw / (total_mw.max() or 1)) ** _PEAK_EMPHASIS,
        *(peaks_mw[name] ** 0.5 * level**_PEAK_EMPHASIS for name, level in levels.items()),
        *(size_mw**0.5 * factors[name] / 2 for name, size_mw in outputs_mw.items()),
    ]
    groups = [np.array([step]) for step in peaks]
    groups += _bands(total_mw, peaks, (count - len(peaks)) * 2 // 3)
    others = np.delete(np.arange(steps), np.concatenate(groups))
    groups += _cluster(np.column_stack(features), others, count - len(groups))
    groups[1:] = sorted(groups[1:], key=lambda group: -total_mw[group].mean())

    def means(series: Floats) -> Floats:
        return np.array([series[group].mean() for group in groups])

    return RepresentativeHours(
        share=np.array([len(group) / steps for group in groups]),
        load_levels={name: means(level) for name, level in levels.items()},
        source_factors={name: means(factors[name]) for name in outputs_mw},
        positions=tuple(np.sort(position[group]) for group in groups),
    )


def _sum_by_profile(table: pd.DataFrame, mw: "pd.Series[float]", profiles: Profiles) -> dict[str, float]:
    """The MW that follow each profile, the largest first."""
    sums = mw.groupby(table["profile"]).sum().sort_values(ascending=False, kind="stable")
    return {str(name): size_mw for name, size_mw in sums.items() if name in profiles.factors}


def _positions(load_mw: Floats) -> Floats:
    """Each step's place on the duration curve. Ties are spread evenly, so as to follow no time of day."""
    order = np.lexsort([np.arange(len(load_mw)) * _GOLDEN_RATIO % 1, -load_mw])
    return np.asarray(np.argsort(order) / (len(order) - 1))


def _bands(load_mw: Floats, peaks: list[int], count: int) -> list[Ints]:
    """At most `count` groups of the highest steps other than `peaks`, each as wide as `_BAND_LOSS` allows.

    A group's mean hides the energy that its steps have above that mean. Only the upper quarter of the steps
    is banded, which leaves a flat load to the clustering.
    """
    falling = np.argsort(-load_mw, kind="stable")[: len(load_mw) // 4]
    falling = falling[~np.isin(falling, peaks)]
    bands: list[Ints] = []
    while len(bands) < count and len(falling) and load_mw[falling[0]] > _BANDS_ABOVE * load_mw.max():
        size = 1
        while size < len(falling):
            wider = size + 1 + size // 10
            band_mw = load_mw[falling[:wider]]
            hidden_mw, true_mw = ((mw - band_mw.mean()).clip(0).sum() for mw in (band_mw, load_mw))
            if hidden_mw > _BAND_LOSS * true_mw:
                break
            size = wider
        bands.append(falling[:size])
        falling = falling[size:]
    return bands


def _cluster(features: Floats, steps: Ints, count: int) -> list[Ints]:
    """Split the steps into at most `count` groups of similar rows of `features`."""
    groups = [(_spread(features[steps]), steps)]
    while len(groups) < count and groups[-1][0] > 0:
        widest = groups.pop()[1]
        centred = features[widest] - features[widest].mean(axis=0)
        axis = centred[np.square(centred).sum(axis=1).argmax()]
        for _ in range(_POWER_ITERATIONS):
            axis = (centred @ axis) @ centred
            axis /= np.linalg.norm(axis)
        upper = centred @ axis > 0
        groups += [(_spread(features[half]), half) for half in (widest[upper], widest[~upper])]
        groups.sort(key=lambda group: group[0])
    return [group for _, group in groups]


def _spread(rows: Floats) -> float:
    """The sum of squares about the mean, without the noise of rounding."""
    return round(float(np.square(rows - rows.mean(axis=0)).sum()), 9)


def _by_row(by_profile: Mapping[str, Floats], names: "pd.Series[str]", hours: int) -> Floats:
    """A column for each name, of ones where it names no profile."""
    columns = np.column_stack([*by_profile.values(), np.ones(hours)])
    return np.asarray(columns[:, pd.Index(list(by_profile), dtype=object).get_indexer(pd.Index(names))])


def _fall_of_line(peak_mw: Floats, average_mw: Floats) -> Floats:
    """The share of the peak by which a straight duration curve, cut off at zero, falls over the year."""
    load_factor = np.divide(average_mw, peak_mw, out=np.ones(len(peak_mw)), where=peak_mw > 0)
    return np.asarray(np.where(load_factor >= 0.5, 2 * (1 - load_factor), 0.5 / load_factor.clip(1e-12)))


def _mean_of_line(fall: Floats, positions: Floats) -> Floats:
    """The mean of max(0, 1 − fall × position) over sorted positions."""
    above_zero = np.searchsorted(positions, 1 / fall.clip(1e-12), side="right")
    return np.asarray((above_zero - fall * np.append(0, positions.cumsum())[above_zero]) / len(positions))
