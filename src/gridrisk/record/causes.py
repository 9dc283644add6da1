"""What the log's own words for a cause mean."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Floats

_UNKNOWN = r"|unknown(?: cause)?|not known|undetermined|n/a|-|\?|невідомо|невідома"
# What follows the word in a lightning arrester, a "грозотрос" (shield wire) or a "Blitzableiter".
_EQUIPMENT = r"\w*(?:[ -]?arrest|[ -](?:rod|mast)s?\b|трос|захис|защит|відв[іо]д|отвод|ableiter)"


def is_among(causes: "pd.Series[str]", patterns: Iterable[str]) -> Flags:
    """Which causes are one of the patterns, in which `*` stands for any text."""
    return _found(causes, rf"^(?:{_any_of(patterns)})$".replace(r"\*", ".*"))


def has_word(causes: "pd.Series[str]", beginnings: Iterable[str]) -> Flags:
    """Which causes have a word that starts in one of these ways."""
    return _found(causes, rf"\b(?:{_any_of(beginnings)})")


def is_lightning(causes: "pd.Series[str]", beginnings: Iterable[str]) -> Floats:
    """1 for lightning, 0 for another cause, and NaN where the cause is not known."""
    struck = _found(causes, rf"\b(?:{_any_of(beginnings)})(?!{_EQUIPMENT})")
    return np.where(_found(causes, rf"^(?:{_UNKNOWN})$"), np.nan, struck)


def _any_of(texts: Iterable[str]) -> str:
    return "|".join(re.escape(text.casefold()) for text in texts if text) or "(?!)"


def _found(causes: "pd.Series[str]", pattern: str) -> Flags:
    codes, texts = pd.factorize(causes)
    plain = (" ".join(text.casefold().replace("_", " ").split()) for text in texts)
    return np.array([bool(re.search(pattern, text)) for text in plain], bool)[codes]
