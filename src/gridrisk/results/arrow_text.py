"""Columns of text held by Arrow, which writes, compares and joins them without touching a Python object."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray


def with_arrow_text(frame: pd.DataFrame) -> pd.DataFrame:
    """The same table, with Arrow holding each column that is text throughout. No other column is copied."""
    columns = {}
    for name, column in frame.items():
        texts = arrow_text(column) if column.dtype == object else None
        columns[name] = (
            column if texts is None else pd.Series(pd.arrays.ArrowExtensionArray(texts), frame.index)
        )
    return pd.DataFrame(columns, copy=False)


def arrow_text(column: pd.Series) -> pa.Array | None:
    """The column as one Arrow array, or None unless every cell is text."""
    if not len(column) or not isinstance(column.iloc[0], str):
        return None
    try:
        values = pa.array(column)
    except (pa.ArrowException, UnicodeError):
        return None
    if not is_text(values.type) or values.null_count:
        return None
    return values.combine_chunks() if isinstance(values, pa.ChunkedArray) else values


def is_text(kind: pa.DataType) -> bool:
    """Whether this is either of Arrow's types of text."""
    return bool(pa.types.is_string(kind) or pa.types.is_large_string(kind))


def text_bytes(texts: pa.Array) -> tuple[NDArray[np.uint8], NDArray[np.integer]]:
    """The UTF-8 of all the texts, end to end, and where each starts; the last position is the end."""
    if not len(texts):
        return np.zeros(0, np.uint8), np.zeros(1, np.int32)
    _, offsets, content = texts.buffers()
    width = np.int64 if pa.types.is_large_string(texts.type) else np.int32
    starts = np.frombuffer(offsets, width, texts.offset + len(texts) + 1)[texts.offset :]
    return np.frombuffer(content or b"", np.uint8)[starts[0] : starts[-1]], starts - starts[0]


def positions_in(texts: pa.Array, known: pa.Array) -> NDArray[np.intp]:
    """Where each text stands among the `known`, which are distinct, or -1."""
    if texts.equals(known):
        return np.arange(len(texts))
    return np.asarray(pc.index_in(texts, known).fill_null(-1), np.intp)
