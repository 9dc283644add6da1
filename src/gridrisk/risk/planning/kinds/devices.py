"""A recloser, sectionaliser or fuse at the head of a span. It is a row of its own, and can fail."""

import math
from abc import abstractmethod
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Floats, Indices, Texts
from gridrisk.risk.planning.feeding import AUTOMATIC, REMOTE, Feeding
from gridrisk.risk.planning.kinds.kind import Kind, customers_below, figure
from gridrisk.risk.planning.radial import Radial
from gridrisk.risk.planning.survey import Survey
from gridrisk.risk.planning.variant import Variant
from gridrisk.study.changes.edits import Edit


class _Device(Kind):
    needs = "a closed line or cable of medium voltage"
    has_shortcut = switches = True
    type: ClassVar[str]

    @abstractmethod
    def _cells(self, number: int) -> dict[str, Any]:
        """Those of the new row, besides its type and place."""

    @abstractmethod
    def _gains(self, radial: Radial, at: Indices) -> Floats:
        """By action, given its vertex."""

    @abstractmethod
    def _effect(self, number: int, above: str) -> str:
        """What the faults behind it now do to the customers `above`."""

    def _suits(self, at: Indices) -> Flags:
        return np.ones(len(at), dtype=bool)

    def _rivals(self, rows: Indices) -> Texts:
        return self.register.areas[rows]

    def list_actions(self) -> pd.DataFrame:
        register, feeding = self.register, self.register.feeding
        rows = np.flatnonzero(register.is_span)
        at = feeding.of_row[rows]
        meshed = feeding.below(feeding.gather(feeding.way_near, ~feeding.way_is_open)) > 0
        price = register.price(getattr(self.settings, f"{self.name}_cost"), register.shipped[self.name])
        offered = ~meshed[at] & ~feeding.clears[at] & self._suits(at)
        return self.listing(rows, price.at(rows), offered=offered, rivals=self._rivals(rows))

    def edits(self, number: int) -> list[Edit]:
        span, row, feeding = self.asset(number), self.row(number), self.register.feeding
        head = "from_node" if feeding.parent[feeding.of_row[row]] == feeding.of_from_node[row] else "to_node"
        device = self.register.unused(f"{self.name} at {span['id']}")
        node = self.register.unused(f"behind {device}")
        cells = {"type": self.type, "from_node": span[head], "to_node": node} | self._cells(number)
        cells |= {
            name: span[name] for name in ("voltage_kv", "feeder") if pd.notna(span[name]) and span[name]
        }
        return [Edit(device, cells), Edit(span["id"], {head: node})]

    def describe(self, number: int) -> str:
        return f"Put a {self.name} at the head of {self.register.name(self.row(number))}"

    def explain(self, number: int, before: Survey) -> str:
        feeding, at = before.variant.wiring.feeding, before.vertices(self.rows[[number]])[0]
        lengths_km = np.nan_to_num(before.variant.fleet.table["length_km"])
        km, faults = (
            feeding.below_within(feeding.gather(feeding.of_fault, values), feeding.clears)[at]
            for values in (lengths_km, before.all_rates)
        )
        customers = customers_below(before)
        above = f"{customers[feeding.clearing[at]] - customers[at]:,.0f} other customers"
        stretch = f"{figure(km)} km" if km > 1e-6 else "stretch"
        effect = self._effect(number, above)
        sentence = f"Faults on the {stretch} behind it, {figure(faults)} a year, {effect}."
        if feeding.most_below(feeding.way_near, feeding.way_is_open, 0)[at]:
            sentence += f" Its own {customers[at]:,.0f} can be fed back after a fault above it."
        return sentence

    def estimate(self, survey: Survey) -> Floats:
        return self._net_gains(survey, survey.radial)

    def estimate_with(self, survey: Survey, radial: Radial) -> Floats | None:
        return None if self.adds_up else self._net_gains(survey, radial)

    def _net_gains(self, survey: Survey, radial: Radial) -> Floats:
        at, gains = survey.vertices(self.rows), np.zeros(len(self.rows))
        voltages = self.register.voltage_kv[self.rows]
        for voltage_kv in np.unique(voltages).tolist():
            usual = self.register.usual(self.type, voltage_kv)
            rate = usual.get("failure_rate_per_year", 0) * usual["rate_factor"]
            own = radial.own_failures(rate, usual["switching_hours"], usual["repair_hours"])
            gains -= own[at] * (voltages == voltage_kv)
        return np.asarray(
            (gains + self._gains(radial, at)) * (at > 0) * self._can_be_graded(radial.feeding, 1)[at]
        )

    def is_sound(self, numbers: list[int], variant: Variant) -> bool:
        feeding = variant.wiring.feeding
        at = feeding.of_row[variant.fleet.rows(self.register.ids[self.rows[numbers]])]
        return bool(self._can_be_graded(feeding, more=0)[at].all())

    def _can_be_graded(self, feeding: Feeding, more: int) -> Flags:
        """By vertex, whether protection can be graded with so many more of these devices there."""
        return np.ones(feeding.count, dtype=bool)


class Recloser(_Device):
    name, type = "recloser", "breaker"

    def _cells(self, number: int) -> dict[str, Any]:
        return {"recloses": True, "control": "remote"}

    def _gains(self, radial: Radial, at: Indices) -> Floats:
        return radial.recloser()[at]

    def _can_be_graded(self, feeding: Feeding, more: int) -> Flags:
        in_line = feeding.recloses & (feeding.above(feeding.is_breaker) > 1.5)  # Not the feeder's breaker.
        return feeding.in_series(in_line) + more <= self.settings.most_in_series

    def _effect(self, number: int, above: str) -> str:
        return f"no longer trip {above}"


class Sectionaliser(_Device):
    """Behind a device that recloses, it opens by itself in the dead time. Elsewhere it is opened remotely."""

    name, type = "sectionaliser", "disconnector"

    @cached_property
    def _automatic(self) -> Flags:
        feeding = self.register.feeding
        return feeding.recloses[feeding.clearing[feeding.of_row[self.rows]]]

    def _cells(self, number: int) -> dict[str, Any]:
        return {"control": "automatic" if self._automatic[number] else "remote"}

    def _gains(self, radial: Radial, at: Indices) -> Floats:
        return np.where(self._automatic, radial.switch(AUTOMATIC)[at], radial.switch(REMOTE)[at])

    def describe(self, number: int) -> str:
        control = "an automatic" if self._automatic[number] else "a remote-controlled"
        return super().describe(number).replace(" a ", f" {control} ", 1)

    def _effect(self, number: int, above: str) -> str:
        minutes = figure(60 * self.register.study.settings.supply.remote_switching_hours)
        return f"keep {above} out for only {'a moment' if self._automatic[number] else f'{minutes} minutes'}"


class Fuse(_Device):
    """For a lateral: a light load, with no breaker and no open point behind it."""

    name, type = "fuse", "fuse"
    adds_up = True

    @cached_property
    def _light(self) -> Flags:
        register, feeding = self.register, self.register.feeding
        peak_mw = feeding.below(
            feeding.gather(feeding.of_load, register.study.load_points["peak_mw"].to_numpy())
        )
        voltage_kv = feeding.spread(feeding.of_row, register.voltage_kv, np.nan)
        return np.asarray(1000 * peak_mw <= math.sqrt(3) * voltage_kv * self.settings.fuse_most_amps)

    def _suits(self, at: Indices) -> Flags:
        return self._light[at] & _is_lateral(self.register.feeding)[at]

    def _rivals(self, rows: Indices) -> Texts:
        """Fuses on different laterals do not affect each other."""
        feeding = self.register.feeding
        at = feeding.of_row[rows]
        suits = feeding.spread(at, self._suits(at), False)
        lateral = feeding.nearest(suits & (feeding.above(suits) < 1.5))[at]
        return self.register.ids[self.register.row_at[lateral]]

    def _cells(self, number: int) -> dict[str, Any]:
        return {}

    def _gains(self, radial: Radial, at: Indices) -> Floats:
        return radial.fuse()[at]

    def _can_be_graded(self, feeding: Feeding, more: int) -> Flags:
        has_room = feeding.in_series(feeding.is_line_fuse) + more <= self.settings.most_in_series
        return has_room & _is_lateral(feeding)

    def _effect(self, number: int, above: str) -> str:
        return f"no longer trip {above}"

    def notes(self, chosen: list[int]) -> list[str]:
        spans = [self.asset(number) for number in chosen]
        named = [span["id"] for span in spans if "fuse" in f"{span['id']} {span['name']}".casefold()]
        if not named:
            return []
        return [
            f"Of the fuses, {len(named)} would go on spans that are named fuse, such as {named[0]}. "
            "Where one is there already, set that span's from_switch to fuse, and plan again."
        ]


def _is_lateral(feeding: Feeding) -> Flags:
    behind = feeding.gather(feeding.way_near, np.ones(len(feeding.way_near))) + feeding.is_breaker
    return feeding.below(behind + (feeding.speed <= REMOTE)) < 0.5
