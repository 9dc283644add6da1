"""The form of an answer."""

from dataclasses import dataclass
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Answer:
    """Plain values for `run.json`, and tables by name."""

    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame]
