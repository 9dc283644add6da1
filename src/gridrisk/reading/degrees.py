"""Latitudes and longitudes as people write them."""

import re
from collections.abc import Callable

from gridrisk.reading.text import quote

_PART = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"""({_PART}) ?[°º]?(?:(?<=[°º ]) ?({_PART}) ?['′’]?(?:(?<=['′’ ]) ?({_PART}) ?["″”]?)?)?"""
)
_SIGNED = re.compile(r"(?i)([-−(NESW]?) ?(.*?) ?([)NESW]?)")
_SIGNS = dict.fromkeys(("", "N", "E"), 1) | dict.fromkeys(("-", "−", "()", "S", "W"), -1)


def parse_degrees(text: str, number: Callable[[str], float] = float) -> float:
    """Degrees north or east. `number` reads a plain number. Raises ValueError.

    >>> parse_degrees("(73.5)"), parse_degrees("73.5 W"), parse_degrees("N 40°45'")
    (-73.5, -73.5, 40.75)
    """
    try:
        return number(text)
    except ValueError:
        signed = _SIGNED.fullmatch(text[:80])
    sign = _SIGNS.get((signed[1] + signed[3]).upper()) if signed else None
    if signed and sign and (angle := _ANGLE.fullmatch(signed[2])):
        degrees, minutes, seconds = (float(part.replace(",", ".")) for part in angle.groups("0"))
        if max(minutes, seconds) < 60:
            return sign * (degrees + minutes / 60 + seconds / 3600)
    raise ValueError(f"{quote(text)} is no latitude or longitude")
