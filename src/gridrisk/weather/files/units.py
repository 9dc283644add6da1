"""The units of a file, and conversion to °C, m/s and mm."""

from dataclasses import dataclass, replace

from gridrisk.base.arrays import Floats
from gridrisk.problems import warning
from gridrisk.weather.files.table import Sheet

_SCALES = {
    "C": 1.0,
    "0.1 C": 0.1,
    "F": 5 / 9,
    "K": 1.0,
    "m/s": 1.0,
    "0.1 m/s": 0.1,
    "km/h": 1 / 3.6,
    "mph": 0.44704,
    "knot": 1852 / 3600,
    "mm": 1.0,
    "0.1 mm": 0.1,
    "cm": 10.0,
    "inch": 25.4,
}
_ZEROS = {"F": 32.0, "K": 273.15}
_SPELLINGS = {
    "temperature": {
        "c": "C",
        "degc": "C",
        "celsius": "C",
        "f": "F",
        "degf": "F",
        "fahrenheit": "F",
        "k": "K",
    },
    "wind": {"ms": "m/s", "mps": "m/s", "kmh": "km/h", "kph": "km/h", "mph": "mph"}
    | dict.fromkeys(("kn", "kt", "kts", "knot", "knots"), "knot"),
    "precipitation": {"mm": "mm", "cm": "cm", "in": "inch", "inch": "inch", "inches": "inch"},
}


def kind_of(quantity: str) -> str:
    """Which field of `Units` a measured quantity takes."""
    return next((kind for kind in ("temperature", "precipitation", "snowfall") if kind in quantity), "wind")


def unit_named(spelling: str, quantity: str) -> str:
    """The unit that a heading spells, if it suits the quantity; else ""."""
    letters = "".join(letter for letter in spelling.casefold() if "a" <= letter <= "z")
    return _SPELLINGS[kind_of(quantity).replace("snowfall", "precipitation")].get(letters, "")


def to_metric(values: Floats, unit: str) -> Floats:
    return (values - _ZEROS.get(unit, 0.0)) * _SCALES[unit]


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
