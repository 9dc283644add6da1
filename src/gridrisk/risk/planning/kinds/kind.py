"""What every kind of action provides."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Floats, Indices, Texts
from gridrisk.risk.planning.pools import Pool
from gridrisk.risk.planning.radial import Radial
from gridrisk.risk.planning.register import Price, Register
from gridrisk.risk.planning.survey import Survey
from gridrisk.risk.planning.variant import Variant
from gridrisk.study.changes.edits import Edit


class Kind(ABC):
    """A kind lists its actions, and gives the edits and the words for each, by its number in that list.

    All else has a default that is right for any edits. Overriding it makes the search quicker.
    """

    name: ClassVar[str]
    needs: ClassVar[str]
    """Completes "it needs…", for an action that is forced and not on the list."""
    rewires: ClassVar[bool] = True
    """Whether its edits can change what an outage drops or overloads."""
    has_shortcut: ClassVar[bool] = False
    """Whether `Fleet.edited` can make its edits."""
    switches: ClassVar[bool] = False
    """Whether it works by switching, so that all of its effect shows in the loads of its places."""
    adds_up: ClassVar[bool] = False
    """Whether its actions leave each other's benefit as it is, unless they are rivals."""

    def __init__(self, register: Register) -> None:
        self.register, self.settings = register, register.settings

    @abstractmethod
    def list_actions(self) -> pd.DataFrame:
        """The actions, made by `listing`."""

    @abstractmethod
    def edits(self, number: int) -> list[Edit]:
        """What the action changes."""

    @abstractmethod
    def describe(self, number: int) -> str:
        """The action as a sentence."""

    @abstractmethod
    def explain(self, number: int, before: Survey) -> str:
        """Why it helps, as a sentence."""

    def estimate(self, survey: Survey) -> Floats | None:
        """About what each action would save a year; None to have each one evaluated."""
        return None

    def estimate_with(self, survey: Survey, radial: Radial) -> Floats | None:
        """The same with one more open point, if the two may be worth more together."""
        return None

    def ways(self, survey: Survey) -> tuple[Indices, Indices] | None:
        """If the actions make remote-controlled open points, the vertices at their two ends; else 0."""
        return None

    def is_sound(self, numbers: list[int], variant: Variant) -> bool:
        """Whether these actions are still good practice in a network that has them, and others."""
        return True

    def pool(self, number: int) -> Pool | None:
        """The pool to which the action adds a spare."""
        return None

    def places(self, number: int) -> frozenset[str]:
        """Two actions that share no place can be evaluated in one go."""
        return self.register.areas_around(self.row(number))

    def assets(self, number: int) -> list[str]:
        """The ids of what is in the register and changes."""
        return [self.register.ids[self.row(number)]]

    def notes(self, chosen: list[int]) -> list[str]:
        """What the reader of a plan with these actions should know."""
        return []

    def works_like(self, other: "Kind") -> bool:
        """Whether the shares of the two can be told apart when they are evaluated together."""
        return (self.switches and not self.adds_up) == (other.switches and not other.adds_up)

    @cached_property
    def actions(self) -> pd.DataFrame:
        """The list."""
        return self.list_actions()

    @cached_property
    def rows(self) -> Indices:
        """By action, the row of the register at which it is shown."""
        return self.actions["row"].to_numpy(np.int64)

    def row(self, number: int) -> int:
        """That of one action."""
        return int(self.rows[number])

    def asset(self, number: int) -> "pd.Series[Any]":
        """That row, with its rates."""
        return self.register.rated.iloc[self.row(number)]

    def listing(
        self,
        rows: Indices,
        price: Price,
        ids: Texts | None = None,
        offered: Flags | bool = True,
        rivals: Texts | str = "",
    ) -> pd.DataFrame:
        """An action that is not `offered` can only be forced. `rivals` with one name do much the same job."""
        shipped, settings = self.register.shipped, self.settings
        return pd.DataFrame(
            {
                "id": pd.Series(self.register.ids[rows] if ids is None else ids, dtype=object),
                "row": rows,
                "cost": price.cost,
                "cost_basis": pd.Series(price.basis, dtype=object),
                "life_years": float((shipped["life_years"] | settings.life_years)[self.name]),
                "upkeep_share": float((shipped["upkeep_share"] | settings.upkeep_share).get(self.name, 0)),
                "offered": offered,
                "rivals": rivals,
            }
        )


def figure(value: float) -> str:
    """A number for a sentence: whole from 100, and else to two significant digits."""
    return (
        f"{value:,.0f}"
        if abs(value) >= 100
        else np.format_float_positional(value, 2, fractional=False, trim="-")
    )


def customers_below(survey: Survey) -> Floats:
    """By vertex of the normal state."""
    feeding, loads = survey.variant.wiring.feeding, survey.variant.fleet.study.load_points
    return feeding.below(feeding.gather(feeding.of_load, loads["customers"].to_numpy(float)))
