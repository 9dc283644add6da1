"""Numbers as people type them: decimal commas, thousands separators, and the cases that could be either."""

import math
import re
from collections.abc import Iterable

from gridrisk.reading.text import quote

BLANKS = frozenset({"", "-", "--", "–", "—", "na", "n/a", "n.a.", "nan", "null", "none", "\\n", "н/д"})
"""What stands for an empty number, flag or date, in lower case. Never applied to ids."""

_EXPONENT = r"(?:[eE][+-]?[0-9]{1,4})?"
_PLAIN = re.compile(rf"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+){_EXPONENT}")
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_COMMA = re.compile(rf"[+-]?[0-9]*,[0-9]+{_EXPONENT}")
_GROUPED = re.compile(r"([+-]?[1-9][0-9]{0,2}([ ',.])(?:[0-9]{2,3}\2)*[0-9]{3})(?:([.,])([0-9]+))?")
_SIGNS = str.maketrans("−\xa0\u202f\u2009’０１２３４５６７８９．，－", "-   '0123456789.,-")


class Exact(str):
    """The text of a number that was stored as a number, so that its point is certainly a decimal point.

    It tells nothing about the decimal mark of the numbers that were typed as text beside it.
    """

    __slots__ = ()


class Percentage(Exact):
    """The text of a stored fraction that a workbook shows as a percentage: 0.8 for 80 %."""

    __slots__ = ()


class AmbiguousNumber(ValueError):
    """A number such as 1,234 where nothing tells the decimal mark."""


def plain_number(text: str, decimal: str = "") -> str:
    """The same digits with a decimal point and no grouping, fit for `float` or `Decimal`; "" for a blank.

    `decimal` ("." or ",") decides only what could be read both ways. Raises ValueError, worded for users.

    >>> plain_number("1 234,5"), plain_number("1,234", "."), plain_number("1,234", ",")
    ('1234.5', '1234', '1.234')
    """
    if isinstance(text, Exact):
        return text
    number = text if text.isascii() else text.translate(_SIGNS)
    if _EITHER.fullmatch(number):
        as_decimal, as_thousands = number.replace(",", "."), number[:-4] + number[-3:]
        if not decimal:
            raise AmbiguousNumber(f"{quote(text)} could be {as_decimal} or {as_thousands}")
        return as_decimal if number[-4] == decimal else as_thousands
    if _PLAIN.fullmatch(number) or _COMMA.fullmatch(number):
        number = number.replace(",", ".")
    elif (
        (parts := _GROUPED.fullmatch(number)) and parts[2] != parts[3] and _grouped_evenly(parts[1], parts[2])
    ):
        number = parts[1].replace(parts[2], "") + (f".{parts[4]}" if parts[4] else "")
    elif number.casefold() in BLANKS:
        return ""
    else:
        raise ValueError(f"{quote(text)} is not a number")
    if not math.isfinite(float(number)):
        raise ValueError(f"{quote(text)} is too large")
    return number


def _grouped_evenly(digits: str, separator: str) -> bool:
    return all(len(group) == 3 for group in digits.split(separator)[1:])


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove: 0,5 and 1.234,5 prove a comma; 1,234 proves nothing."""
    marks: set[str] = set()
    cells = list(texts)
    joined = "".join(cells)
    commas = "," in joined
    for text in dict.fromkeys(cells) if commas else cells if "." in joined else ():
        if marks and not commas:
            break
        if ("," not in text and ("." in marks or "." not in text)) or isinstance(text, Exact):
            continue
        number = text.translate(_SIGNS).rstrip("% ")
        if _EITHER.fullmatch(number):
            continue
        if _PLAIN.fullmatch(number) or _COMMA.fullmatch(number):
            marks.add("," if "," in number else ".")
        elif (parts := _GROUPED.fullmatch(number)) and _grouped_evenly(parts[1], parts[2]):
            marks.update(parts[3] or {",": ".", ".": ","}.get(parts[2], ""))
    return marks


def number_text(value: float) -> str:
    """The shortest text of a stored number: 101.0 is `101`, as a spreadsheet shows it."""
    if math.isnan(value):
        return ""
    return str(int(value)) if float(value).is_integer() and abs(value) < 1e16 else Exact(repr(float(value)))


def as_exact(text: str) -> str:
    """A text whose point, if it is a number, is known to be a decimal point."""
    return Exact(text) if _EITHER.fullmatch(text) and "." in text else text


def could_be_either(text: str) -> bool:
    """Whether the text is a number such as 1,250, whose one separator may be a decimal mark or not."""
    return not isinstance(text, Exact) and bool(_EITHER.fullmatch(text))
