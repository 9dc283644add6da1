"""Bytes to text, text to checked settings, and suggestions for misspelt names."""

import codecs
import difflib
import re
import tomllib
import typing
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from gridrisk.problems import InputError, Problem
from gridrisk.reading.limits import MAX_TOML_BYTES, check_size

Model = TypeVar("Model", bound=BaseModel)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def guess_encoding(data: bytes) -> str:
    """The encoding by its mark; else UTF-16 by its zero bytes, UTF-8 if valid, or a Windows code page.

    Cyrillic words are runs of high bytes. Accented Latin letters stand among ASCII ones.
    """
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > len(data[:4096]) / 20 and min(even, odd) * 4 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        sample = data[max(0, error.start - 100) : error.start + 200_000]
        words = re.findall(rb"[A-Za-z\xc0-\xff\xa5\xa8\xaa\xaf\xb2\xb3\xb4\xb8\xba\xbf]+", sample)
        foreign = [word for word in words if max(word) >= 0xC0]
        latin = sum(2 * sum(byte < 0x80 for byte in word) >= len(word) for word in foreign)
        return "cp1251" if 2 * latin < len(foreign) else "cp1252"
    return "utf-8"


def decode_text(data: bytes, encoding: str = "") -> str:
    """The text of a file, with `\\n` ending each line. Bytes that mean nothing become U+FFFD."""
    text = data.decode(encoding or guess_encoding(data), errors="replace")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def read_toml(data: bytes, file: str) -> dict[str, Any]:
    """The content of a TOML file in any encoding that `decode_text` knows."""
    check_size(len(data), file, MAX_TOML_BYTES)
    text = unicodedata.normalize("NFC", decode_text(data)).replace("\xa0", " ")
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
