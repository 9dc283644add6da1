"""An invented utility of any size, for benchmarks: `python -m benchmarks.utility FOLDER [SUBSTATIONS]`.

At 300 substations it has 100,000 assets, 30 infeeds and 50 weather stations; all grow in proportion.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.utility_grid import REACTANCE_PU_PER_KM, Grid, lay_out_grid, rate_lines, spread_over
from benchmarks.utility_register import FEEDERS, SECTIONS, Row, Yard
from benchmarks.utility_weather import write_station

ASSETS_PER_SUBSTATION = 1000 / 3
SUBSTATIONS_PER_STATION = 6
LEAST_SUBSTATIONS = 6


def write_utility(folder: Path | str, substations: int = 300, seed: int = 0) -> Path:
    """Write the study and return its folder. The same arguments give the same files."""
    if substations < LEAST_SUBSTATIONS:
        raise ValueError(f"a meshed grid needs at least {LEAST_SUBSTATIONS} substations")
    rng = np.random.default_rng(seed)
    grid = lay_out_grid(substations, rng)
    yards = [Yard(f"S{number:03}", rng) for number in range(1, substations + 1)]
    for yard in yards:
        yard.add_busbars()
        yard.add_feeders()
        for _ in range(int(rng.integers(3, 9))):
            yard.add_spur(int(rng.integers(FEEDERS)), int(rng.integers(SECTIONS)))
        yard.add_transformers()
    lines = _add_lines(grid, yards, rng)
    sources = _add_infeeds(grid, yards)
    _tie_neighbours(grid, yards, rng)
    _add_unconnected(yards, round(substations * ASSETS_PER_SUBSTATION))

    study = Path(folder)
    (study / "weather").mkdir(parents=True, exist_ok=True)
    degrees = np.array([48.5, 24.0]) + grid.places_km / np.array([111.2, 72.0])
    places = [
        {"id": yard.id, "latitude": latitude, "longitude": longitude}
        for yard, (latitude, longitude) in zip(yards, degrees, strict=True)
    ]
    _write_table(study / "equipment.csv", [row for yard in yards for row in yard.equipment])
    _write_table(study / "load_points.csv", [row for yard in yards for row in yard.load_points])
    _write_table(study / "sources.csv", sources)
    _write_table(study / "substations.csv", places)
    sites = spread_over(grid.places_km, round(substations / SUBSTATIONS_PER_STATION), rng)
    for number, site in enumerate(sites, 1):
        write_station(study / "weather", number, degrees[site, 0], degrees[site, 1], rng)
    (study / "study.toml").write_text(_settings(substations, lines), encoding="utf-8")
    return study


def _add_lines(grid: Grid, yards: list[Yard], rng: np.random.Generator) -> list[Row]:
    ratings, flows = rate_lines(grid, np.array([yard.peak_mw for yard in yards]), rng)
    routes: dict[tuple[int, int], list[Row]] = {}
    for (a, b), length, rating, flow in zip(
        grid.lines.tolist(), grid.lengths_km, ratings, flows, strict=True
    ):
        circuits = routes.setdefault((a, b), [])
        near, far = yards[a], yards[b]
        row = near.add(
            "hv line",
            f"{far.id}-{len(circuits) + 1}",
            near.add_bay(recloses="yes"),
            length_km=length,
            reactance_pu=REACTANCE_PU_PER_KM * length,
            rating_mva=rating,
            loading_percent=round(100 * flow / rating),
            tower="P110-3",
            footing_ohm=round(rng.lognormal(np.log(14), 0.6), 1),
        )
        row |= {"to_node": far.named(far.add_bay(recloses="yes")), "substation": ""}
        circuits.append(row)
        if len(circuits) == 2:
            for circuit in circuits:
                circuit |= {"tower": "P110-4", "common_mode": f"{near.id}-{far.id}"}
                circuit["footing_ohm"] = row["footing_ohm"]
    return [row for circuits in routes.values() for row in circuits]


def _add_infeeds(grid: Grid, yards: list[Yard]) -> list[Row]:
    """Equal infeeds, each on both busbars of its yard. Any one can be spared."""
    count = len(grid.infeeds)
    capacity = np.ceil(sum(yard.peak_mw for yard in yards) * max(1.4 / count, 1.1 / (count - 1)))
    sources = []
    for yard in (yards[position] for position in grid.infeeds):
        size = {"voltage_kv": 330, "rating_mva": capacity, "reactance_pu": 11.5 / capacity}
        for side, busbar in (("A", yard.busbars[0]), ("B", yard.busbars[-1])):
            yard.add("hv breaker", f"AT{side}-Q", "330", f"AT{side}.HV", voltage_kv=330)
            yard.add("hv transformer", f"AT{side}", f"AT{side}.HV", yard.add_bay(busbar), **size)
        source = {"id": yard.named("GRID"), "node": yard.named("330"), "capacity_mw": capacity}
        sources.append(source | {"failure_rate_per_year": 0.03, "repair_hours": 2})
    return sources


def _tie_neighbours(grid: Grid, yards: list[Yard], rng: np.random.Generator) -> None:
    """Open points between the feeders of neighbouring substations, along one route in four."""
    for a, b in np.unique(grid.lines, axis=0).tolist():
        if rng.random() < 0.25:
            near, far = (f"F{rng.integers(FEEDERS) + 1}.{rng.integers(6, SECTIONS)}" for _ in range(2))
            yards[a].add_open_point(f"NO-{yards[b].id}", near, far)["to_node"] = yards[b].named(far)


def _add_unconnected(yards: list[Yard], total: int) -> None:
    """Fill the register up to its size with assets that have no connectivity, about one in a hundred."""
    for number in range(total - sum(len(yard.equipment) for yard in yards)):
        yards[number % len(yards)].add("mv transformer", f"X{number // len(yards) + 1}", load_at_risk_mw=0.1)


def _settings(substations: int, lines: list[Row]) -> str:
    text = f'name = "Generated utility of {substations} substations"\nhas_breakers = false\n'
    for group in sorted({line["common_mode"] for line in lines if "common_mode" in line}):
        text += f'\n[supply.common_mode."{group}"]\nfailure_rate_per_year = 0.02\nrepair_hours = 12\n'
    return text


def _write_table(file: Path, rows: list[Row]) -> None:
    pd.DataFrame(rows).to_csv(file, index=False, float_format="%.8g", lineterminator="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("substations", type=int, nargs="?", default=300)
    parser.add_argument("--seed", type=int, default=0)
    print(write_utility(**vars(parser.parse_args())))
