"""Every action that could be taken, with its cost, and the user's word on single ones."""

from collections.abc import Collection, Iterator
from functools import cache

import numpy as np
import pandas as pd

from gridrisk.problems import Problem, refuse_errors
from gridrisk.reading.text import did_you_mean, quote
from gridrisk.risk.planning.kinds import KINDS
from gridrisk.risk.planning.kinds.kind import Kind
from gridrisk.risk.planning.money import money_over_years
from gridrisk.risk.planning.register import Register
from gridrisk.study.columns import TYPES

_NAMES = [kind.name for kind in KINDS]


class Actions:
    """An action is known by its row in `table`. Bad names in the settings are refused.

    The table has the columns of `Kind.listing`; `action`; `number` in its kind's list; `forced`; and those of
    `Money`.
    """

    def __init__(self, register: Register) -> None:
        self.register, settings = register, register.settings
        self.kinds = {kind.name: kind(register) for kind in KINDS}
        named = {name.partition(":")[0] for name in (*settings.force, *settings.costs)}
        named |= {name.partition(":")[0] for name in settings.forbid if ":" in name}
        lists = [
            kind.actions.assign(action=name, number=np.arange(len(kind.actions)))
            for name, kind in self.kinds.items()
            if name in named or name not in settings.forbid or name == _NAMES[0]
        ]
        table = pd.concat([each for each in lists if len(each)] or lists[:1], ignore_index=True)
        names = table["action"].astype(object) + ":" + table["id"]
        typed = names.map(settings.costs).astype(float)
        table["cost_basis"] = table["cost_basis"].mask(typed.notna(), "settings")
        table["cost"] = typed.fillna(table["cost"])
        table["forced"] = names.isin(settings.force) & ~names.duplicated()
        refuse_errors([*self._bad_names(table), *self._bad_forcing(table.set_index(names))])

        allowed = table["offered"] & ~(names.isin(settings.forbid) | table["action"].isin(settings.forbid))
        self.unpriced = int((allowed & table["cost"].isna()).sum())
        table = table[table["forced"] | (allowed & table["cost"].notna())].reset_index(drop=True)
        cost, life_years = table["cost"].to_numpy(float), table["life_years"].to_numpy(float)
        upkeep = table.reindex(columns=["upkeep_per_year"])["upkeep_per_year"].fillna(
            cost * table["upkeep_share"]
        )
        self.table = table.assign(
            **money_over_years(cost, life_years, upkeep.to_numpy(float), settings)._asdict()
        )
        self._names, self._numbers = table["action"].tolist(), table["number"].tolist()
        self.forced = frozenset(np.flatnonzero(table["forced"]).tolist())
        self.edits = cache(lambda action: self.kind(action).edits(self.number(action)))
        self.places = cache(lambda action: self.kind(action).places(self.number(action)))
        self._cells: dict[int, dict[tuple[str, str], set[str]]] = {}
        self._changers: dict[tuple[str, str], dict[int, set[str]]] = {}
        refuse_errors(self._clashes_of_forced())

    def __len__(self) -> int:
        return len(self._names)

    def kind(self, action: int) -> Kind:
        """An action's kind."""
        return self.kinds[self._names[action]]

    def number(self, action: int) -> int:
        """Its number in that kind's list."""
        return int(self._numbers[action])

    def adds_up(self, action: int) -> bool:
        """Whether its estimate holds beside others of its kind of which that is true."""
        return self.kind(action).adds_up or self.kind(action).pool(self.number(action)) is not None

    def clash(self, action: int, others: Collection[int]) -> bool:
        """Whether an action sets a cell that one of the others sets, or removes a row that it changes."""
        removing = {"in_service", "retired_date"}
        return any(
            other != action and other in others and (cells & theirs or removing & (cells | theirs))
            for row, cells in self._noted(action, others).items()
            for other, theirs in self._changers[row].items()
        )

    def _noted(self, action: int, others: Collection[int]) -> dict[tuple[str, str], set[str]]:
        for other in frozenset(others) - self._cells.keys():
            self._note_cells(other)
        return self._cells.get(action) or self._note_cells(action)

    def notes(self, chosen: frozenset[int]) -> list[str]:
        """What each kind has to say of the plan."""
        notes = [
            note
            for kind in self.kinds.values()
            if kind.name not in self.register.settings.forbid
            or any(self.kind(each) is kind for each in chosen)
            for note in kind.notes([self.number(each) for each in sorted(chosen) if self.kind(each) is kind])
        ]
        unpriced = (
            f"{self.unpriced:,} actions are not considered, for want of a length or a replacement_cost."
        )
        return notes + [unpriced] * (self.unpriced > 0)

    def _note_cells(self, action: int) -> dict[tuple[str, str], set[str]]:
        kind = self.kind(action)
        assets = [] if kind.pool(self.number(action)) else kind.assets(self.number(action))
        cells = {("equipment", item): set[str]() for item in assets}
        for edit in self.edits(action):
            cells.setdefault((edit.table, edit.id), set()).update(edit.cells)
        for row, columns in cells.items():
            self._changers.setdefault(row, {})[action] = columns
        self._cells[action] = cells
        return cells

    def _clashes_of_forced(self) -> Iterator[Problem]:
        forced = sorted(self.forced)
        names = {each: quote(f"{self._names[each]}:{self.table['id'].iat[each]}") for each in forced}
        for one, other in ((one, other) for one in forced for other in forced if one < other):
            if self.clash(one, [other]):
                yield _problem("force", f"{names[one]} and {names[other]} change the same cells; take one")

    def _bad_names(self, table: pd.DataFrame) -> Iterator[Problem]:
        settings, ids = self.register.settings, self.register.ids.tolist()
        known = set(ids)
        for key in ("force", "forbid", "costs"):
            for name in getattr(settings, key):
                kind, colon, item = name.partition(":")
                if kind not in _NAMES or not (colon or key == "forbid"):
                    yield _problem(
                        key, f"{quote(name)} is not ACTION:ID, with an ACTION of {', '.join(_NAMES)}"
                    )
                elif colon and item not in known:
                    own = table["id"][table["action"] == kind].tolist()
                    if item not in own:
                        hint = did_you_mean(item, own or ids) or f"; it needs {self.kinds[kind].needs}"
                        yield _problem(key, f"nothing for {kind} has the id {quote(item)}{hint}")
        for key in ("life_years", "upkeep_share"):
            for name in sorted(getattr(settings, key).keys() - set(_NAMES)):
                yield _problem(key, f"{quote(name)} is not one of {', '.join(_NAMES)}")
        for key in ("safety_costs", "environmental_costs"):
            for name in sorted(getattr(settings, key).keys() - known - set(TYPES)):
                yield _problem(
                    key, f"{quote(name)} is neither a type nor an id{did_you_mean(name, [*TYPES, *ids])}"
                )

    def _bad_forcing(self, by_name: pd.DataFrame) -> Iterator[Problem]:
        settings, forced = self.register.settings, by_name["cost"][by_name["forced"]]
        for name in dict.fromkeys(settings.force):
            kind, _, item = name.partition(":")
            if name in settings.forbid:
                yield _problem("force", f"{quote(name)} is also forbidden")
            elif name in forced.index and np.isnan(forced[name]):
                yield _problem("force", f"{quote(name)} has no cost; give one under plan.costs")
            elif name not in forced.index and kind in _NAMES and item in self.register.ids:
                yield _problem(
                    "force", f"{quote(name)} would change nothing: it needs {self.kinds[kind].needs}"
                )
        if settings.budget is not None and (cost := float(forced.sum())) > settings.budget:
            yield _problem("force", f"these cost {cost:,.0f}, and the budget is {settings.budget:,.0f}")


def _problem(key: str, message: str) -> Problem:
    return Problem("bad-plan", message, column=f"plan.{key}")
