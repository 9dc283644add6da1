"""The name that was probably meant, among very many, in a time that does not grow with their number."""

import re
from collections.abc import Iterable
from functools import cached_property
from unicodedata import normalize

from gridrisk.reading.text import closest, quote

_LOOKALIKES = str.maketrans("авекмнорстухіo", "abekmh0pctyxi0", " _-.")
_CYRILLIC = str.maketrans("авекмнорстухі", "abekmhopctyxi")
_MOST_QUESTIONS = 2000
_MOST_COMPARISONS = 50_000


class Suggester:
    """Tries the same name in other letters, then one slip of the finger, then (among few) any likeness."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = names
        self._asked = 0

    def twin(self, word: str) -> str | None:
        """A name that differs only in letter case, spacing, or Cyrillic letters that look like Latin ones."""
        return self._by_key.get(_key(word))

    def hint(self, word: str) -> str:
        """`; did you mean "x"?`, to end a message with, or nothing."""
        self._asked += 1
        found = self.twin(word)
        if found is None and self._asked * len(self._by_key) <= _MOST_COMPARISONS:
            found = self._one_slip(_key(word)) or closest(word, self._by_key.values())
        elif found is None and self._asked <= _MOST_QUESTIONS:
            found = self._one_slip(_key(word))
        return "" if found is None else f"; did you mean {quote(found)}?"

    def _one_slip(self, key: str) -> str | None:
        if not 2 <= len(key) <= 60:
            return None
        splits = [(key[:at], key[at:]) for at in range(len(key), -1, -1)]
        slips = [head + tail[1] + tail[0] + tail[2:] for head, tail in splits if len(tail) > 1]
        slips += [head + tail[1:] for head, tail in splits]
        slips += [
            head + letter + tail[skip:]
            for skip in (1, 0)
            for head, tail in splits
            for letter in self._letters
        ]
        return next((self._by_key[slip] for slip in slips if slip in self._by_key), None)

    @cached_property
    def _by_key(self) -> dict[str, str]:
        names = [name for name in self._names if name]
        keys = _key("\0".join(names)).split("\0")  # Many times as quick as one by one.
        return dict(zip(keys if len(keys) == len(names) else map(_key, names), names, strict=True))

    @cached_property
    def _letters(self) -> list[str]:
        return sorted(set("".join(self._by_key)))[:100]


def spelling_key(name: str) -> str:
    """The same for names that differ only in case, stray punctuation, or letters that look alike.

    A sign between digits counts, since 1.12 and 11.2 are different names.
    """
    text = normalize("NFKC", name).casefold().strip(' .,;:_"')
    return re.sub(r"(?<=[^\W\d])[\s._-]+(?=\w)|(?<=\w)[\s._-]+(?=[^\W\d])", "", text).translate(_CYRILLIC)


def _key(name: str) -> str:
    return name.casefold().translate(_LOOKALIKES)
