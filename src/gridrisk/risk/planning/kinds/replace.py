"""A new item in place of a worn one."""

import math
from typing import Any

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Floats
from gridrisk.condition.ages import decimal_year
from gridrisk.risk.planning.kinds.kind import Kind, figure
from gridrisk.risk.planning.register import Register
from gridrisk.risk.planning.survey import Survey
from gridrisk.study.changes.edits import Edit


def wears(register: Register) -> Flags:
    """The rows of which a new one would fail at another rate."""
    return (register.rated["life_used"].notna() & (register.rated["model"] == "")).to_numpy(bool)


def as_new(register: Register) -> dict[str, Any]:
    """The cells of a new item. Only the coming one gives it no age and no old oil tests."""
    return {
        "installation_year": float(math.ceil(decimal_year(register.study.as_of))),
        "condition": None,
        "condition_date": None,
    }


def renewed_rates(survey: Survey) -> Floats:
    """By row, the failure rate of a new item."""
    return survey.by_row(survey.variant.fleet.rates(survey.year_weights, "renewed"))


class Replace(Kind):
    name = "replace"
    needs = "an age or a condition, a wear model for its type, and no fault tree"
    rewires, has_shortcut = False, True

    def list_actions(self) -> pd.DataFrame:
        rows = np.flatnonzero(wears(self.register))
        return self.listing(rows, self.register.replacement.at(rows))

    def edits(self, number: int) -> list[Edit]:
        return [Edit(self.assets(number)[0], as_new(self.register))]

    def describe(self, number: int) -> str:
        return f"Replace {self.register.name(self.row(number))}"

    def explain(self, number: int, before: Survey) -> str:
        row = self.row(number)
        return (
            f"It has used {self.asset(number)['life_used']:.0%} of its life, and would fail "
            f"{figure(before.rate[row])} times a year; a new one {figure(renewed_rates(before)[row])} times."
        )

    def estimate(self, survey: Survey) -> Floats:
        return survey.with_rates(renewed_rates(survey))[self.rows]

    def notes(self, chosen: list[int]) -> list[str]:
        main = np.isin(self.register.types, ["line", "cable", "transformer", "breaker"])
        ageless = int((main & ~wears(self.register)).sum())
        return [
            f"Replacement is not considered for {ageless:,} assets: with no age or condition, or with a "
            "fault tree, nothing says that a new one would fail less."
        ] * (ageless > 0)
