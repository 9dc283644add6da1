"""What a calibration could not use, or took on trust."""

from collections.abc import Iterator

import pandas as pd

from gridrisk.problems import Problem, warning
from gridrisk.record import Log
from gridrisk.record.log import UNPLACED, warn_of_gaps
from gridrisk.record.naming import ITEM, NOTHING
from gridrisk.risk.calibration.fleet import Fleet


def doubt_fit(log: Log, fleet: Fleet, types: pd.DataFrame) -> Iterator[Problem]:
    """Warnings about the window, the rows that were not placed, and the rates that were not fitted."""
    yield from _doubt_log(log)
    rated, failures = fleet.rated, log.failures
    for kind in types.loc[~types["adopted"] & (types["expected_failures"] > 0), "type"]:
        message = f"the log has no row for any {kind}, though several are due; that type's factor stays 1"
        yield warning("type-not-logged", message)
    room = 1 - types["wear_share"].fillna(types["type"].map(rated.groupby("type")["wear_share"].max()))
    for kind in types.loc[types["lightning_share"] > room - 1e-5, "type"]:
        message = f"the lightning share of {kind} is cut to what its wear share leaves; lower the wear share"
        yield warning("lightning-share-cut", message)
    failed = rated[rated["id"].isin(failures["id"][failures["names"] == ITEM])]
    fixed = {
        "their fault trees set their rates": failed["model"] != "",
        "no factor can raise their rate of 0; empty it or type one": failed["register_rate_per_year"] == 0,
    }
    for reason, chosen in fixed.items():
        if chosen.any():
            names = ", ".join(failed["id"][chosen][:5])
            yield warning("rate-not-fitted", f"{chosen.sum():,} assets failed ({names}), but {reason}")
    if failures["lightning"].max() == 0 and rated["lightning_share"].any():
        message = (
            "no cause names lightning, so the lightning shares stay; see lightning_causes under [calibration]"
        )
        yield warning("no-lightning-cause", message)


def doubt_indices(periods: pd.DataFrame, fitted: pd.DataFrame) -> Iterator[Problem]:
    """A warning for each feeder whose recorded indices no factor can explain."""
    for name in sorted(set(periods["id"]) - set(fitted["id"])):
        message = f"nothing on the feeder {name} interrupts its customers, so its indices are not fitted"
        yield warning("rate-not-fitted", message)


def _doubt_log(log: Log) -> Iterator[Problem]:
    window, failures = log.window, log.failures
    if window.inferred:
        message = (
            f"the log is taken to be complete from {window.first_day} to {window.last_day}, as its records "
            "suggest; every rate depends on that, so give --from and --to if you know better"
        )
        yield warning("inferred-window", message)
    yield from warn_of_gaps(window)
    if unplaced := int((log.kinds == UNPLACED).sum()):
        message = (
            f"{unplaced:,} unplanned outages fall on nothing in the register, so the rates may be too low"
        )
        yield warning("outage-without-asset", message)
    if in_mesh := int(((failures["names"] == NOTHING) & (failures["operated_device"] != "")).sum()):
        message = (
            f"{in_mesh:,} failures name a device that is on no feeder, and are shared over the network; "
            "name the failed item in `id` to place them"
        )
        yield warning("device-without-zone", message)
