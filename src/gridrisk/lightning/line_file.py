"""The calculator's input: one line, in TOML or JSON."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import Field

from gridrisk.lightning.catalogue import Catalogue, modify
from gridrisk.lightning.designs import Design
from gridrisk.lightning.geometry import build_line, doubts
from gridrisk.lightning.line import SOIL_PER_FOOTING_M, Footing, Method
from gridrisk.lightning.strokes import flash_density_from_days, flash_density_from_hours
from gridrisk.lightning.yard import GANTRY_TOO_HIGH, Yard
from gridrisk.problems import InputError, Problem, refuse_errors
from gridrisk.reading.limits import check_size
from gridrisk.reading.text import decode_text, quote, read_toml, validate
from gridrisk.settings.lightning import LightningSettings, Number, Tower

MAX_LINE_BYTES = 1_000_000
_DENSITY_KEYS = ("flash_density_km2_yr", "flash_density_per_km2_year", "thunder_days", "thunder_hours")
_TYPICAL_FOOTING_OHM = LightningSettings().reference_footing_ohm


class _LineFile(Tower):
    name: str = ""
    tower: str = ""
    length_km: Number | None = Field(default=None, gt=0, le=10_000)
    footing_ohm: Number | None = Field(default=None, ge=0.01, le=1000)
    soil_ohm_m: Number | None = Field(default=None, ge=0.1, le=1e9)
    soil_breakdown_kv_m: Number = Field(default=400.0, ge=1, le=1e12)
    counterpoise: bool = False
    flash_density_km2_yr: Number | None = Field(default=None, ge=0, le=100)
    flash_density_per_km2_year: Number | None = Field(default=None, ge=0, le=100)
    thunder_days: Number | None = Field(default=None, ge=0, le=366)
    thunder_hours: Number | None = Field(default=None, ge=0, le=1500)
    thunder_hours_rule: Literal["linear", "power"] = "linear"
    method: Method = Method()
    substation: Yard | None = None


@dataclass(frozen=True)
class LineCase:
    """A line with all that its calculation needs."""

    design: Design
    flash_density_per_km2_year: float
    length_km: float | None
    yard: Yard | None
    assumed: tuple[str, ...]
    """The keys whose values neither the file nor the tower's source gives."""
    warnings: tuple[Problem, ...]


def read_line(data: bytes, file: str, catalogue: Catalogue | None = None) -> LineCase:
    """Read and check a line file. Raises `InputError` with every problem, each naming its key."""
    check_size(len(data), file, MAX_LINE_BYTES)
    text = decode_text(data)
    is_json = file.lower().endswith(".json") or text.lstrip().startswith("{")
    return parse_line(_read_json(text, file) if is_json else read_toml(data, file), file, catalogue)


def parse_line(content: Mapping[str, Any], file: str = "", catalogue: Catalogue | None = None) -> LineCase:
    """The same from a mapping with the file's keys."""
    entry = validate(_LineFile, content, file)
    tower, name = _complete_tower(entry, file, catalogue or Catalogue())
    problems = _conflicts(entry, tower, file)
    try:
        line = build_line(tower, file)
    except InputError as refusal:
        raise InputError([*refusal.problems, *problems]) from refusal
    warnings = refuse_errors([*problems, *doubts(line, file)])

    resistance_ohm = entry.footing_ohm or _TYPICAL_FOOTING_OHM
    soil_ohm_m = entry.soil_ohm_m or SOIL_PER_FOOTING_M * (
        resistance_ohm if line.shields else _TYPICAL_FOOTING_OHM
    )
    footing = Footing(resistance_ohm, soil_ohm_m, entry.soil_breakdown_kv_m, entry.counterpoise)
    fixed_soil = entry.soil_ohm_m is not None or not line.shields
    assumed = list(tower.assumed)
    if tower.tower_impedance_ohm is None and tower.base_width_m is None:
        assumed.append("tower_impedance_ohm")
    if entry.soil_ohm_m is None:
        assumed.append("soil_ohm_m")
    design = Design(entry.name or name or file or "line", line, footing, entry.method, fixed_soil)
    return LineCase(
        design, _flash_density(entry), entry.length_km, entry.substation, tuple(assumed), warnings
    )


def _complete_tower(entry: _LineFile, file: str, catalogue: Catalogue) -> tuple[Tower, str]:
    typed = entry.tower or entry.based_on
    if not typed:
        return entry, ""
    name = catalogue.find(typed)
    if name is None:
        raise InputError(Problem("unknown-tower", catalogue.unknown(typed), file, column="tower"))
    return modify(catalogue.tower(name), entry), name


def _conflicts(entry: _LineFile, tower: Tower, file: str) -> list[Problem]:
    faults = []
    given = [key for key in _DENSITY_KEYS if getattr(entry, key) is not None]
    if not given:
        faults.append((_DENSITY_KEYS[0], "is required, or else thunder_days or thunder_hours"))
    faults += [(key, f"says the same as {given[0]}; give only one") for key in given[1:]]
    if tower.shields and entry.footing_ohm is None:
        faults.append(("footing_ohm", "is required, since the line has shield wires"))
    yard = entry.substation
    if yard and yard.gantry_height_m and yard.mast_height_m and yard.gantry_height_m > yard.mast_height_m:
        faults.append(("substation.gantry_height_m", GANTRY_TOO_HIGH))
    return [Problem("bad-setting", why, file, column=key) for key, why in faults]


def _flash_density(entry: _LineFile) -> float:
    if entry.thunder_days is not None:
        return float(flash_density_from_days(entry.thunder_days))
    if entry.thunder_hours is not None:
        return flash_density_from_hours(entry.thunder_hours, entry.thunder_hours_rule)
    return entry.flash_density_km2_yr or entry.flash_density_per_km2_year or 0.0


def _read_json(text: str, file: str) -> dict[str, Any]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        content: dict[str, Any] = {}
        for key, value in pairs:
            if key in content:
                raise ValueError(f"the key {quote(key)} is given twice")
            content[key] = value
        return content

    try:
        content = json.loads(text, object_pairs_hook=without_repeats)
    except (ValueError, RecursionError) as error:
        row = error.lineno if isinstance(error, json.JSONDecodeError) else None
        raise InputError(Problem("bad-json", f"not valid JSON: {error}", file, row)) from error
    if not isinstance(content, dict):
        raise InputError(Problem("bad-json", "must hold one object, with the keys of one line", file))
    return content
