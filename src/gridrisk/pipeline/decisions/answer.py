"""The form of an answer."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Answer:
    """Plain values for `run.json`, and tables by name."""

    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame]


def combine(answers: Mapping[str, Answer | None]) -> Answer:
    """Each answer's summary under its name, None if it does not apply, and all their tables."""
    return Answer(
        {name: answer.summary if answer else None for name, answer in answers.items()},
        {name: table for answer in answers.values() if answer for name, table in answer.tables.items()},
    )
