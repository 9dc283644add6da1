"""The voltages with an outage or a change, set against those without it and against the limits."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import pandas as pd

from gridrisk.settings.loads import VoltageSettings
from gridrisk.study import Study
from gridrisk.voltage import Voltages

_NOTICEABLE_PU = 0.001


@dataclass(frozen=True)
class VoltageCheck:
    """The outcome in a sentence, and its figures unless voltage was not checked."""

    sentence: str
    fails: bool = False
    lowest_pu: float | None = None
    highest_pu: float | None = None
    normal_lowest_pu: float | None = None
    lowest_node: str = ""

    def summary(self) -> dict[str, Any]:
        """The keys of an answer."""
        return {
            "lowest_voltage_pu": self.lowest_pu,
            "lowest_voltage_node": self.lowest_node,
            "normal_lowest_voltage_pu": self.normal_lowest_pu,
            "highest_voltage_pu": self.highest_pu,
            "voltage_fails": self.fails,
            "voltage": self.sentence,
        }


def why_unchecked(study: Study) -> VoltageCheck | None:
    """The outcome for a study in which no power flow is tried; None for any other."""
    if not study.settings.voltage.enabled:
        return _unchecked("study.toml switches it off")
    if study.equipment["resistance_pu"].isna().all():
        return _unchecked("no line or cable has resistance_pu")
    return None


def check_voltages(before: Voltages, after: Voltages, study: Study, touched: Collection[str]) -> VoltageCheck:
    """`touched` are the items that are taken out or closed: an answer that leaves them out would mislead."""
    if not after.converged:
        if not before.converged:
            return _unchecked(
                "the power flow does not converge in the normal state either; check the impedances"
            )
        return VoltageCheck("The power flow does not converge: the voltage would collapse.", fails=True)
    if after.nodes.empty:
        return _unchecked(_lacking(after))
    nodes, settings = after.nodes, study.settings.voltage
    breaches, node = _breaches(before, after, study.load_points, settings), _lowest(nodes, study.load_points)
    items = study.equipment[study.equipment["id"].isin(touched) & study.equipment["in_network"]]
    seen = before.nodes.index.union(nodes.index)
    if not breaches and not (items["from_node"].isin(seen) & items["to_node"].isin(seen)).all():
        return _unchecked(_lacking(after if after.lacking else before))

    lowest_pu, highest_pu = float(nodes["lowest_pu"].min()), float(nodes["highest_pu"].max())
    if breaches:
        sentences = list(breaches)
    elif lowest_pu < settings.lowest_pu or highest_pu > settings.highest_pu:
        sentences = [
            f"Voltage, at {lowest_pu:.3f} to {highest_pu:.3f} pu, is outside its limits, as it is anyway."
        ]
    else:
        sentences = [f"Voltage stays within its limits; the lowest is {lowest_pu:.3f} pu, at {node}."]
    if after.lacking:
        sentences.append(f"It was not checked beyond {_some(after.lacking)}, for lack of impedances.")
    normal_pu = float(before.nodes["lowest_pu"].min()) if before.converged and len(before.nodes) else None
    return VoltageCheck(" ".join(sentences), bool(breaches), lowest_pu, highest_pu, normal_pu, node)


def worst_check(checks: Collection[VoltageCheck]) -> VoltageCheck:
    """One that fails before one that was not made, and that before the lowest voltage."""
    return min(checks, key=lambda check: (not check.fails, check.lowest_pu or 0))


def _breaches(
    before: Voltages, after: Voltages, load_points: pd.DataFrame, settings: VoltageSettings
) -> list[str]:
    """A sentence for each limit that is broken anew, or by more than before."""
    nodes, usual = after.nodes, before.nodes.reindex(after.nodes.index).fillna(1.0)
    low = nodes[nodes["lowest_pu"] < (usual["lowest_pu"] - _NOTICEABLE_PU).clip(upper=settings.lowest_pu)]
    high = nodes[nodes["highest_pu"] > (usual["highest_pu"] + _NOTICEABLE_PU).clip(lower=settings.highest_pu)]
    sentences = []
    if len(low):
        sentences.append(
            f"Voltage falls to {low['lowest_pu'].min():.3f} pu at {_lowest(low, load_points)}, "
            f"below the limit of {settings.lowest_pu:g}."
        )
    if len(high):
        sentences.append(
            f"Voltage rises to {high['highest_pu'].max():.3f} pu at {high['highest_pu'].idxmax()}, "
            f"above the limit of {settings.highest_pu:g}."
        )
    return sentences


def _lowest(nodes: pd.DataFrame, load_points: pd.DataFrame) -> str:
    """Of the nodes with the lowest voltage, one with a load if there is any."""
    lowest = nodes.index[nodes["lowest_pu"] <= nodes["lowest_pu"].min() + 1e-9]
    return str(min(lowest[lowest.isin(load_points["node"])].tolist() or lowest.tolist()))


def _lacking(voltages: Voltages) -> str:
    if not voltages.lacking:
        return "no line, cable or transformer is left between a source and a load"
    return f"resistance_pu or reactance_pu is missing for {_some(voltages.lacking)}"


def _some(ids: tuple[str, ...]) -> str:
    return ids[0] + (f" and {len(ids) - 1:,} more" if len(ids) > 1 else "")


def _unchecked(why: str) -> VoltageCheck:
    return VoltageCheck(f"Voltage was not checked: {why}.")
