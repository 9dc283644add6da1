"""Adopted calibration: how it is written for `study.toml`, and how a run applies it."""

import json
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from gridrisk.feeders import TracedFeeders, trace_feeders
from gridrisk.problems import Problem, refuse_errors, warning
from gridrisk.record.naming import zones_at_risk
from gridrisk.settings.calibration import CalibrationSettings
from gridrisk.settings.wear import WEAR_VALUES
from gridrisk.study import Study

ADOPTED = (
    *("type_factors", "wear_shares", "lightning_shares", "time_factors"),
    *("feeder_factors", "feeder_time_factors", "zone_factors", "asset_factors"),
)
"""The tables of `[calibration]` that a calibration writes."""

_DIGITS = 7
_LEAST_DIFFERENCE = 1e-4


def apply_calibration(
    equipment: pd.DataFrame, settings: CalibrationSettings, traced: TracedFeeders | None = None
) -> pd.DataFrame:
    """The equipment with the adopted factors in its failure rates and times, and the adopted shares.

    `calibration_factor` holds each row's factor. A row with a fault tree keeps the tree's rate. The factors
    of feeders and zones need `traced`, from `trace_if_needed`.
    """
    kinds = equipment["type"]
    factor = _looked_up(kinds, settings.type_factors).fillna(1.0)
    factor *= _looked_up(equipment["id"], settings.asset_factors).fillna(1.0)
    slower = pd.Series(1.0, equipment.index)
    if traced is not None:
        feeder = traced.equipment["feeder"]
        factor *= _looked_up(feeder, settings.feeder_factors).fillna(1.0)
        factor *= _looked_up(zones_at_risk(equipment, traced), _inherited(settings, traced)).fillna(1.0)
        slower = _looked_up(feeder, settings.feeder_time_factors).fillna(1.0)
    elif _needs_feeders(settings):
        raise ValueError("the factors of feeders and zones need `traced`")
    factor = factor.where(equipment["model"] == "", 1.0)
    of_repair = slower * _looked_up(kinds, settings.time_factors).fillna(1.0)
    wear = _looked_up(kinds, settings.wear_shares).fillna(equipment["wear_share"])
    lightning = _looked_up(kinds, settings.lightning_shares).fillna(equipment["lightning_share"])
    refuse_errors(
        _excess_of_shares(kind, settings) for kind in sorted(set(kinds[wear + lightning > 1 + 1e-9]))
    )
    return equipment.assign(
        calibration_factor=factor,
        failure_rate_per_year=equipment["failure_rate_per_year"] * factor,
        active_failure_rate_per_year=equipment["active_failure_rate_per_year"] * factor,
        repair_hours=equipment["repair_hours"] * of_repair,
        replacement_hours=equipment["replacement_hours"] * of_repair,
        switching_hours=equipment["switching_hours"] * slower * settings.time_factors.get("switching", 1.0),
        wear_share=wear,
        lightning_share=lightning,
    )


def trace_if_needed(study: Study) -> TracedFeeders | None:
    """The study's feeders and zones, if it has adopted factors for any."""
    if _needs_feeders(study.settings.calibration):
        return trace_feeders(study.equipment, study.load_points, study.sources)
    return None


def check_adopted(study: Study) -> Iterator[Problem]:
    """A warning for each table with factors for feeders or zones that the network no longer has."""
    if traced := trace_if_needed(study):
        places = {"feeder_factors": traced.feeders, "feeder_time_factors": traced.feeders}
        for name, known in (places | {"zone_factors": traced.zones}).items():
            if lost := sorted(getattr(study.settings.calibration, name).keys() - set(known["id"])):
                names = ", ".join(lost[:3]) + f" and {len(lost) - 3:,} more" * (len(lost) > 3)
                message = f"has no effect for {names}, which the network lacks; calibrate again"
                yield warning("unknown-id", message, "study.toml", column=f"calibration.{name}")


def adopted_tables(
    types: pd.DataFrame,
    feeders: pd.DataFrame,
    zones: pd.DataFrame,
    assets: pd.DataFrame,
    times: pd.DataFrame,
    indices: pd.DataFrame,
) -> dict[str, dict[str, float]]:
    """The `ADOPTED` tables, from those of a `Calibration`."""

    def entries(table: pd.DataFrame, key: str, column: str = "factor") -> dict[str, float]:
        pairs = table.reindex(columns=[key, column]).dropna().itertuples(index=False)
        return {name: float(f"{value:.{_DIGITS}g}") for name, value in pairs}

    types = types[types["adopted"]] if len(types) else types
    of_assets = entries(assets, "id")
    return {
        "type_factors": entries(types, "type"),
        "wear_shares": entries(types, "type", "wear_share"),
        "lightning_shares": entries(types, "type", "lightning_share"),
        "time_factors": entries(times, "time"),
        "feeder_factors": entries(feeders, "id") | entries(indices, "id"),
        "feeder_time_factors": entries(indices, "id", "time_factor"),
        "zone_factors": entries(zones, "id"),
        "asset_factors": {name: u for name, u in of_assets.items() if abs(u - 1) > _LEAST_DIFFERENCE},
    }


def overrides_toml(heading: str, tables: Mapping[str, Mapping[str, float]]) -> str:
    """TOML tables, by dotted name, to add to the end of `study.toml`."""
    lines = [
        "",
        f"# {heading}",
        "# To adopt, add this to the end of study.toml, in place of any earlier version.",
    ]
    if any(values for name, values in tables.items() if name.startswith("calibration.")):
        tables = {**tables, "calibration.fitted_with": {"wear_values": WEAR_VALUES}}
    return "\n".join(lines) + "\n" + "".join(table_toml(*table) for table in tables.items() if table[1])


def table_toml(name: str, values: Mapping[str, float]) -> str:
    """One table, after an empty line."""
    return f"\n[{name}]\n" + "".join(f"{_key(key)} = {value!r}\n" for key, value in sorted(values.items()))


def _key(name: str) -> str:
    bare = re.fullmatch(r"[A-Za-z_][A-Za-z0-9_-]*", name)
    return name if bare else json.dumps(name, ensure_ascii=False).replace("\x7f", "\\u007f")


def _looked_up(keys: "pd.Series[str]", values: Mapping[Any, float]) -> "pd.Series[float]":
    return keys.map(dict(values)).astype(float) if values else pd.Series(math.nan, keys.index)


def _needs_feeders(settings: CalibrationSettings) -> bool:
    return bool(settings.feeder_factors or settings.feeder_time_factors or settings.zone_factors)


def _inherited(settings: CalibrationSettings, traced: TracedFeeders) -> dict[str, float]:
    """A zone without a factor takes that of the zone above it, so that a new fuse changes no failure rate."""
    factors = dict(settings.zone_factors)
    for zone, parent in zip(traced.zones["id"], traced.zones["parent"], strict=True):
        factors.setdefault(zone, factors.get(parent, 1.0))
    return factors


def _excess_of_shares(kind: str, settings: CalibrationSettings) -> Problem:
    own, other = ("lightning", "wear") if kind in settings.lightning_shares else ("wear", "lightning")
    message = f"exceeds 1 with the {other} share"
    return Problem("bad-setting", message, "study.toml", None, f"calibration.{own}_shares.{kind}")
