"""Adopted calibration: how it is written for `study.toml`, and how a run applies it."""

import json
import math
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from gridrisk.problems import Problem, refuse_errors
from gridrisk.settings.calibration import CalibrationSettings
from gridrisk.settings.wear import WEAR_VALUES


def apply_calibration(equipment: pd.DataFrame, settings: CalibrationSettings) -> pd.DataFrame:
    """The equipment with the adopted factors in its failure rates, and the adopted lightning shares.

    `calibration_factor` holds each row's factor. A row with a fault tree keeps the tree's rate.
    """
    kinds = equipment["type"]
    factor = _looked_up(kinds, settings.type_factors).fillna(1.0)
    factor *= _looked_up(equipment["id"], settings.asset_factors).fillna(1.0)
    factor = factor.where(equipment["model"] == "", 1.0)
    share = _looked_up(kinds, settings.lightning_shares)
    refuse_errors(
        Problem(
            "bad-setting",
            "exceeds 1 with the wear share",
            "study.toml",
            None,
            f"calibration.lightning_shares.{kind}",
        )
        for kind in sorted(set(kinds[share + equipment["wear_share"] > 1 + 1e-9]))
    )
    return equipment.assign(
        calibration_factor=factor,
        failure_rate_per_year=equipment["failure_rate_per_year"] * factor,
        active_failure_rate_per_year=equipment["active_failure_rate_per_year"] * factor,
        lightning_share=share.fillna(equipment["lightning_share"]),
    )


def overrides_toml(heading: str, tables: Mapping[str, Mapping[str, float]]) -> str:
    """TOML tables, by dotted name, to add to the end of `study.toml`."""
    lines = [
        "",
        f"# {heading}",
        "# To adopt, add this to the end of study.toml, in place of any earlier version.",
    ]
    if any(values for name, values in tables.items() if name.startswith("calibration.")):
        tables = {**tables, "calibration.fitted_with": {"wear_values": WEAR_VALUES}}
    for name, values in tables.items():
        if values:
            lines += ["", f"[{name}]", *(f"{_key(key)} = {value!r}" for key, value in sorted(values.items()))]
    return "\n".join(lines) + "\n"


def _key(name: str) -> str:
    bare = re.fullmatch(r"[A-Za-z_][A-Za-z0-9_-]*", name)
    return name if bare else json.dumps(name, ensure_ascii=False).replace("\x7f", "\\u007f")


def _looked_up(keys: "pd.Series[str]", values: Mapping[Any, float]) -> "pd.Series[float]":
    return keys.map(dict(values)).astype(float) if values else pd.Series(math.nan, keys.index)
