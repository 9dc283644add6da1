"""Bytes to text, text to checked settings, and suggestions for misspelt names."""

import difflib
import math
import re
import tomllib
import typing
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any, TypeVar

import charset_normalizer
from pydantic import BaseModel, ValidationError

from gridrisk.problems import InputError, Problem, warning
from gridrisk.reading.limits import MAX_TOML_BYTES, check_size

Model = TypeVar("Model", bound=BaseModel)

_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1251", "cp1252"]


def guess_encoding(data: bytes, file: str) -> str:
    """The likeliest of the encodings that Windows and spreadsheets write."""
    matches = charset_normalizer.from_bytes(
        data, cp_isolation=_ENCODINGS, threshold=math.inf, preemptive_behaviour=False
    )
    if not matches:
        raise InputError(Problem("unreadable", "the encoding is not known; save the file as UTF-8", file))
    # The matches are ranked as prose, which a table of signs and codes is not. So UTF-8 wins where it fits.
    return max(matches, key=lambda match: match.encoding == "utf_8" and b"\0" not in data).encoding


def decode_text(data: bytes, file: str = "", encoding: str = "") -> str:
    """The text of a file, with `\\n` ending each line. Bytes that mean nothing become U+FFFD."""
    text = data.decode(encoding or guess_encoding(data, file), errors="replace")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def doubt_encoding(text: str, guessed: str, file: str, advice: str = "save as UTF-8") -> list[Problem]:
    """A warning that shows a word as read, if the guess is a code page: few letters fit several."""
    if guessed.startswith("cp") and (word := re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)):
        return [
            warning(
                "encoding", f"read as Windows-{guessed[2:]}; if {quote(word[0])} is wrong, {advice}", file
            )
        ]
    return []


def doubt_toml_encoding(data: bytes, file: str) -> list[Problem]:
    """As `doubt_encoding`, for what `read_toml` makes of a file. Lines of comment do not count."""
    guessed = guess_encoding(data, file)
    return doubt_encoding(re.sub(r"(?m)^[ \t]*#.*", "", decode_text(data, file, guessed)), guessed, file)


def read_toml(data: bytes, file: str) -> dict[str, Any]:
    """The content of a TOML file in any encoding that `decode_text` knows."""
    check_size(len(data), file, MAX_TOML_BYTES)
    text = unicodedata.normalize("NFC", decode_text(data, file)).replace("\xa0", " ")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        row = int(place[1]) if place else None
        hint = _toml_hint(text.split("\n")[row - 1]) if row else ""
        raise InputError(Problem("bad-toml", f"not valid TOML: {error}{hint}", file, row)) from error


def _toml_hint(line: str) -> str:
    hints = {
        "[“”„‘’«»]": 'use straight quotes (")',
        r"=\s*-?\d+,\d": "write numbers with a decimal point",
        r"\\": "write paths with / instead of \\",
        r"(?i)=\s*(true|false|yes|no)\b": "write true or false, in lower case",
        r"=\s*[^\W\d]": "put text in quotes",
    }
    return next((f"; {hint}" for pattern, hint in hints.items() if re.search(pattern, line)), "")


def validate(model: type[Model], content: Any, file: str) -> Model:
    """Build a pydantic model, or raise every fault as a problem whose column is the dotted key."""
    try:
        return model.model_validate(content)
    except ValidationError as error:
        problems = (_problem(model, dict(fault), file) for fault in error.errors(include_url=False))
        raise InputError(dict.fromkeys(problems)) from error


def _problem(model: type[BaseModel], fault: dict[str, Any], file: str) -> Problem:
    place = fault["loc"]
    key = ".".join(str(part + 1 if isinstance(part, int) else part) for part in place if "[" not in str(part))
    if fault["type"] == "extra_forbidden":
        hint = did_you_mean(str(place[-1]), _keys_at(model, place[:-1])) or _home_of(model, str(place[-1]))
        return Problem("unknown-setting", f"is not a known key{hint}", file, column=key)
    if fault["type"] == "missing":
        return Problem("missing-setting", "is required", file, column=key)
    message = fault["msg"].removeprefix("Value error, ")
    if message.startswith("Input ") and not isinstance(fault["input"], dict | list):
        message = f"{quote(fault['input'])} {message.removeprefix('Input ')}"
    return Problem("bad-setting", message, file, column=key)


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if typing.get_origin(annotation) is None and isinstance(annotation, type):
        if issubclass(annotation, BaseModel):
            yield annotation
    else:
        for argument in typing.get_args(annotation):
            yield from _models_in(argument)


def _keys_at(model: type[BaseModel], place: Sequence[str | int]) -> list[str]:
    """The keys allowed at a place. Steps that are no field, such as a list's index, are passed over."""
    models = [model]
    for step in place:
        fields = [inner.model_fields[str(step)] for inner in models if step in inner.model_fields]
        models = [found for field in fields for found in _models_in(field.annotation)] or models
    return [field.alias or name for inner in models for name, field in inner.model_fields.items()]


def _home_of(model: type[BaseModel], key: str) -> str:
    if key in model.model_fields:
        return " here; it belongs at the top of the file, above the first [section]"
    homes = [name for name in model.model_fields if key in _keys_at(model, [name])]
    return f" here; it belongs under [{homes[0]}]" if homes else ""


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """A name without its letter case, spacing and punctuation: `From Node` and `from_node` are the same."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


def closest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known word most like `word`, if any is like it. Takes time in proportion to the known words."""
    keys = {candidate.casefold(): candidate for candidate in sorted(known, reverse=True)}
    found = difflib.get_close_matches(word.casefold()[:200], keys, 1, cutoff)
    return keys[found[0]] if found else None


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """`; did you mean "x"?`, to end a message with, or nothing."""
    found = closest(word, known)
    return "" if found is None else f"; did you mean {quote(found)}?"


def quote(value: object) -> str:
    """A value for a message: in quotes, on one line, and cut short if long."""
    text = str(value).replace("\n", " ")
    return f'"{text}"' if len(text) <= 80 else f'"{text[:77]}..."'
