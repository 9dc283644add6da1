"""The lightning faults of a study's busbars and transformers, from their yard and their lines."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, dijkstra

from gridrisk.base.arrays import Flags, Floats, Indices, Texts
from gridrisk.lightning import yard
from gridrisk.lightning.catalogue import reference_values
from gridrisk.lightning.rates import arc_probability
from gridrisk.lightning.register import Register, numbers, substation_rows, texts, warn_at
from gridrisk.problems import Problem

_REFERENCE_LINES = 2
_FARTHEST_SURGE_M = 5000.0
"""Flashovers farther along a line than this are not counted, however poor the protection."""
_SHELTERING_CABLE_KM = 1.0
"""Surges from an overhead line are taken to pass a cable of up to this length (model-labelled)."""


@dataclass(frozen=True, eq=False)
class StationFaults:
    """Faults a year at a flash density of 1, for the assets in `rows`."""

    rows: Indices
    faults: Floats
    reference_faults: Floats
    warnings: tuple[Problem, ...]


def station_faults(
    equipment: pd.DataFrame,
    substations: pd.DataFrame,
    register: Register,
    flashovers: Floats,
    reference_flashovers: Floats,
) -> StationFaults:
    """Direct strikes plus the upper bound for incoming surges, beside the same for the reference yard.

    `flashovers` is by asset and `reference_flashovers` by level, per 100 km a year at a flash density of 1.
    """
    rows = np.flatnonzero(register.is_station & (register.level >= 0) & np.isfinite(register.density))
    level, kinds, ends = register.level[rows], texts(equipment, "type"), _node_numbers(equipment)
    home = substation_rows(equipment, "substation", substations)
    home, yard_level = (column[rows] for column in _yards(register, home, len(substations), kinds, ends))

    typical = {key: reference_values(key)[yard_level] for key in yard.SHAPE_KEYS}
    typical |= {key: reference_values(key)[level] for key in yard.INSULATION_KEYS}
    actual = {}
    for key, default in typical.items():
        typed = np.append(numbers(substations, key), np.nan)[home]
        applies = np.isfinite(typed) & ((key in yard.SHAPE_KEYS) | (level == yard_level))
        actual[key] = np.where(applies, typed, default)

    margin = np.where(kinds[rows] == "transformer", yard.INTERNAL_MARGIN, yard.EXTERNAL_MARGIN)
    constants_kv = np.array([yard.surge_constant_kv(design.line) for design in register.designs] + [np.nan])
    typical_lines = np.array(
        [
            np.full(len(rows), _REFERENCE_LINES),
            _REFERENCE_LINES * reference_flashovers[level],
            constants_kv[level],
        ]
    )
    lines, is_known = _lines_reaching(equipment, register, rows, kinds, ends, flashovers, constants_kv)
    lines = np.where(is_known, lines, typical_lines)
    unprotected = np.unique(home[(actual["bil_kv"] / margin <= actual["arrester_kv"]) & (home >= 0)])
    message = (
        "the arresters do not protect the equipment: their level is not below bil_kv less its safety margin"
    )
    return StationFaults(
        rows,
        _direct(actual, register, yard_level) + _incoming(actual, margin, *lines),
        _direct(typical, register, yard_level) + _incoming(typical, margin, *typical_lines),
        tuple(warn_at(substations, row, "unprotected", "arrester_kv", message) for row in unprotected),
    )


def _direct(data: Mapping[str, Floats], register: Register, yard_level: Indices) -> Floats:
    """The gantries' insulators are those of the reference line of the yard's voltage."""
    designs = register.designs
    cfo_kv = np.array([design.line.cfo_kv for design in designs])[yard_level]
    arcing = np.array([arc_probability(design.line, design.method) for design in designs])[yard_level]
    chance = yard.direct_fault_chance(
        data["bil_kv"], cfo_kv, data["earthing_ohm"], data["gantry_height_m"], designs[0].method.current_law
    )
    flashes = yard.flashes_to_yard(data["yard_length_m"], data["yard_width_m"], data["mast_height_m"])
    return np.asarray(arcing * flashes * chance)


def _incoming(
    data: Mapping[str, Floats], margin: Floats, count: Floats, flashovers: Floats, constant_kv: Floats
) -> Floats:
    surge_kv_m = constant_kv * data["arrester_distance_m"] / np.clip(count, 1, 2)
    limit_m = yard.limit_distance_m(surge_kv_m, data["bil_kv"] / margin, data["arrester_kv"])
    return np.asarray(flashovers * 1e-5 * np.minimum(limit_m, _FARTHEST_SURGE_M))


def _node_numbers(equipment: pd.DataFrame) -> Indices:
    """The numbers of each asset's two nodes, as two rows. A missing node gets a number of its own."""
    names = np.concatenate([texts(equipment, "from_node"), texts(equipment, "to_node")])
    codes = np.where(names == "", len(names) + np.arange(len(names)), pd.factorize(names)[0])
    return codes.reshape(2, -1)


def _groups(ends: Indices, joins: Flags) -> Indices:
    """For both ends of each asset, the group of nodes that the joining assets make."""
    size = 2 * ends.size
    graph = coo_array((np.ones(joins.sum()), (ends[0, joins], ends[1, joins])), shape=(size, size))
    return connected_components(graph, directed=False)[1][ends].astype(np.intp)


def _yards(
    register: Register, home: Indices, substations: int, kinds: Texts, ends: Indices
) -> tuple[Indices, Indices]:
    """The substation in whose yard each asset stands (else -1), and the level of that yard (else its own).

    A transformer out on a feeder belongs to the substation too, but no switchgear joins it to the
    substation's highest voltage.
    """
    level = np.where(register.is_station, register.level, -1)
    highest = np.full(substations + 1, -1)
    np.maximum.at(highest, home, level)
    site = _groups(ends, (kinds != "line") & (kinds != "cable"))[0] * (substations + 1) + home + 1
    without_nodes = ends[0] >= ends.size
    in_yard = (home >= 0) & (np.isin(site, site[level == highest[home]]) | without_nodes)
    return np.where(in_yard, home, -1), np.where(in_yard, highest[home], register.level)


def _lines_reaching(
    equipment: pd.DataFrame,
    register: Register,
    rows: Indices,
    kinds: Texts,
    ends: Indices,
    flashovers: Floats,
    constants_kv: Floats,
) -> tuple[Floats, Flags]:
    """The overhead lines of each asset's voltage that closed switchgear joins to it.

    Returns their number, summed flashovers and mean surge constant (weighted by flashovers), and whether
    that is the whole story. It is not where the register shows neither line nor cable, or where only a short
    cable parts the asset from an overhead line: surges in cables are not modelled.
    """
    is_cable = kinds == "cable"
    joins = ~(
        register.is_line | is_cable | (kinds == "transformer") | (numbers(equipment, "normally_open") > 0)
    )
    places = _groups(ends, joins) * (len(register.designs) + 1) + register.level + 1
    places = np.unique(places, return_inverse=True)[1].reshape(2, -1)

    def total(values: Floats | Flags) -> Floats:
        at_place = np.bincount(places.ravel(), np.tile(values, 2).astype(float))
        near, far = places[:, rows]
        return np.asarray(at_place[near] + np.where(far != near, at_place[far], 0.0))

    count, summed = total(register.is_line), total(np.nan_to_num(flashovers))
    constant_kv = total(np.nan_to_num(flashovers * constants_kv[register.tower])) / np.maximum(summed, 1e-300)
    cable_km = _cable_km_to_line(places, register.is_line, is_cable, numbers(equipment, "length_km"))
    sheltered = (total(is_cable) > 0) & (cable_km[places[:, rows]].min(axis=0) > _SHELTERING_CABLE_KM)
    return np.array([count, summed, constant_kv]), (count > 0) | sheltered


def _cable_km_to_line(places: Indices, is_line: Flags, is_cable: Flags, length_km: Floats) -> Floats:
    """For each place, the least length of cable to an overhead line. An unknown length counts as short."""
    size = int(places.max(initial=0)) + 1
    if not is_line.any():
        return np.full(size, np.inf)
    km = np.fmax(length_km[is_cable], 1e-9)
    order = np.argsort(km)  # Of parallel cables only the shortest is kept, since a matrix would add them.
    ends, first = np.unique(places[:, is_cable][:, order].astype(np.int32), axis=1, return_index=True)
    graph = coo_array((km[order][first], (ends[0], ends[1])), shape=(size, size)).tocsr()
    return np.asarray(dijkstra(graph, directed=False, indices=np.unique(places[:, is_line]), min_only=True))
