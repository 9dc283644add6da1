"""Digests of content, which key the cache. Equal digests mean equal input; nothing depends on identity."""

import dataclasses
import hashlib
from collections.abc import Iterator, Mapping
from datetime import date
from enum import Enum
from functools import cache
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
from pydantic import BaseModel

_PACKAGES = ("gridrisk", "gridrisk.configs")
_LIBRARIES = (
    *("numpy", "pandas", "scipy", "numba", "networkx", "scikit-fuzzy", "pydantic"),
    *("highspy", "power-grid-model"),
)


def digest(*values: object) -> str:
    """The SHA-256 of the values' content. A type that it cannot see into is an error, never a guess."""
    state = hashlib.sha256()
    for piece in _pieces(values):
        state.update(len(piece).to_bytes(8, "little"))
        state.update(piece)
    return state.hexdigest()


@cache
def code_version() -> str:
    """A digest of the calculations' source, the shipped defaults and the numerical libraries' versions."""
    sources = {}
    for package in _PACKAGES:
        root = Path(next(iter(import_module(package).__path__)))
        for path in sorted(root.rglob("*")):
            if path.suffix in {".py", ".toml", ".csv"} and path.is_file():
                sources[f"{package}/{path.relative_to(root).as_posix()}"] = path.read_bytes()
    return digest(sources, [version(library) for library in _LIBRARIES])


def _pieces(value: object) -> Iterator[bytes | memoryview]:
    yield type(value).__qualname__.encode()
    if isinstance(value, bytes):
        yield value
    elif value is None or isinstance(value, str | int | float | date | Enum | np.generic):
        yield ascii(value).encode()
    elif isinstance(value, np.ndarray):
        yield from _array_pieces(value)
    elif isinstance(value, pd.DataFrame):
        yield from _pieces((value.index, [(name, column.array) for name, column in value.items()]))
    elif isinstance(value, pd.Series):
        yield from _pieces((value.index, value.array))
    elif isinstance(value, pd.Index | pd.api.extensions.ExtensionArray):
        yield from _array_pieces(np.asarray(value))
    elif isinstance(value, BaseModel):
        yield from _pieces(dict(value))
    elif dataclasses.is_dataclass(value):
        yield from _pieces([getattr(value, field.name) for field in dataclasses.fields(value)])
    elif isinstance(value, Mapping):
        yield from _pieces(list(value.items()))
    elif isinstance(value, set | frozenset):
        yield from _pieces(sorted(digest(item) for item in value))
    elif isinstance(value, list | tuple):
        yield str(len(value)).encode()
        for item in value:
            yield from _pieces(item)
    else:
        raise TypeError(f"cannot take a digest of {type(value).__qualname__}")


def _array_pieces(array: np.ndarray) -> Iterator[bytes | memoryview]:
    yield f"{array.dtype}{array.shape}".encode()
    if array.dtype != object:
        yield array.ravel().view(np.uint8).data
    elif (joined := _joined_text(array)) is not None:
        yield b"joined"
        yield joined
    else:
        yield from _pieces(array.tolist())


def _joined_text(array: np.ndarray) -> bytes | None:
    """The cells with a zero byte between them; None unless all are text, and none holds such a byte."""
    try:
        joined = "\0".join(array.tolist()).encode(errors="surrogatepass")
    except TypeError:
        return None
    return (
        joined if len(joined) - np.count_nonzero(np.frombuffer(joined, np.uint8)) == len(array) - 1 else None
    )
