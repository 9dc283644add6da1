"""The rates and times of a study, arranged by the causes and outages of its structure."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Floats, Ints
from gridrisk.base.units import HOURS_PER_YEAR
from gridrisk.settings.supply import CommonMode, SupplySettings
from gridrisk.supply.ranges import sum_by
from gridrisk.supply.structure import Structure
from gridrisk.supply.topology.codes import ACTIVE, AUTOMATIC, PASSIVE, REPAIR
from gridrisk.supply.topology.failures import KINDS, rates_by_kind
from gridrisk.supply.topology.layout import in_network

_READ_COLUMNS = (
    *("id", "type", "file", "row", "in_network", "length_km", "bad_weather_share", "stuck_probability"),
    *("failure_rate_per_year", "active_failure_rate_per_year", "repair_hours", "switching_hours"),
    *("temporary_rate_per_year", "reclosed_rate_per_year", "maintenance_rate_per_year", "maintenance_hours"),
    "rate_spread",
)
_LASTING_HOURS = 1e12


class Members(NamedTuple):
    """Each item that can put an outage in force, sorted by outage."""

    item: Ints
    outage: Ints
    rate: Floats
    hours: Floats
    q: Floats
    """The share of time under repair."""


@dataclass(frozen=True, eq=False)
class FailureData:
    """Rates are per year."""

    cause_rate: Floats
    cause_hours: Floats
    """By cause and band, how long its loads are out; 0 where that is momentary."""
    cause_sustained: Flags
    members: Members
    maintenance_rate: Floats
    maintenance_hours: Floats
    """These two follow `Failures.maintained`."""
    stuck: Floats
    storm: Floats
    """By item, the standard deviation over the mean of its failure rate as the weather changes."""
    storm_memory_hours: Floats
    """By item, the time over which its weather is correlated."""
    common_modes: pd.DataFrame
    """Each group's `id`, `failure_rate_per_year` and `repair_hours`."""
    defaults: pd.DataFrame


def rated_rows(equipment: pd.DataFrame) -> pd.DataFrame:
    """The rows in the network, with only the columns that an evaluation reads."""
    return in_network(equipment[[name for name in _READ_COLUMNS if name in equipment]])


def arrange_rates(
    structure: Structure, equipment: pd.DataFrame, sources: pd.DataFrame, settings: SupplySettings
) -> FailureData:
    """`equipment` holds the `rated_rows`."""
    failures = structure.failures
    groups, defaults = _common_modes(structure, equipment, settings)
    rates = np.zeros((len(structure.ids), KINDS))
    first_source, first_group = len(equipment), len(equipment) + len(sources)
    rates[:first_source] = rates_by_kind(equipment)
    rates[first_source:first_group, PASSIVE] = sources["failure_rate_per_year"]
    rates[first_group:, ACTIVE] = groups[:, 0]
    item = failures.cause_item
    rate = rates[item, failures.cause_column]
    if np.count_nonzero(rate) != np.count_nonzero(rates):
        raise ValueError("a rate that was 0 when the structure was built is no longer: build it again")

    by_hand = np.full(len(sources), settings.manual_switching_hours)
    repair = np.nan_to_num(np.concatenate([equipment["repair_hours"], sources["repair_hours"], groups[:, 1]]))
    switching = np.concatenate([equipment["switching_hours"], by_hand, groups[:, 2]])
    permanent = failures.cause_column <= PASSIVE
    hours = _hours_by_band(switching[item], np.where(permanent, repair[item], switching[item]), settings)
    sustained = (hours * 60 >= settings.momentary_minutes * (1 - 1e-9)) & (np.arange(REPAIR + 1) >= AUTOMATIC)
    others = np.zeros(len(structure.ids) - first_source)
    spread, memory = _storms(equipment, settings)
    return FailureData(
        cause_rate=rate,
        cause_hours=hours * sustained,
        cause_sustained=sustained,
        members=_members(structure, rate, repair, permanent & sustained[:, REPAIR] & (rate > 0)),
        maintenance_rate=equipment["maintenance_rate_per_year"].to_numpy(float)[failures.maintained],
        maintenance_hours=equipment["maintenance_hours"].to_numpy(float)[failures.maintained],
        stuck=np.concatenate([equipment["stuck_probability"], others]),
        storm=np.concatenate([spread, others]),
        storm_memory_hours=np.concatenate([memory, others]),
        common_modes=pd.DataFrame(
            {
                "id": structure.ids[first_group:],
                "failure_rate_per_year": groups[:, 0],
                "repair_hours": groups[:, 1],
            }
        ),
        defaults=defaults,
    )


def _hours_by_band(switching: Floats, repair: Floats, settings: SupplySettings) -> Floats:
    """No step takes longer than the next one."""
    times: list[Floats | float] = [
        0.0,
        0.0,
        settings.automatic_switching_hours,
        settings.remote_switching_hours,
        switching,
        repair,
    ]
    return np.minimum.accumulate(np.column_stack(np.broadcast_arrays(*times[::-1])), axis=1)[:, ::-1].copy()


def _members(structure: Structure, rate: Floats, repair: Floats, counted: Flags) -> Members:
    failures, count = structure.failures, max(len(structure.ids), 1)
    outage = failures.outages.mode_outage[failures.cause_mode]
    keys, member = np.unique((outage * count + failures.cause_item)[counted], return_inverse=True)
    outage, item = np.divmod(keys, count)
    total = sum_by(member, rate[counted], len(keys))
    out_hours = total * repair[item]
    return Members(item, outage, total, repair[item], out_hours / (HOURS_PER_YEAR + out_hours))


def _storms(equipment: pd.DataFrame, settings: SupplySettings) -> tuple[Floats, Floats]:
    """With a share F of failures in a share P of the time, the spread is (F − P) / √(P (1 − P)).

    The column `rate_spread` gives the spread under a forecast instead. That weather outlasts any repair.
    """
    if "rate_spread" in equipment:
        return equipment["rate_spread"].to_numpy(float), np.full(len(equipment), _LASTING_HOURS)
    share = np.asarray(equipment.get("bad_weather_share", np.zeros(len(equipment))), float)
    exposed = (
        (equipment["type"] == "line").to_numpy(bool) & (share > 0) & (share < settings.storm_failure_share)
    )
    (spread, memory), share = np.zeros((2, len(equipment))), share[exposed]
    memory[exposed] = settings.storm_hours * (1 - share)
    spread[exposed] = (settings.storm_failure_share - share) / np.sqrt(share * (1 - share))
    return spread, memory


def _common_modes(
    structure: Structure, equipment: pd.DataFrame, settings: SupplySettings
) -> tuple[Floats, pd.DataFrame]:
    """By group its rate, repair time and switching time, and the defaults among them."""
    group = structure.failures.row_group
    grouped = equipment[["length_km", "repair_hours", "switching_hours"]][group >= 0].groupby(
        group[group >= 0]
    )
    lengths, longest = grouped["length_km"].min(), grouped.max()
    values, defaults = [], []
    for name, length, repair, switching in zip(
        structure.failures.groups, lengths, longest["repair_hours"], longest["switching_hours"], strict=True
    ):
        typed = settings.common_mode.get(name, CommonMode())
        rate = typed.failure_rate_per_year
        if rate is None:
            rate, basis = settings.common_mode_rate_per_year, "supply.common_mode_rate_per_year"
            if length > 0:
                rate = settings.common_mode_rate_per_km_year * length
                basis = "supply.common_mode_rate_per_km_year, for the shortest member"
            defaults.append(("common_mode", name, "failure_rate_per_year", rate, basis))
        if typed.repair_hours is None:
            defaults.append(("common_mode", name, "repair_hours", repair, "the longest among its members"))
        values.append((rate, repair if typed.repair_hours is None else typed.repair_hours, switching))
    listed = pd.DataFrame(defaults, columns=["table", "id", "column", "value", "basis"])
    return np.array(values, float).reshape(-1, 3), listed.astype({"value": float})
