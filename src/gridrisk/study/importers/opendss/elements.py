"""The elements of a compiled circuit, and the nominal voltage of its buses."""

import math
import re
from collections import deque
from dataclasses import dataclass
from typing import Any

TRANSFORMERS = ("transformer", "autotrans")

_NUMBER = re.compile(r"[-+]?[\d.]+(?:[eE][-+]?\d+)?")


@dataclass(frozen=True, eq=False)
class Element:
    """An element such as `line.l1`, with its properties as the engine prints them."""

    values: dict[str, Any]

    @property
    def name(self) -> str:
        return str(self.values["name"])

    @property
    def kind(self) -> str:
        return self.name.partition(".")[0]

    @property
    def enabled(self) -> bool:
        return bool(self.values["enabled"])

    @property
    def phases(self) -> int:
        return int(self.values["phases"])

    @property
    def buses(self) -> list[str]:
        """The bus of each terminal, without its node numbers."""
        return [bus.lower().partition(".")[0] for bus in self.values["buses"]]

    @property
    def ends(self) -> list[str]:
        """Its distinct buses. A centre-tapped transformer has three windings on two."""
        return list(dict.fromkeys(self.buses))

    @property
    def is_switch(self) -> bool:
        return self.text("switch") == "yes"

    def text(self, key: str) -> str:
        return str(self.values.get(key, "")).lower()

    def numbers(self, key: str) -> list[float]:
        return [float(number) for number in _NUMBER.findall(self.text(key))]

    def number(self, key: str) -> float:
        return next(iter(self.numbers(key)), math.nan)

    def states(self, key: str) -> bool:
        """Whether the model sets this property, rather than leaving it at the engine's default."""
        return key in self.values["stated"]

    def phases_at(self, bus: str) -> frozenset[str]:
        """The phases that it takes at a bus. Node 0 is earth, and those above 3 are neutrals."""
        nodes = self.values["buses"][self.buses.index(bus)].split(".")[1:]
        return frozenset(nodes or "123"[: self.phases]) & frozenset("123")

    def winding_kv(self, bus: str) -> float:
        """The line-to-line voltage that a transformer's winding is made for."""
        terminal = self.buses.index(bus)
        is_delta = re.findall(r"\w+", self.text("conns"))[terminal] == "delta"
        between_phases = self.phases > 1 or is_delta or len(self.phases_at(bus)) > 1
        return self.numbers("kvs")[terminal] * (1 if between_phases else math.sqrt(3))


def nominal_voltages(sources: list[Element], branches: list[Element]) -> dict[str, float]:
    """The line-to-line kV of each bus, carried from the sources through the transformers.

    The engine's own voltage bases are only as good as the list that the model offers it.
    """
    touching: dict[str, list[Element]] = {}
    for branch in branches:
        for bus in branch.ends:
            touching.setdefault(bus, []).append(branch)
    voltage_kv = {
        source.buses[0]: source.number("basekv") * (1 if source.phases > 1 else math.sqrt(3))
        for source in sources
    }
    waiting = deque(voltage_kv)
    while waiting:
        near = waiting.popleft()
        for branch in touching.get(near, []):
            for far in (bus for bus in branch.ends if bus not in voltage_kv):
                steps = branch.kind in TRANSFORMERS and branch.winding_kv(far) != branch.winding_kv(near)
                voltage_kv[far] = float(f"{branch.winding_kv(far):.4g}") if steps else voltage_kv[near]
                waiting.append(far)
    return voltage_kv
