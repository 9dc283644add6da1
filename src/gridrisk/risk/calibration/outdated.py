"""Adopted factors hold only for the wear model that they were fitted with."""

from gridrisk.problems import Problem, warning
from gridrisk.settings import Settings
from gridrisk.settings.wear import WEAR_VALUES


def check_fitted_values(settings: Settings) -> list[Problem]:
    """A warning if the study's factors were fitted with other starting values of wear than today's."""
    adopted = settings.calibration
    in_use = settings.wear.enabled and (adopted.type_factors or adopted.asset_factors)
    if not in_use or adopted.fitted_with.wear_values == WEAR_VALUES:
        return []
    message = (
        "these factors were fitted with earlier starting values of wear, so they now set the wrong level; "
        "calibrate again with `gridrisk calibrate`, and adopt its result in their place. If you typed them "
        f"yourself, check them and add wear_values = {WEAR_VALUES} under [calibration.fitted_with]"
    )
    return [warning("calibrate-again", message, "study.toml", column="calibration")]
