"""Wear of 100,000 assets at 50 stations, against a plain-Python simulation of one line."""

import sys
import time

import numpy as np
import pandas as pd

from gridrisk.settings.wear import WearSettings
from tests.wear.builders import assess, invented_days, observed_station, register
from tests.wear.step_by_step import STORMY, daily_scales, failure_times, monotone_rates

STATIONS = 50
ASSETS_PER_STATION = 2_000
FLEETS = {"four types": ["line", "cable", "transformer", "breaker"], "lines only": ["line"]}


def plain_seconds(histories):
    """One line over one year, with its fuzzy rates worked out beforehand."""
    daily_scales(monotone_rates)
    failure_times(STORMY, 0.1, 60, 1, 100, shape=4)
    start = time.process_time()
    failure_times(STORMY, 0.1, 60, 1, histories, shape=4)
    return time.process_time() - start


def assess_fleet(types):
    """Every asset has its own age and loading, and one in a hundred is new."""
    random = np.random.default_rng(0)
    seconds, results = 0.0, []
    for number in range(STATIONS):
        days = invented_days(20, number, gust_ms=random.uniform(6, 13), mean_c=random.uniform(0, 20))
        ages = random.uniform(0, 80, ASSETS_PER_STATION) * (random.random(ASSETS_PER_STATION) > 0.01)
        loadings = random.uniform(20, 120, ASSETS_PER_STATION)
        assets = register(ages, type=random.choice(types, ASSETS_PER_STATION), loading_percent=loadings)
        start = time.process_time()
        results.append(assess(assets, observed_station(days)))
        seconds += time.process_time() - start
    return seconds, pd.concat(result.assets for result in results)


def peak_megabytes():
    if sys.platform == "win32":
        return float("nan")
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main():
    histories = WearSettings().histories
    plain = plain_seconds(histories)
    print(f"step by step, {histories} histories of one year: {plain:.2f} s for one line")
    for name, types in FLEETS.items():
        seconds, assets = assess_fleet(types)
        errors = assets.wear_out_stderr / assets.wear_out_probability
        print(
            f"{name}: {len(assets):,} assets in {seconds:.1f} s, "
            f"{plain / (seconds / len(assets)):,.0f} times faster per asset; "
            f"relative standard error {errors.median():.2%} in the median, {errors.max():.2%} at most"
        )
    print(f"peak memory: {peak_megabytes():.0f} MB")


if __name__ == "__main__":
    main()
