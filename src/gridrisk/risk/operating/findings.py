"""What an outage does to the network, in each state that it passes through."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

from gridrisk.base.tables import stacked
from gridrisk.risk.operating.exposure import State, new_curtailment, new_overloads, new_single_points
from gridrisk.risk.operating.voltage_check import VoltageCheck, worst_check


@dataclass(frozen=True, eq=False)
class Findings:
    """What is new or worse with an outage than without it."""

    unfed: pd.DataFrame
    curtailed: pd.DataFrame
    """The load points that are shed with no further failure."""
    single_points: pd.DataFrame
    overloads: pd.DataFrame
    isolated: list[str]
    closed: list[str]
    voltage: VoltageCheck
    capacity_checked: bool

    def tables(self) -> dict[str, pd.DataFrame]:
        """By the names that an answer gives them."""
        return {name: getattr(self, name) for name in ("unfed", "curtailed", "single_points", "overloads")}


def compare(before: State, after: State, assets: pd.DataFrame, voltage: VoltageCheck) -> Findings:
    """The findings of one state."""
    return Findings(
        unfed=after.unfed[~after.unfed["id"].isin(before.unfed["id"])].reset_index(drop=True),
        curtailed=new_curtailment(before, after),
        single_points=new_single_points(before, after, assets),
        overloads=new_overloads(before.overloads, after.overloads),
        isolated=sorted(set(after.isolated) - set(before.isolated)),
        closed=sorted(set(after.closed) - set(before.closed)),
        voltage=voltage,
        capacity_checked=before.capacity.curtailments is not None,
    )


def worst_of(found: Sequence[Findings]) -> Findings:
    """Each load point, item and overload as it is in the state that is worst for it."""
    return Findings(
        unfed=_largest((each.unfed for each in found), ["id"], "cost_per_day"),
        curtailed=_largest((each.curtailed for each in found), ["id"], "curtailed_mw"),
        single_points=_largest((each.single_points for each in found), ["id"], "peak_mw"),
        overloads=_largest((each.overloads for each in found), ["outage", "id"], "flow_mw"),
        isolated=sorted({name for each in found for name in each.isolated}),
        closed=sorted({name for each in found for name in each.closed}),
        voltage=worst_check([each.voltage for each in found]),
        capacity_checked=any(each.capacity_checked for each in found),
    )


def _largest(tables: Iterable[pd.DataFrame], keys: list[str], size: str) -> pd.DataFrame:
    """Of the rows with the same keys, the largest, in the order in which they come."""
    table = stacked(list(tables))
    largest = table.sort_values(size, ascending=False, kind="stable").drop_duplicates(keys)
    return largest.sort_index().reset_index(drop=True)
