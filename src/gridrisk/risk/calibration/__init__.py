"""Fitting failure rates, lightning shares and lives to an operator's own records."""

from gridrisk.risk.calibration.adopted import apply_calibration
from gridrisk.risk.calibration.fitting import Calibration, calibrate
from gridrisk.risk.calibration.lives import read_lifetimes
from gridrisk.risk.calibration.weibull import WeibullFit, fit_weibull

__all__ = ["Calibration", "WeibullFit", "apply_calibration", "calibrate", "fit_weibull", "read_lifetimes"]
