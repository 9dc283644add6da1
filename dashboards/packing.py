"""Tables as scripts, since a page opened from a file may load scripts but may not fetch.

A table travels by column, each deflated and in base64: numbers and flags as little-endian single-precision
floats (seven digits), and text or lists of text as JSON. `static/core/data.js` unpacks them.
"""

import base64
import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from isal import isal_zlib

from gridrisk.results.arrow_text import arrow_text, text_bytes


def write_table(name: str, table: pd.DataFrame, folder: Path) -> None:
    """Write `NAME.js`, which hands the table to the page."""
    with (folder / f"{name}.js").open("wb") as file:
        file.writelines((b"gridriskReceive(", *_json_pieces(name, table), b");\n"))


def pack(name: str, table: pd.DataFrame) -> object:
    """The table as JSON can hold it."""
    return json.loads(b"".join(_json_pieces(name, table)))


def _json_pieces(name: str, table: pd.DataFrame) -> Iterator[bytes]:
    """Base64 needs no escapes, so the bulk goes past the JSON encoder."""
    yield f'{{"name": {json.dumps(name)}, "length": {len(table)}, "columns": ['.encode()
    for position, (label, column) in enumerate(table.items()):
        kind, data = _kind_and_bytes(column)
        yield b", " if position else b""
        yield f'{{"name": {json.dumps(str(label))}, "kind": "{kind}", "data": "'.encode()
        yield base64.b64encode(isal_zlib.compress(data))
        yield b'"}'
    yield b"]}"


def _kind_and_bytes(column: pd.Series) -> tuple[str, bytes]:
    if pd.api.types.is_numeric_dtype(column.dtype):
        kind = "flag" if pd.api.types.is_bool_dtype(column.dtype) else "number"
        with np.errstate(over="ignore"):
            return kind, column.to_numpy("<f4", na_value=np.nan).tobytes()
    if pd.api.types.is_datetime64_any_dtype(column.dtype):
        column = column.dt.strftime("%Y-%m-%d %H:%M").str.removesuffix(" 00:00")
    texts = arrow_text(column)
    if texts is not None and not _needs_escapes(texts):
        joined = pc.binary_join(
            pa.ListArray.from_arrays([0, len(texts)], texts), pa.scalar('","', texts.type)
        )
        return "text", b"".join((b'["', joined[0].as_buffer(), b'"]'))
    values = column.to_numpy(object, na_value="").tolist()
    return "text", json.dumps(values, separators=(",", ":"), default=_plain).encode()


def _needs_escapes(texts: pa.Array) -> bool:
    content, _ = text_bytes(texts)
    return bool(content.min(initial=ord(" ")) < ord(" ") or ord('"') in content or ord("\\") in content)


def _plain(value: object) -> object:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)
