"""What a reader of the results should be told: limits that were met, and input that looks wrong."""

import numpy as np
import pandas as pd

from gridrisk.problems import Problem, warning
from gridrisk.reading.text import did_you_mean
from gridrisk.settings.supply import SupplySettings
from gridrisk.supply.indices.failure_data import FailureData
from gridrisk.supply.structure import Structure

_MOST_UNAVAILABILITY = 0.05
_MOST_BOUND_SHARE = 0.001


def find_notes(
    structure: Structure,
    rates: FailureData,
    system: dict[str, float],
    settings: SupplySettings,
) -> tuple[str, ...]:
    """What the figures leave out."""
    order, bound = len(structure.cuts.by_order), system["eens_bound_mwh"]
    exact = f"exact to within {bound:.2g} MWh a year" if bound else "exact"
    notes = [f"Loss of every route is {exact}, at all orders.", *_third_event_notes(rates)]
    if order < settings.cut_order:
        notes.append(
            "Minimal cuts are listed to the second order, since the network is too large for the third."
        )
    if system["unattributed_eens_mwh"]:
        notes.append(
            f"{system['unattributed_eens_mwh']:.3g} MWh a year has no item to share it: "
            "cuts of higher orders, or overloads with everything working."
        )
    if not rates.storm.any():
        notes.append("Storms add nothing, since no overhead line has a weather record with bad days.")
    if len(rates.defaults):
        notes.append(
            f"Common-mode groups that use a default rate or repair time: {rates.defaults['id'].nunique()}."
        )
    return tuple(notes)


def _third_event_notes(rates: FailureData) -> list[str]:
    """The share of time under repair is, for an overhead line, that when another has just failed."""
    members = rates.members
    spread, memory = rates.storm[members.item], rates.storm_memory_hours[members.item]
    recent = memory / np.maximum(memory + members.hours, 1e-300)
    out_share = min(float((members.q * (1 + spread**2 * recent)).max(initial=0)), 1.0)
    if not out_share:
        return []
    sticks = 100 * rates.stuck.max(initial=0)
    return [
        "The other classes stop at two coinciding events, with no bound on the rest: a fault during two "
        "outages, an overload during three, and a device that sticks during an outage or behind a stuck "
        f"one. As a guide, an item is under repair at up to {100 * out_share:.3g} % of faults"
        + (f", and a device sticks at up to {sticks:.3g} %." if sticks else ".")
    ]


def find_warnings(
    structure: Structure,
    rates: FailureData,
    equipment: pd.DataFrame,
    system: dict[str, float],
    settings: SupplySettings,
) -> tuple[Problem, ...]:
    """`equipment` holds the rows in the network."""

    def at(row: int, code: str, message: str, column: str = "") -> Problem:
        place = equipment.iloc[row]
        number = None if pd.isna(place.get("row")) else int(place["row"])
        return warning(code, message.replace("{id}", place["id"]), place.get("file", ""), number, column)

    found = [
        at(
            row,
            "wide-trip-zone",
            "{id} is in a trip zone that holds a loop or several sources, so one fault takes out all of it; "
            "if lines have breakers that the register does not list, set has_breakers = true",
        )
        for row in structure.layout.unprotected
    ]
    members, group = rates.members, structure.failures.row_group
    often_out = np.unique(members.item[(members.q > _MOST_UNAVAILABILITY) & (members.item < len(equipment))])
    message = f"{{id}} is out over {_MOST_UNAVAILABILITY:.0%} of the time, so its overlaps are overstated"
    found += [at(row, "often-out", message, "repair_hours") for row in often_out]
    grouped = np.flatnonzero(group >= 0)
    for row in grouped[np.bincount(group[grouped])[group[grouped]] == 1]:
        message = (
            f'{{id}} is the only item in the common-mode group "{structure.failures.groups[group[row]]}"'
        )
        found.append(at(row, "lone-common-mode", message, "common_mode"))
    return (*found, *_settings_warnings(structure, settings), *_limit_warnings(structure, system))


def _settings_warnings(structure: Structure, settings: SupplySettings) -> list[Problem]:
    groups = structure.failures.groups
    return [
        warning(
            "unknown-common-mode",
            f'no equipment is in the common-mode group "{name}"{did_you_mean(name, groups)}',
            "study.toml",
            column="supply.common_mode",
        )
        for name in sorted(set(settings.common_mode) - set(groups))
    ]


def _limit_warnings(structure: Structure, system: dict[str, float]) -> list[Problem]:
    found = []
    if unfed := len(structure.load_ids) - len(structure.numbering.loads):
        found.append(warning("unfed-left-out", f"load points that no source feeds are left out: {unfed}"))
    if skipped := int(structure.cuts.skipped.sum()):
        message = (
            f"{skipped} zones lie on loops too long to pair with all the others; double outages that start "
            "there count in the repair class alone, and are missing from the cuts"
        )
        found.append(warning("long-loops", message))
    if system["eens_bound_mwh"] > _MOST_BOUND_SHARE * system["eens_mwh"]:
        message = (
            "the network is too densely meshed for an exact answer: energy not supplied may be up to "
            f"{system['eens_bound_mwh']:.3g} MWh a year more than shown"
        )
        found.append(warning("wide-bound", message))
    return found
