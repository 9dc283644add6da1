"""The units of a file, and conversion to °C, m/s and mm."""

import math
import re
from dataclasses import dataclass, replace

from gridrisk.base.arrays import Floats
from gridrisk.problems import warning
from gridrisk.reading.text import name_key
from gridrisk.weather.files.table import Sheet

_SCALES = {
    **{"C": 1.0, "F": 5 / 9, "K": 1.0},
    **{"m/s": 1.0, "km/h": 1 / 3.6, "mph": 0.44704, "knot": 1852 / 3600},
    **{"mm": 1.0, "cm": 10.0, "m": 1000.0, "inch": 25.4},
}
_ZEROS = {"F": 32.0, "K": 273.15}
# Each unit's spellings, as keys.
_DEPTHS = {
    "mm": "(?:mm|мм|millimet(?:re|er)s?)(?:d|day)?|kgm2|lm2",
    "cm": "cm|см",
    "m": "m|м|met(?:re|er)s",
    "inch": "in|inch|inches",
}
_DEGREES = "(?:deg|degrees?|o)?"
_SPELLINGS = {
    "temperature": {"C": f"{_DEGREES}(?:c|с|celsius)", "F": f"{_DEGREES}(?:f|fahrenheit)", "K": "k|kelvin"},
    "wind": {
        "m/s": "ms1?|mps|msec|мс|met(?:re|er)s(?:per)?second",
        "km/h": "kmh[r1]?|km?ph|кмгод|кмч",
        "mph": "mph|mih|milesperhour",
        "knot": "kn|kts?|knots?",
    },
    "precipitation": _DEPTHS,
    "snowfall": _DEPTHS,
}
# Whole numbers of tenths are headed "0.1 mm", "1/10 mm", "mm x 10" or "tenths of mm".
_FRACTIONS = {
    "0.01": r"[x×*]? ?0[.,]01(?!\d)|(?:1?/|[x×*] ?)100(?!\d)|(?:hundredth|100th)s?(?:[ _]of(?: an?)?)?",
    "0.1": r"[x×*]? ?0[.,]1(?!\d)|(?:1?/|[x×*] ?)10(?!\d)|(?:tenth|10th)s?(?:[ _]of(?: an?)?)?",
}
_RATE = re.compile(r"(?i)(?: ?/ ?|[ _]per[ _])(?:(h|hr|hour)|d|day)\W*$")


def kind_of(quantity: str) -> str:
    """Which field of `Units` a measured quantity takes."""
    return next((kind for kind in ("temperature", "precipitation", "snowfall") if kind in quantity), "wind")


def unit_named(spelling: str, quantity: str) -> str:
    """The unit that a text spells, such as "km/h" or "0.1 mm", if it suits the quantity; else ""."""
    text = re.sub(r"^\W*in (?=\w)(?![x×*])", "", spelling.casefold())
    step = next((step for step, pattern in _FRACTIONS.items() if re.search(pattern, text)), "")
    key = name_key(re.sub(_FRACTIONS[step], "", text) if step else text)
    units = (unit for unit, pattern in _SPELLINGS[kind_of(quantity)].items() if re.fullmatch(pattern, key))
    return next((f"{step} {unit}".lstrip() for unit in units), "")


def split_rate(heading: str) -> tuple[str, float]:
    """A heading without the time in its unit, and that time in hours: 24 for `Rain (mm/day)`, else NaN."""
    rate = _RATE.search(heading)
    return (heading[: rate.start()], 1.0 if rate[1] else 24.0) if rate else (heading, math.nan)


def to_metric(values: Floats, unit: str) -> Floats:
    """Values in a unit as `unit_named` gives it, in °C, m/s or mm."""
    step, _, base = unit.rpartition(" ")
    return (values * float(step or 1) - _ZEROS.get(base, 0.0)) * _SCALES[base]


@dataclass(frozen=True)
class Units:
    temperature: str
    wind: str
    precipitation: str
    snowfall: str

    def __str__(self) -> str:
        return f"{self.temperature}, {self.wind}, {self.precipitation} (snowfall {self.snowfall})"

    def convert(self, quantity: str, values: Floats) -> Floats:
        return to_metric(values, getattr(self, kind_of(quantity)))


METRIC = Units("C", "m/s", "mm", "mm")
US = Units("F", "mph", "inch", "inch")
TENTHS = Units("0.1 C", "0.1 m/s", "0.1 mm", "mm")
SYSTEMS = {"metric": METRIC, "us": US, "tenths": TENTHS}


def with_overrides(sheet: Sheet, units: Units) -> Units:
    """The units, with those that the user set for single quantities."""
    typed = {kind: getattr(sheet.options, f"{kind}_unit") for kind in vars(units)}
    return replace(units, **{kind: unit for kind, unit in typed.items() if unit})


def report_guess(sheet: Sheet, units: Units, evidence: str) -> None:
    warn_of_units(sheet, f"as {with_overrides(sheet, units)} because {evidence}")


def warn_of_units(sheet: Sheet, reading: str) -> None:
    message = (
        f"the file does not state its units; read {reading}. "
        "Set units under [weather.files] to confirm or change this"
    )
    sheet.warnings.append(warning("guessed-units", message, sheet.file))
