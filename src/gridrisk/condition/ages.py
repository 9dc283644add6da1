"""Ages, from the register's years of installation."""

import calendar
from datetime import date

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats


def decimal_year(day: date) -> float:
    """The start of a day, in years: 1 January 2020 is 2020.0."""
    return day.year + (day.timetuple().tm_yday - 1) / (365 + calendar.isleap(day.year))


def age_years(assets: pd.DataFrame, as_of: date) -> Floats:
    """Each asset's age; NaN if it is not known, and 0 if it lies ahead."""
    ages: Floats = np.maximum(decimal_year(as_of) - assets["installation_year"].to_numpy(float), 0)
    return ages
