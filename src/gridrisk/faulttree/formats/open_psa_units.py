"""The `unit` attributes of an Open-PSA model, and the one unit of time that it is solved in."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from gridrisk.base.units import HOURS_PER_YEAR
from gridrisk.faulttree.formats.expressions import MISSION_TIME
from gridrisk.faulttree.formats.markup import Element
from gridrisk.faulttree.tree import RefusedError
from gridrisk.problems import Problem, warning
from gridrisk.reading.text import quote

HOURS_IN = {"hours": 1.0, "years": HOURS_PER_YEAR}
# The hours in each unit's span of time, and the power of that span: 1 for a time, -1 for a rate.
_TIMED = {
    "hours": (1.0, 1),
    "years": (HOURS_PER_YEAR, 1),
    "hours-1": (1.0, -1),
    "years-1": (HOURS_PER_YEAR, -1),
    "fit": (1e9, -1),
}
_UNTIMED = ("", "bool", "int", "float", "demands")
_CONVERSION_FACTORS = (8760, 8766, 1e9, 1e-9)


@dataclass(frozen=True)
class TimeUnits:
    """`base` is the unit of the mission time and of numbers that name none; "" if the model states none."""

    base: str = ""
    converts: bool = False
    warnings: tuple[Problem, ...] = ()

    def factor(self, unit: str) -> float:
        """What turns a value in this unit into the base."""
        if unit not in (*_TIMED, *_UNTIMED):
            raise RefusedError(f"the unit {quote(unit)} is not one of {', '.join([*_TIMED, *_UNTIMED[1:]])}")
        if unit in _UNTIMED or not self.converts:
            return 1.0
        hours, power = _TIMED[unit]
        return (hours / HOURS_IN[self.base]) ** power


def unit_of(element: Element) -> str:
    """The element's `unit` attribute, or ""."""
    return element.attributes.get("unit", "").strip()


def find_time_units(roots: Sequence[Element]) -> TimeUnits:
    """The base is the mission time's unit; else years, if all stated units are of years; else hours."""
    elements = [element for root in roots for element in _walk(root)]
    timed = [element for element in elements if unit_of(element) in _TIMED]
    if not timed:
        return TimeUnits()
    of_mission = [unit_of(each) for each in timed if each.tag == MISSION_TIME and unit_of(each) in HOURS_IN]
    spans = {_TIMED[unit_of(element)][0] for element in timed}
    base = of_mission[0] if of_mission else "years" if spans == {HOURS_PER_YEAR} else "hours"
    if spans != {1.0} and (own := next(filter(_converts_by_itself, elements), None)):
        text = "the model seems to convert its own units here, so `unit` attributes convert nothing"
        return TimeUnits("".join(of_mission[:1]), False, (warning("time-unit", text, own.file, own.row),))
    if of_mission or spans == {1.0}:
        return TimeUnits(base, True)
    text = f"the mission time names no unit; it is taken in {base}, as is every number without a unit"
    return TimeUnits(base, True, (warning("time-unit", text, timed[0].file),))


def _converts_by_itself(element: Element) -> bool:
    """Whether this is a product or quotient with a number such as 8760."""
    texts = (child.attributes.get("value", "") for child in element.children)
    return element.tag in ("mul", "div") and any(map(_is_conversion_factor, texts))


def _is_conversion_factor(text: str) -> bool:
    try:
        return float(text) in _CONVERSION_FACTORS
    except ValueError:
        return False


def _walk(element: Element) -> Iterator[Element]:
    yield element
    for child in element.children:
        yield from _walk(child)
