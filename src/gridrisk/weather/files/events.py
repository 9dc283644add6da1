"""Thunder, hail and glaze in the weather codes of airports and synoptic stations, and in prose."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats

# Thunder in the vicinity (VCTS), freezing fog, ice pellets and snow pellets do not count.
METAR_CODES = {
    "thunder": r"(?<!VC)TS",
    "hail": r"(?<!VC)GR",
    "glaze": r"FZ(?:RA|DZ)",
}
# WMO code tables 4677 (mw: an observer), 4680 (aw: a sensor), and 4561 and 4531 (ay, az: their past weather).
WMO_CODES = {
    "thunder": r"mw(17|29|9[1-9])|aw(26|9[0-6])|a[yz]9\b",
    "hail": r"mw(27|89|90|96|99)|aw(89|93|96)",
    "glaze": r"mw(24|56|57|66|67)|aw(25|47|48|5[4-6]|6[4-6])",
}

_THUNDER = r"\bthunder(?:storms?|showers?)?(?:\(s\))?|\bгроз(?:[аыиуі]|ой|ою)\b"
_HAIL = r"\bhail|\bград(?:ом|а|у)?\b"
_FREEZING = r"(?:freezing|замерза|переохлажд|переохолодж|образующ\w+ голол)"
_LIQUID = "(?:дожд|морос|дощ|мряк|осадк|опад|rain|drizzle|precipitation)"
_ANY_EVENT = f"(?:{_THUNDER}|{_HAIL}|{_FREEZING})"
_NEARBY = "(?:vicinity|nearby|distant|вблизи|поблизу|в окрестност|в околиц)"
# Mentions that are no occurrence. They are struck out before the events are looked for.
_NOT_AN_EVENT = re.compile(
    "|".join(
        (
            rf"\b(?:no|not|non|without|без|не|нет|немає?)[ -]?(?:\w+ (?:with|с|з) |any )?{_ANY_EVENT}"
            rf"(?: (?:or|nor|и|или|і|чи|або) {_ANY_EVENT})*",
            rf"{_ANY_EVENT} (?:нет|немає?|not observed|не (?:наблюд|спостеріг))",
            rf"{_NEARBY}\w* {_ANY_EVENT}|(?:{_THUNDER})[^.,|]*{_NEARBY}",
            rf"(?:\b(?:small|soft|or|или|або|чи)|небольш\w+|мелк\w+|невелик\w+|дрібн\w+) (?:{_HAIL})",
            rf"{_FREEZING}\w* (?:fog|туман)",
        )
    )
)
_PROSE = {
    "thunder": _THUNDER,
    "hail": _HAIL,
    "glaze": rf"{_FREEZING}[^.,|]*{_LIQUID}|{_LIQUID}[^.|]*?{_FREEZING}",
}


def events_in_prose(reports: "pd.Series[str]") -> dict[str, Floats]:
    """As `find_events`, for descriptions in English, Ukrainian or Russian, such as "Thunder, no hail"."""
    affirmed = {text: _NOT_AN_EVENT.sub("~", text[:1000].lower()) for text in reports.unique()}
    return find_events(reports.map(affirmed), _PROSE)


def find_events(reports: "pd.Series[str]", patterns: Mapping[str, str]) -> dict[str, Floats]:
    """For each event, 1 where the report matches its pattern, else 0; NaN if no report has any text.

    A station that never names any weather has no observer or sensor for it.
    """
    codes, distinct = pd.factorize(reports)
    if not any(text.strip() for text in distinct):
        return {event: np.full(len(reports), np.nan) for event in patterns}
    return {
        event: np.array([re.search(pattern, text) is not None for text in distinct], dtype=float)[codes]
        for event, pattern in patterns.items()
    }
