"""The lightning method against plain NumPy, and many lines against single ones. Times are CPU times."""

import time

import numpy as np
import pandas as pd

from benchmarks import lightning_plain
from gridrisk.lightning import Catalogue, Footing, assess_lightning, assess_line, find_designs, solve_design
from gridrisk.settings.lightning import LightningSettings

TOWERS = ("P110-3", "P110-4", "P220-3", "P220-2", "H230", "DC230", "P330-3", "DC345", "PB1-500", "H500")
SETTINGS = LightningSettings(flash_density_per_km2_year=1.0)
NO_SUBSTATIONS = pd.DataFrame({"id": []})


def timed(function, *arguments):
    start = time.process_time()
    result = function(*arguments)
    return result, time.process_time() - start


def register(count):
    """Lines of 100 km on ten towers, each with its own footing resistance from 1 to 300 Ω."""
    footings_ohm = np.exp(np.random.default_rng(7).uniform(0, np.log(300), count))
    columns = {
        "type": "line",
        "length_km": 100.0,
        "tower": np.resize(TOWERS, count),
        "footing_ohm": footings_ohm,
    }
    return pd.DataFrame({"id": [f"L{number}" for number in range(count)], **columns})


def whole_step(lines):
    solved = {design: solve_design(design) for design in find_designs(lines, NO_SUBSTATIONS, SETTINGS)}
    return assess_lightning(lines, NO_SUBSTATIONS, solved, None, SETTINGS).assets, solved


def line_by_line(lines):
    built = {name: Catalogue().line(name) for name in TOWERS}
    pairs = zip(lines["tower"], lines["footing_ohm"], strict=True)
    return np.array([assess_line(built[name], Footing(ohm, 20 * ohm), 1.0).sustained for name, ohm in pairs])


def main():
    whole_step(register(1))  # Compiles, and imports.
    for name in ("P110-3", "DC345", "PB1-500"):
        line, footing = Catalogue().line(name), Footing(20, 400)
        plain, plain_s = timed(lightning_plain.flashovers, line, footing)
        runs = [timed(assess_line, line, footing, 1.0) for _ in range(5)]
        own, own_s = runs[0][0].flashovers, np.median([seconds for _, seconds in runs])
        print(
            f"{name}: {own_s * 1e3:.0f} ms against {plain_s:.1f} s in plain NumPy, "
            f"{plain_s / own_s:.0f} times faster; the rates differ by {own / plain - 1:+.1%}"
        )

    lines = register(1000)
    (assets, solved), step_s = timed(whole_step, lines)
    single, single_s = timed(line_by_line, lines)
    error = np.abs(assets["lightning_sustained_per_year"] / single - 1).max()
    print(
        f"1,000 lines on ten towers, curves included: {step_s:.2f} s, the cost of "
        f"{step_s / single_s * len(lines):.0f} single lines; the largest difference is {error:.2%}"
    )
    _, night_s = timed(assess_lightning, register(100_000), NO_SUBSTATIONS, solved, None, SETTINGS)
    print(f"100,000 lines with their designs already solved: {night_s:.2f} s")


if __name__ == "__main__":
    main()
