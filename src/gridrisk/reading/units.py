"""The units that a column's numbers may come in."""

import math
import re
from functools import cache

import numpy as np
from numpy.typing import NDArray

from gridrisk.base.units import HOURS_PER_YEAR
from gridrisk.reading.text import name_key

BASE_MVA = 100.0

UNITS: dict[str, dict[str, float]] = {
    "km": {
        "km км kilometres kilometers kilometre kilometer": 1,
        "m м metres meters metre meter": 1e-3,
        "mi mile miles": 1.609344,
        "ft feet foot": 3.048e-4,
        "kft": 0.3048,
        "yd yards": 9.144e-4,
        "cm": 1e-5,
        "in inches": 2.54e-5,
    },
    "m": {"m м metres meters": 1, "ft feet": 0.3048},
    "kV": {"kV кВ": 1, "V В volts": 1e-3},
    "MW": {"MW МВт": 1, "kW кВт": 1e-3, "W Вт": 1e-6, "GW": 1e3},
    "MVA": {"MVA МВА MW МВт": 1, "kVA кВА kW кВт": 1e-3, "A А amps amperes": 1e-3, "kA кА": 1},
    "h": {
        "h hr hrs hour hours год годин Std": 1,
        "min mins minutes хв хвилин": 1 / 60,
        "sec seconds": 1 / 3600,
        "d day days діб дні": 24,
        "weeks": 168,
    },
    "minutes": {"min minutes хв": 1, "h hours год": 60},
    "1/year": {
        "1/year /year /yr 1/yr 1/a f/yr 1/рік на_рік за_рік": 1,
        "1/100_years %/year %/yr": 0.01,
        "1/h": HOURS_PER_YEAR,
        "mtbf_hours": HOURS_PER_YEAR,
        "mtbf_years": 1,
    },
    "1/km/year": {
        "1/km/year /km/year /km/yr 1/km/yr f/km/yr f/yr/km /year/km /km 1/km/a 1/км/рік на_км_на_рік": 1,
        "1/100km/year /100km/year /100km/yr /100km 1/100км/рік на_100км_на_рік": 0.01,
        "1/mi/year /mi/year /mile/year /mile": 1 / 1.609344,
    },
    "pu": {"pu в.о.": 1, "%": 0.01, "ohm ohms Ω Ом": BASE_MVA},
    "%": {"%": 1, "pu fraction": 100},
    "probability": {"probability": 1, "%": 0.01},
    "Ω": {"ohm ohms Ω Ом": 1},
    "Ω·m": {"ohm_m Ω·m Ом·м": 1},
    "ppm": {"ppm ppmv ppm_v/v ppm_vol µL/L uL/L мкл/л": 1, "% %vol vol% %v/v %об": 1e4},
    "mg/kg": {"mg/kg ppm ppmw ppm_w/w mg/L мг/кг г/т": 1, "ppb µg/kg ug/kg µg/L ug/L": 1e-3},
    "mg KOH/g": {"mg_KOH/g mg/g мг_КОН/г": 1},
    "degrees": {"degrees deg °": 1},
    "money/MWh": {"/MWh": 1, "/kWh": 1e3},
}
"""For each unit of a column, the spellings of other units (the first is the usual one) and their factors."""

COUNTED_IN = frozenset({"year", "рік", "pcs", "шт", "eur", "usd", "грн"})
"""Words that stand in a row of units, and never change a number."""

_AMPERES = frozenset({"a", "а", "amps", "amperes", "ka", "ка"})
_OHMS = frozenset({"ohm", "ohms", "ω", "ом"})


def unit_key(text: str) -> str:
    """A unit, or a heading that ends in one, without its spelling: `1 / km·year` equals `per km per year`."""
    return name_key(text.replace("%", "percent").replace("°", "deg")).replace("per", "")


def split_scale(heading: str, unit: str) -> tuple[str, float]:
    """The heading without a power of ten before its unit, and that power: `Length (100 m)`, `Load, 0.1 MW`.

    In a voltage's heading such a number names a level, as in `Bus (10 kV)`.
    """
    parts = re.fullmatch(r"(.*?[(\[,]) *[x×]? *(0[.,]0*1|10+) *([^\d\s].*)", heading[:200])
    if not parts or unit == "kV" or unit_key(parts[3]) not in factors(unit):
        return heading, 1.0
    return parts[1] + parts[3], float(parts[2].replace(",", "."))


@cache
def factors(unit: str) -> dict[str, float]:
    """The factor that turns each other unit, by its key, into this one."""
    return {unit_key(name): factor for names, factor in UNITS.get(unit, {}).items() for name in names.split()}


def is_unit(text: str) -> bool:
    """Whether the text is a unit of any column, or a word that stands in a row of units."""
    key = unit_key(text)
    return key in COUNTED_IN or any(key in factors(unit) for unit in UNITS)


def changes_numbers(given: str, unit: str) -> bool:
    """Whether numbers in the unit whose key is `given` need converting to `unit`, or cannot be converted."""
    return factors(unit).get(given) != 1 or given.startswith("mtbf") or needs_voltage(given, unit)


def usual_units(unit: str) -> list[str]:
    """One spelling of each unit that converts to this one."""
    return [names.split()[0].replace("_", " ") for names in UNITS.get(unit, {})]


def needs_voltage(given: str, unit: str) -> bool:
    """Whether the conversion depends on the voltage: amperes to MVA, and ohms to per unit."""
    return (unit == "MVA" and given in _AMPERES) or (unit == "pu" and given in _OHMS)


def convert(
    values: NDArray[np.float64], given: str, unit: str, voltage_kv: NDArray[np.float64] | float = math.nan
) -> NDArray[np.float64]:
    """Numbers in the unit whose key is `given`, in `unit`. Currents are those of a three-phase circuit."""
    factor = factors(unit)[given]
    with np.errstate(all="ignore"):
        if needs_voltage(given, unit):
            return values * factor * (math.sqrt(3) * voltage_kv if unit == "MVA" else 1 / voltage_kv**2)
        return factor / values if given.startswith("mtbf") else values * factor
