"""What a study's tables say about lightning: each asset's flash density, tower, footing and designs."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Floats, Indices, Texts
from gridrisk.lightning.catalogue import Catalogue, reference_levels, reference_towers
from gridrisk.lightning.designs import Design
from gridrisk.lightning.geometry import doubts
from gridrisk.lightning.line import SOIL_PER_FOOTING_M, Footing, Line, Method
from gridrisk.lightning.strokes import flash_density_from_days
from gridrisk.lightning.yard import GANTRY_TOO_HIGH, INSULATION_KEYS, SHAPE_KEYS
from gridrisk.problems import InputError, Problem, refuse_errors, warning
from gridrisk.settings.lightning import LightningSettings

DENSITY = "flash_density_per_km2_year"
EQUIPMENT_COLUMNS = (
    *(
        "id",
        "type",
        "from_node",
        "to_node",
        "normally_open",
        "substation",
        "from_substation",
        "to_substation",
    ),
    *("voltage_kv", "length_km", "tower", "footing_ohm", "soil_ohm_m", DENSITY, "file", "row"),
)
SUBSTATION_COLUMNS = ("id", DENSITY, *SHAPE_KEYS, *INSULATION_KEYS, "file", "row")


_MOST_HINTS = 100


@dataclass(frozen=True, eq=False)
class Register:
    """Arrays aligned with the equipment table."""

    is_line: Flags
    is_station: Flags
    """Busbars and transformers."""
    density: Floats
    level: Indices
    """The reference design, or -1 without a voltage."""
    tower: Indices
    """The position in `designs` of a line's tower, or of the reference tower that stands in; else -1."""
    footing_ohm: Floats
    soil_ohm_m: Floats
    designs: tuple[Design, ...]
    """One for each tower. Those of the reference designs come first, by level."""
    warnings: tuple[Problem, ...]

    def lines_of(self, tower: int) -> Indices:
        """The lines on a tower. With no flash density anywhere, none needs calculating."""
        return np.flatnonzero((self.tower == tower) & np.isfinite(self.density).any())

    def levels_used(self) -> list[int]:
        """The reference designs that multipliers are measured against."""
        exposed = (self.is_line | self.is_station) & np.isfinite(self.density) & (self.level >= 0)
        return [int(level) for level in np.unique(self.level[exposed])]


def read_register(
    equipment: pd.DataFrame,
    substations: pd.DataFrame,
    thunder_days: "pd.Series[float] | None",
    settings: LightningSettings,
) -> Register:
    """Resolve towers and flash densities. Raises `InputError` for unknown or impossible towers."""
    kinds = texts(equipment, "type")
    is_line, is_station = kinds == "line", (kinds == "busbar") | (kinds == "transformer")
    catalogue = Catalogue(settings.towers)
    names = list(
        dict.fromkeys(catalogue.find(name) or name for name in reference_towers() + catalogue.names())
    )
    lines, problems = _build_lines(catalogue, names)
    typed = _typed_towers(equipment, is_line, catalogue, names, problems)
    refuse_errors(dict.fromkeys([*problems, *_impossible_yards(substations)]))

    tower_kv = np.array([line.nominal_kv for line in lines] + [np.nan])[typed]
    voltage_kv = numbers(equipment, "voltage_kv")
    level = reference_levels(
        np.where(voltage_kv >= 1, voltage_kv, np.where(typed >= 0, tower_kv, voltage_kv))
    )
    for row in np.flatnonzero((voltage_kv > 1.25 * tower_kv) | (voltage_kv < tower_kv / 1.25)):
        message = (
            f"{names[typed[row]]} is calculated at its own {tower_kv[row]:g} kV, but the line has "
            f"{voltage_kv[row]:g} kV; for another voltage, base a tower on it in study.toml"
        )
        problems.append(warn_at(equipment, row, "tower-voltage", "tower", message))

    method = Method(
        current_law=settings.current_law, arc=settings.arc, reclose_success=settings.reclose_success
    )
    footing = Footing(settings.reference_footing_ohm, SOIL_PER_FOOTING_M * settings.reference_footing_ohm)
    return Register(
        is_line=is_line,
        is_station=is_station,
        density=_flash_densities(equipment, substations, thunder_days, settings, is_line),
        level=level,
        tower=np.where(is_line, np.where(typed >= 0, typed, level), -1),
        footing_ohm=np.nan_to_num(numbers(equipment, "footing_ohm"), nan=footing.resistance_ohm),
        soil_ohm_m=numbers(equipment, "soil_ohm_m"),
        designs=tuple(
            Design(name, line, footing, method, fixed_soil=not line.shields)
            for name, line in zip(names, lines, strict=True)
        ),
        warnings=tuple(problems),
    )


def soil_shares(design: Design, soil_ohm_m: Floats) -> Iterator[tuple[Design, Indices, Floats]]:
    """The designs between which lines of these soils interpolate, with the lines and weights of each.

    They stand on a fixed ladder of resistivities, so that no line's result depends on the other lines.
    """
    known = np.isfinite(soil_ohm_m) & bool(design.line.shields)
    unknown = np.flatnonzero(~known)
    yield design, unknown, np.ones(len(unknown))
    rows = np.flatnonzero(known)
    place = 2 * np.log2(soil_ohm_m[rows] / 100)
    for rung in np.union1d(np.floor(place), np.ceil(place)):
        weights = 1 - np.abs(place - rung)
        footing = Footing(design.footing.resistance_ohm, float(100 * 2 ** (rung / 2)))
        on_rung = Design(design.name, design.line, footing, design.method, fixed_soil=True, plotted=False)
        yield on_rung, rows[weights > 0], weights[weights > 0]


def numbers(table: pd.DataFrame, column: str) -> Floats:
    """A column of numbers; all NaN if the table lacks it."""
    return table[column].to_numpy(dtype=float) if column in table else np.full(len(table), np.nan)


def texts(table: pd.DataFrame, column: str) -> Texts:
    """A column of text; all empty if the table lacks it."""
    return table[column].to_numpy(dtype=object) if column in table else np.full(len(table), "", dtype=object)


def substation_rows(equipment: pd.DataFrame, column: str, substations: pd.DataFrame) -> Indices:
    """For each asset, the row of the substation that a column names, or -1."""
    return pd.Index(texts(substations, "id")).get_indexer(pd.Index(texts(equipment, column)))


def warn_at(table: pd.DataFrame, position: int | np.intp, code: str, column: str, message: str) -> Problem:
    """A warning about one cell."""
    return warning(code, message, *_place(table, position), column)


def _place(table: pd.DataFrame, position: int | np.intp) -> tuple[str, int | None]:
    if "file" not in table or "row" not in table:
        return "", None
    row = table["row"].array[int(position)]
    return str(table["file"].array[int(position)]), int(row) if pd.notna(row) and row > 0 else None


def _build_lines(catalogue: Catalogue, names: list[str]) -> tuple[list[Line], list[Problem]]:
    lines, problems = [], []
    for name in names:
        try:
            lines.append(catalogue.line(name))
            problems += doubts(lines[-1], "study.toml", f"lightning.towers.{name}.")
        except InputError as refusal:
            problems += refusal.problems
    return lines, problems


def _typed_towers(
    equipment: pd.DataFrame, is_line: Flags, catalogue: Catalogue, names: list[str], problems: list[Problem]
) -> Indices:
    """The position in `names` of each line's own tower, or -1. Unknown names are added to `problems`."""
    codes, spellings = pd.factorize(np.where(is_line, texts(equipment, "tower"), ""))
    positions: dict[str | None, int] = {name: position for position, name in enumerate(names)}
    found = np.array([positions.get(catalogue.find(text), -1) for text in spellings], dtype=np.intp)
    messages: dict[str, str] = {}
    for row in np.flatnonzero(((found < 0) & (spellings != ""))[codes]):
        text = spellings[codes[row]]
        if text not in messages:
            messages[text] = catalogue.unknown(text, hint=len(messages) < _MOST_HINTS)
        problems.append(Problem("unknown-tower", messages[text], *_place(equipment, row), "tower"))
    return found[codes]


def _impossible_yards(substations: pd.DataFrame) -> Iterator[Problem]:
    for row in np.flatnonzero(
        numbers(substations, "gantry_height_m") > numbers(substations, "mast_height_m")
    ):
        yield Problem("impossible-geometry", GANTRY_TOO_HIGH, *_place(substations, row), "gantry_height_m")


def _flash_densities(
    equipment: pd.DataFrame,
    substations: pd.DataFrame,
    thunder_days: "pd.Series[float] | None",
    settings: LightningSettings,
    is_line: Flags,
) -> Floats:
    """The asset's own, else its substation's or the mean of a line's ends, the study's, or from thunder."""
    typed = np.append(numbers(substations, DENSITY), np.nan)
    home, start, end = (
        typed[substation_rows(equipment, column, substations)]
        for column in ("substation", "from_substation", "to_substation")
    )
    between_ends = np.where(is_line, (np.fmin(start, end) + np.fmax(start, end)) / 2, np.nan)
    whole_study = (
        np.nan if settings.flash_density_per_km2_year is None else settings.flash_density_per_km2_year
    )
    from_days = flash_density_from_days(
        np.nan if thunder_days is None else thunder_days.to_numpy(dtype=float)
    )
    density = numbers(equipment, DENSITY)
    for fallback in (between_ends, home, np.array(whole_study), from_days):
        density = np.where(np.isnan(density), fallback, density)
    return density
