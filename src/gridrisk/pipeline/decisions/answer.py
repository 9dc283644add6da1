"""The form of an answer."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd

from gridrisk.base.plain_json import jsonable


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


def plain_answer(answer: Answer, **more: object) -> dict[str, Any]:
    """The answer as JSON can hold it. A table is a list of rows under `tables`."""
    tables = {name: table.to_dict("records") for name, table in answer.tables.items()}
    return dict(jsonable(_dates_as_text(answer.summary | more | {"tables": tables})))


def _dates_as_text(content: Mapping[str, Any]) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        if isinstance(value, Mapping):
            return _dates_as_text(value)
        if isinstance(value, list):
            return [plain(item) for item in value]
        return value.isoformat() if isinstance(value, date) else value

    return {key: plain(value) for key, value in content.items()}
