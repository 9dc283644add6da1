"""Ids and names that are safe to write into a table."""

import re
from collections import Counter


class Names:
    """Hands out ids that stay distinct after a table reader has trimmed them, and are no formulas."""

    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._asked: Counter[str] = Counter()

    def take(self, wanted: str) -> str:
        base = name = inert(wanted) or "unnamed"
        while (key := re.sub(r"\.0*$", "", name.casefold())) in self._taken:
            self._asked[base] += 1
            name = f"{base} ({self._asked[base] + 1})"
        self._taken.add(key)
        return name


def inert(text: str) -> str:
    """The text on one line, and with `_` in front if a spreadsheet would take it for a formula."""
    if not text.isprintable():
        text = "".join(sign if sign.isprintable() else " " for sign in text)
    line = " ".join(text.split())
    return f"_{line}" if line.startswith(("=", "+", "-", "@")) else line
