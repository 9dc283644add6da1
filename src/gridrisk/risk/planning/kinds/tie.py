"""A new open point, with its line, between feeders that come close on the map."""

from functools import cached_property

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Floats, Indices, Texts
from gridrisk.gis.coordinates import LOCAL
from gridrisk.gis.positions import node_positions
from gridrisk.risk.planning.feeding import Feeding
from gridrisk.risk.planning.kinds.kind import Kind, figure
from gridrisk.risk.planning.register import Price
from gridrisk.risk.planning.survey import Survey
from gridrisk.risk.planning.variant import Variant
from gridrisk.study.changes.edits import Edit

_DETOUR = 1.3
"""The length of a route over the distance."""
_SHORTEST_KM = 0.02
_SAME_PLACE_M = 50.0


class Tie(Kind):
    """Each span's far end is paired with the nearest such end on each other feeder of its voltage."""

    name = "tie"
    needs = "two spans on different feeders, behind no fuse, whose far ends are nearest, as in SPAN to SPAN"
    has_shortcut = switches = True

    def list_actions(self) -> pd.DataFrame:
        register, (one, other, _) = self.register, self._pairs
        switch = register.price(self.settings.tie_switch_cost, register.shipped["tie_switch"]).at(one)
        line, cable = (
            register.price(self.settings.tie_cost_per_km, register.shipped["replace_per_km"][kind]).at(one)
            for kind in ("line", "cable")
        )
        cost = switch.cost + np.where(self._is_cable, cable.cost, line.cost) * self._length_km
        price = Price(cost, np.where(switch.basis == "default", switch.basis, line.basis))
        areas = register.areas
        rivals = np.minimum(areas[one], areas[other]) + np.maximum(areas[one], areas[other])
        ids = register.ids[one] + " to " + register.ids[other]
        return self.listing(one, price, ids, rivals=rivals)

    def edits(self, number: int) -> list[Edit]:
        register, name = self.register, self.actions["id"].iat[number]
        rows = [ends[number] for ends in self._pairs[:2]]
        spans, (start, end) = register.rated.iloc[rows], self._far_nodes[rows]
        node, length_km = register.unused(f"end of tie {name}"), round(float(self._length_km[number]), 3)
        known = {"voltage_kv": spans["voltage_kv"].max(), "rating_mva": spans["rating_mva"].min()}
        for column in ("reactance_pu", "resistance_pu"):
            known[column] = (
                spans[column] / spans["length_km"].where(spans["length_km"] > 0)
            ).max() * length_km
        line = {"type": "cable" if self._is_cable[number] else "line", "from_node": start, "to_node": node}
        line |= {"length_km": length_km, "has_breakers": False}
        switch = {"type": "disconnector", "from_node": node, "to_node": end, "normally_open": True}
        switch |= {"control": "remote", "voltage_kv": known["voltage_kv"]}
        return [
            Edit(
                register.unused(f"{what} {name}"),
                {key: value for key, value in cells.items() if pd.notna(value)},
            )
            for what, cells in (("tie line", line | known), ("tie switch", switch))
        ]

    def assets(self, number: int) -> list[str]:
        return [self.register.ids[ends[number]] for ends in self._pairs[:2]]

    def places(self, number: int) -> frozenset[str]:
        return frozenset().union(*(self.register.areas_around(int(ends[number])) for ends in self._pairs[:2]))

    def describe(self, number: int) -> str:
        one, other = (self.register.name(int(ends[number])) for ends in self._pairs[:2])
        metres = 1000 * self._length_km[number]
        return (
            f"Tie the ends of {one} and {other}, with {metres:,.0f} m of route and a remote-controlled switch"
        )

    def explain(self, number: int, before: Survey) -> str:
        one, other = (self.register.areas[ends[number]] for ends in self._pairs[:2])
        apart_m = self._pairs[2][number]
        near = "meet here" if apart_m < 1 else f"come within {figure(apart_m)} m here"
        sentence = f"{one[0].upper()}{one[1:]} and {other} {near}, and each can feed the other after a fault."
        if loose := self._loose_point_near(number):
            sentence += (
                f" The open point {loose} stands close by, and the register connects only one of its ends."
            )
        return sentence

    def estimate(self, survey: Survey) -> Floats:
        one, other = self.ways(survey)
        radial, gains = survey.radial, np.zeros(len(one))
        for kind, is_kind in (("line", ~self._is_cable), ("cable", self._is_cable)):
            usual = self.register.usual(kind, float(np.median(self.register.voltage_kv[self.rows])))
            rate = usual.get("failure_rate_per_km_year", 0)
            own = radial.own_failures(rate, usual["switching_hours"], usual["repair_hours"])
            gains -= is_kind * self._length_km * own[one]
        gains += radial.way(one, other) + radial.way(other, one)
        return np.asarray(gains * (one > 0) * (other > 0))

    def ways(self, survey: Survey) -> tuple[Indices, Indices]:
        feeding = survey.variant.wiring.feeding
        one, other = (feeding.of_nodes(self._far_nodes[ends]) for ends in self._pairs[:2])
        usable = ~_is_fused(feeding)[one] & ~_is_fused(feeding)[other]
        return one * usable, other * usable

    def is_sound(self, numbers: list[int], variant: Variant) -> bool:
        feeding = variant.wiring.feeding
        nodes = self._far_nodes[np.concatenate([ends[numbers] for ends in self._pairs[:2]])]
        return not _is_fused(feeding)[feeding.of_nodes(nodes)].any()

    def notes(self, chosen: list[int]) -> list[str]:
        rating = self.register.rated["rating_mva"].to_numpy(float)
        notes = {
            "Where the register has no ratings, a tie is taken to carry any load. No tie is checked for "
            "voltage or phases.": any(np.isnan(rating[self.rows[chosen]])),
            "A tie is proposed beside an open point with a loose end. If that switch already joins the "
            "feeders, correct the register and plan again.": any(map(self._loose_point_near, chosen)),
        }
        return [note for note, applies in notes.items() if applies]

    @cached_property
    def _far_nodes(self) -> Texts:
        feeding, rated = self.register.feeding, self.register.rated
        forward = feeding.parent[feeding.of_row] == feeding.of_from_node
        return np.where(forward, rated["to_node"], rated["from_node"])

    @cached_property
    def _positions_m(self) -> pd.DataFrame:
        study = self.register.study
        return node_positions(study.equipment, study.settings.reading.crs == LOCAL)[["east_m", "north_m"]]

    @cached_property
    def _pairs(self) -> tuple[Indices, Indices, Floats]:
        """The rows of the two spans, and the distance between their far ends in metres."""
        register, found = self.register, [np.zeros((0, 3))]
        if (register.rated["geometry"] != "").any():
            points = self._positions_m.reindex(self._far_nodes).to_numpy(float)
            placed = register.is_span & ~np.isnan(points[:, 0]) & (register.traced.equipment["feeder"] != "")
            fused = _is_fused(register.feeding)[register.feeding.of_row]
            for voltage_kv in np.unique(register.voltage_kv[placed]):
                rows = np.flatnonzero(placed & ~fused & (register.voltage_kv == voltage_kv))
                found += _close_pairs(rows, points, register.areas, 1000 * self.settings.tie_reach_km)
        pairs = np.concatenate(found)
        ends, first = np.unique(np.sort(pairs[:, :2].astype(np.int64), axis=1), axis=0, return_index=True)
        return ends[:, 0], ends[:, 1], pairs[first, 2]

    @cached_property
    def _length_km(self) -> Floats:
        return (_DETOUR * self._pairs[2] / 1000).clip(_SHORTEST_KM)

    @cached_property
    def _is_cable(self) -> Flags:
        one, other, _ = self._pairs
        return np.asarray((self.register.types[one] == "cable") & (self.register.types[other] == "cable"))

    def _loose_point_near(self, number: int) -> str:
        """The id of an open point beside the tie that closes no loop, if there is one."""
        register = self.register
        loose = register.rated["normally_open"].to_numpy(bool).copy()
        loose[register.feeding.way_row] = False
        points = self._positions_m.reindex(register.rated["from_node"][loose]).to_numpy(float)
        here = self._positions_m.loc[self._far_nodes[self.row(number)]].to_numpy(float)
        apart_m = np.nan_to_num(np.hypot(*(points - here).T), nan=np.inf)
        close = apart_m.min(initial=np.inf) <= _SAME_PLACE_M + self._pairs[2][number]
        return str(register.ids[loose][apart_m.argmin()]) if close else ""


def _is_fused(feeding: Feeding) -> Flags:
    """By vertex, whether it lies behind a fuse, through which no feeder can be fed back."""
    return feeding.above(feeding.is_fuse) > 0.5


def _close_pairs(rows: Indices, points: Floats, feeders: Texts, reach_m: float) -> list[Floats]:
    """For each feeder: every row of the others within reach, its own nearest row, and the distance."""
    from scipy.spatial import KDTree  # Slow to import, and most runs plan nothing.

    found, everything = [], KDTree(points[rows])
    for feeder, group in pd.Series(rows).groupby(feeders[rows]):
        own = group.to_numpy()
        low, high = points[own].min(axis=0), points[own].max(axis=0)
        around = rows[everything.query_ball_point((low + high) / 2, np.hypot(*(high - low)) / 2 + reach_m)]
        others = around[feeders[around] != feeder]
        apart_m, nearest = KDTree(points[own]).query(points[others])
        found.append(np.column_stack([others, own[nearest], apart_m])[apart_m <= reach_m])
    return found
