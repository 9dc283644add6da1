"""How figures are rounded, once for the pages and the workbook."""

import math
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

DIGITS = 3


def figure(value: float | None) -> str:
    """Three significant digits, as `formatNumber` gives in the browser.

    >>> [figure(value) for value in (92287.4, 1.2, 0.00012345, 5.6e-21, 0, None)]
    ['92,300', '1.2', '0.000123', '5.6e-21', '0', '–']
    """
    if value is None or not math.isfinite(value):
        return "–"
    if value == 0:
        return "0"
    exact = Decimal(float(value))
    rounded = exact.quantize(Decimal(1).scaleb(exact.adjusted() - DIGITS + 1), ROUND_HALF_UP).normalize()
    return f"{rounded:e}" if abs(rounded) < Decimal("0.00001") else f"{rounded:,f}"


def count(value: float) -> str:
    """A whole number with its thousands apart."""
    return f"{value:,.0f}"


def weekday(day: str) -> str:
    """An ISO date as people say it.

    >>> weekday("2026-12-05")
    'Sat 5 Dec'
    """
    parsed = date.fromisoformat(day)
    return f"{parsed:%a} {parsed.day} {parsed:%b}"
