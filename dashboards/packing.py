"""Tables as scripts, since a page opened from a file may load scripts but may not fetch.

A table travels by column, each deflated and in base64: numbers and flags as little-endian single-precision
floats (seven digits), and text or lists of text as JSON. `static/core/data.js` unpacks them.
"""

import base64
import json
from pathlib import Path

import numpy as np
import pandas as pd
from isal import isal_zlib
from pydantic import TypeAdapter

_TEXTS = TypeAdapter(list[str])


def write_table(name: str, table: pd.DataFrame, folder: Path) -> None:
    """Write `NAME.js`, which hands the table to the page."""
    (folder / f"{name}.js").write_bytes(f"gridriskReceive({json.dumps(pack(name, table))});\n".encode())


def pack(name: str, table: pd.DataFrame) -> object:
    """The table as JSON can hold it."""
    columns = []
    for label, column in table.items():
        kind, data = _kind_and_bytes(column)
        columns.append(
            {"name": label, "kind": kind, "data": base64.b64encode(isal_zlib.compress(data)).decode()}
        )
    return {"name": name, "length": len(table), "columns": columns}


def _kind_and_bytes(column: pd.Series) -> tuple[str, bytes]:
    if pd.api.types.is_numeric_dtype(column.dtype):
        kind = "flag" if pd.api.types.is_bool_dtype(column.dtype) else "number"
        with np.errstate(over="ignore"):
            return kind, column.to_numpy("<f4", na_value=np.nan).tobytes()
    if pd.api.types.is_datetime64_any_dtype(column.dtype):
        column = column.dt.strftime("%Y-%m-%d %H:%M").str.removesuffix(" 00:00")
    if pd.api.types.infer_dtype(texts := column.to_numpy(object), skipna=False) == "string":
        return "text", _TEXTS.dump_json(texts.tolist())  # Four times as quick as `json`.
    values = column.to_numpy(object, na_value="").tolist()
    return "text", json.dumps(values, separators=(",", ":"), default=_plain).encode()


def _plain(value: object) -> object:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)
