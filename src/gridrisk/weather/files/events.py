"""Thunder, hail and glaze in the weather codes of airports and synoptic stations."""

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
