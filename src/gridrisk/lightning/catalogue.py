"""Towers by name: the shipped catalogue, a study's own, and the reference design of each voltage."""

from collections.abc import Mapping
from functools import cache

import numpy as np
from numpy.typing import NDArray

from gridrisk import configs
from gridrisk.base.arrays import Floats
from gridrisk.lightning.geometry import build_line
from gridrisk.lightning.line import Line
from gridrisk.problems import InputError, Problem
from gridrisk.reading.text import did_you_mean, quote
from gridrisk.settings.lightning import Tower

_LOOKALIKES = str.maketrans({"п": "p", "б": "b", "–": "-", "—": "-", "‑": "-", " ": None, "\xa0": None})
_ALTERNATIVES = (("gap_m", "cfo_kv"), ("tower_impedance_ohm", "base_width_m"))
"""Two ways to say one thing. A tower that gives either inherits neither."""


class Catalogue:
    """The shipped towers and the user's own, which `file` holds under `[lightning.towers]`."""

    def __init__(self, own: Mapping[str, Tower] | None = None, file: str = "study.toml") -> None:
        self._file = file
        self._shipped = {_key(name): (name, tower) for name, tower in _shipped_towers().items()}
        self._own: dict[str, tuple[str, Tower]] = {}
        for name, tower in sorted((own or {}).items()):
            if _key(name) in self._own:
                message = f"is the same name as {self._own[_key(name)][0]}"
                raise InputError(Problem("duplicate-tower", message, file, column=f"lightning.towers.{name}"))
            self._own[_key(name)] = name, tower

    def names(self) -> list[str]:
        """Every tower's name."""
        return [name for name, _ in (self._shipped | self._own).values()]

    def find(self, typed: str) -> str | None:
        """The catalogue's spelling of a name. Case, spaces and Cyrillic П and Б make no difference."""
        entry = self._own.get(_key(typed)) or self._shipped.get(_key(typed))
        return entry[0] if entry else None

    def unknown(self, typed: str, *, hint: bool = True) -> str:
        """The message for a name that `find` does not know."""
        advice = did_you_mean(typed, self.names()) if hint else ""
        return f"{quote(typed)} is not a known tower{advice or '; `gridrisk lightning --list` shows them'}"

    def tower(self, name: str) -> Tower:
        """A known tower with all that it inherits. One based on its own name edits the shipped one."""
        changes: list[Tower] = []
        seen: set[str] = set()
        key, place = _key(name), f"lightning.towers.{name}.based_on"
        while key in self._own and key not in seen:
            seen.add(key)
            changes.append(self._own[key][1])
            key = _key(changes[-1].based_on)
        if key and key not in self._shipped:
            message = "goes round in a circle" if key in seen else self.unknown(changes[-1].based_on)
            raise InputError(Problem("unknown-tower", message, self._file, column=place))
        tower = self._shipped[key][1] if key else Tower()
        for change in reversed(changes):
            tower = modify(tower, change)
        return tower

    def line(self, name: str) -> Line:
        """The checked line of a known name."""
        return build_line(self.tower(name), self._file, f"lightning.towers.{name}.")


def modify(base: Tower, changes: Tower) -> Tower:
    """The base with every key that `changes` gives."""
    given = {key: value for key, value in changes if key in Tower.model_fields and value not in (None, "")}
    given["assumed"] = changes.assumed or tuple(key for key in base.assumed if key.split(".")[0] not in given)
    dropped = {key: None for pair in _ALTERNATIVES if given.keys() & set(pair) for key in pair}
    return base.model_copy(update=dropped | given)


def reference_levels(voltages_kv: Floats) -> NDArray[np.intp]:
    """For each voltage, the position of the nearest reference design; -1 if unknown or below 1 kV."""
    levels_kv = reference_values("voltage_kv")
    levels = np.searchsorted(np.sqrt(levels_kv[:-1] * levels_kv[1:]), voltages_kv)
    return np.where(voltages_kv >= 1, levels, -1)


def reference_values(key: str) -> Floats:
    """One number of each reference design, by level."""
    return np.array([level[key] for level in _references()], dtype=float)


def reference_towers() -> list[str]:
    """The tower of each reference design, by level."""
    return [str(level["tower"]) for level in _references()]


@cache
def _references() -> list[dict[str, float | str]]:
    return list(configs.load("lightning.toml")["reference"])


@cache
def _shipped_towers() -> dict[str, Tower]:
    return {name: Tower.model_validate(entry) for name, entry in configs.load("towers.toml").items()}


def _key(name: str) -> str:
    return name.casefold().translate(_LOOKALIKES)
