"""The yearly profiles that SimBench adds to a pandapower network."""

import re
from datetime import UTC, datetime
from typing import Any

import numpy as np

from gridrisk.problems import InputError, Problem
from gridrisk.study.importers.draft import Draft
from gridrisk.study.importers.pandapower.tables import Series


def add_profiles(draft: Draft, series: Series, file: str) -> None:
    """Carry over the series that loads and sources name.

    SimBench keeps loads and generation in separate tables, and may use one name in both for different series.
    """
    of_loads = {name.removesuffix("_pload"): values for name, values in series.get("load", {}).items()}
    of_sources = series.get("powerplants", {}) | series.get("renewables", {})
    load_names = {load["profile"] for load in draft.load_points if load.get("profile")}
    used = {name: of_loads[name] for name in sorted(load_names) if name in of_loads}
    for source in draft.sources:
        name = source.get("profile", "")
        if name in load_names:
            source["profile"] = f"{name} generation"
        if name in of_sources:
            used[source["profile"]] = of_sources[name]
    if not used:
        return
    times = next((table["time"] for table in series.values() if "time" in table), [])
    try:
        draft.profile_times = [_iso_time(time) for time in times]
        factors = {name: np.array(values, dtype=float) for name, values in used.items()}
    except (ValueError, TypeError, OverflowError, OSError) as error:
        raise InputError(Problem("bad-network", str(error), file, column="profiles")) from error
    for name, values in factors.items():
        if values.shape != (len(times),):
            message = f"has {len(values):,} values for the {len(times):,} rows of the column time"
            raise InputError(Problem("bad-network", message, file, column=f"profiles, {name}"))
        if (values < 0).any():
            draft.leave_out("negative factors in profiles, set to 0", name)
        draft.profiles[name] = np.maximum(values, 0).tolist()
    draft.leave_out("profiles of reactive power and of stores, and those that nothing uses")


def _iso_time(time: Any) -> str:
    """SimBench writes the day first; pandas writes a column of dates as milliseconds."""
    if isinstance(time, str):
        return re.sub(r"^(\d\d)\.(\d\d)\.(\d{4})", r"\3-\2-\1", time)
    return f"{datetime.fromtimestamp(time / 1000, UTC):%Y-%m-%d %H:%M}"
