"""What a row of the log names: the item that failed, the device that operated, a feeder, or nothing."""

import numpy as np
import pandas as pd

from gridrisk.feeders import TracedFeeders
from gridrisk.study import Study
from gridrisk.study.columns import SWITCH_TYPES

ITEM, DEVICE, FEEDER, NOTHING, UNKNOWN = "item", "device", "feeder", "nothing", "unknown"
LEVELS = (ITEM, DEVICE, FEEDER, NOTHING)
"""From the most telling to the least."""

PROTECTIVE_TYPES = ("breaker", "fuse")


def zones_at_risk(equipment: pd.DataFrame, traced: TracedFeeders) -> "pd.Series[str]":
    """The protection zone in which each asset may be what failed. Breakers and fuses only bound zones."""
    return traced.equipment["zone"].mask(equipment["type"].isin(PROTECTIVE_TYPES), "")


def items_and_devices(study: Study) -> tuple["pd.Series[str]", "pd.Series[str]"]:
    """For each row of the log, the item that failed and the device that operated; "" where it names none.

    Under `id_means = "operated"`, an `id` still names the failed item if that is no switch and carries none.
    """
    item, device = study.outages["id"], study.outages["operated_device"]
    if study.settings.log.id_means == "failed":
        return item, device
    register = pd.concat(
        [table for table in (study.equipment, study.retired) if len(table)] or [study.equipment]
    )
    switches = register["type"].isin(SWITCH_TYPES) | (register["from_switch"] + register["to_switch"] != "")
    switches |= register["has_breakers"] == 1
    operated = ~item.isin([*register["id"][~switches], *study.sources["id"]]) & (device == "")
    return item.mask(operated, ""), device.mask(operated, item)


def name_rows(study: Study, traced: TracedFeeders) -> pd.DataFrame:
    """For each row of the log: `id` of the failed item, `operated_device`, `zone`, `feeder`, and `names`.

    `names` is the most telling of `LEVELS` that the register can place. It is `UNKNOWN` if the row names
    only what the register lacks, or a device behind which the register has nothing that can fail.
    """
    equipment, (item, device) = study.equipment, items_and_devices(study)
    fails = (equipment["failure_rate_per_year"] > 0) | (equipment["model"] != "")
    zones = set(zones_at_risk(equipment, traced)[fails]) - {""}
    feeders = set(traced.equipment["feeder"][fails]) - {""}
    logged = _as_in_register(study.outages["feeder"], traced)

    # A transformer's own fuse starts no zone, and a register may have one row for a whole circuit.
    others = equipment["id"][~equipment["type"].isin(SWITCH_TYPES)]
    item = item.mask((item == "") & device.isin(others) & ~device.isin(traced.zones["device"]), device)
    circuits = others[~equipment["in_network"]]
    item = item.mask((item == "") & logged.isin(circuits) & ~logged.isin(feeders), logged)

    assets = [*equipment["id"], *study.retired["id"]]
    is_item = item.isin(assets)
    places = traced.equipment.set_index("id").reindex(item.where(is_item, device), fill_value="")
    zone, feeder = (places[name].set_axis(item.index) for name in ("zone", "feeder"))
    behind = traced.zones[traced.zones["device"] != ""].drop_duplicates("device").set_index("device")["id"]
    heads_zone = ~is_item & device.isin(behind.index)
    zone, feeder = zone.mask(heads_zone, device.map(behind)), feeder.mask(feeder == "", logged)

    lacking = (item != "") | ((device != "") & ~device.isin(assets) & bool(zones))
    lacking |= (logged != "") & bool(feeders)
    tests = {
        ITEM: is_item,
        DEVICE: zone.isin(zones),
        FEEDER: feeder.isin(feeders) & ~heads_zone & ~item.isin(study.sources["id"]),
        UNKNOWN: lacking | heads_zone,
    }
    names = np.select(list(tests.values()), list(tests), NOTHING)
    columns = {"id": item, "operated_device": device, "zone": zone, "feeder": feeder, "names": names}
    return pd.DataFrame(columns, dtype=object)


def _as_in_register(feeders: "pd.Series[str]", traced: TracedFeeders) -> "pd.Series[str]":
    """A log may spell a feeder in another letter case, or call it by its breaker."""
    ids = traced.feeders["id"].tolist()
    pairs = [*zip(traced.feeders["device"], ids, strict=True), *zip(ids, ids, strict=True)]
    known = {name.casefold(): feeder for name, feeder in pairs if name}
    return feeders.where(feeders.isin(ids), feeders.map(lambda name: known.get(name.casefold(), name)))
