"""One run's results, in memory and as a folder."""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from gridrisk.base.plain_json import jsonable
from gridrisk.problems import InputError, Problem
from gridrisk.results.declared import TABLES
from gridrisk.results.integrity import verify_checksum, verify_summary

FORMAT = 1
_FORMULA_SIGNS = "-=+@\t\r"


@dataclass(frozen=True)
class Run:
    """`summary` is the content of `run.json`; `tables` holds the tables by name."""

    summary: Mapping[str, Any]
    tables: Mapping[str, pd.DataFrame]


def write_tables(tables: Mapping[str, pd.DataFrame], folder: Path) -> None:
    """Write every table as Parquet, which keeps its types, and those that are declared so also as CSV."""
    (folder / "tables").mkdir(exist_ok=True)
    for name, frame in tables.items():
        table = _as_arrow(frame)
        with (folder / "tables" / f"{name}.parquet").open("wb") as file:
            repeating = [field.name for field in table.schema if not pa.types.is_floating(field.type)]
            pyarrow.parquet.write_table(table, file, compression="zstd", use_dictionary=repeating)
        if TABLES[name].csv:
            lists = [field.name for field in TABLES[name].columns if field.kind == "list"]
            _write_csv(
                table.select([column for column in frame if column not in lists]), folder / f"{name}.csv"
            )


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Write UTF-8 CSV. Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    _write_csv(_as_arrow(frame), path)


def _as_arrow(frame: pd.DataFrame) -> pa.Table:
    return pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata(None)


def _write_csv(table: pa.Table, path: Path) -> None:
    columns = {}
    for name, values in zip(table.column_names, table.columns, strict=True):
        if values.type in (pa.string(), pa.large_string()):
            if pc.any(pc.is_in(pc.utf8_slice_codeunits(values, 0, 1), pa.array([*_FORMULA_SIGNS]))).as_py():
                values = pc.replace_substring_regex(values, f"^([{_FORMULA_SIGNS}])", r"'\1")
            values = pc.if_else(pc.equal(values, ""), None, values)
        if not pa.types.is_nested(values.type):
            columns[name] = values
    with path.open("wb") as file:
        file.write((",".join(columns) + "\n").encode())
        pyarrow.csv.write_csv(pa.table(columns), file, pyarrow.csv.WriteOptions(include_header=False))


def to_json(content: Mapping[str, Any]) -> bytes:
    """Strict JSON, as stored."""
    return json.dumps(jsonable(content), indent=1, allow_nan=False).encode() + b"\n"


def read_summary(folder: Path) -> dict[str, Any]:
    """The run's `run.json`. A damaged one raises `InputError`."""
    path = folder / "run.json"
    try:
        summary: dict[str, Any] = json.loads(content := path.read_bytes())
        if not (newer := summary["format"] > FORMAT):
            verify_checksum(folder, path.name, content)
            verify_summary(content)
    except (OSError, ValueError, KeyError, TypeError) as failure:
        raise _damaged(path, failure) from failure
    if newer:
        message = f"has format {summary['format']}, and this gridrisk reads up to {FORMAT}: upgrade it"
        raise InputError(Problem("newer-format", message, str(path)))
    return summary


def read_table(folder: Path, name: str, columns: Collection[str] | None = None) -> pd.DataFrame:
    """One stored table, or those of the `columns` that it has. Columns of lists come back as arrays."""
    path = folder / "tables" / f"{name}.parquet"
    try:
        verify_checksum(folder, path.name, content := path.read_bytes())
        stored = pyarrow.parquet.ParquetFile(pa.BufferReader(content))
        wanted = [column for column in stored.schema_arrow.names if columns is None or column in columns]
        frame: pd.DataFrame = stored.read(wanted, use_threads=False).to_pandas(use_threads=False)
    except (OSError, ValueError, pa.ArrowException) as failure:
        raise _damaged(path, failure) from failure
    return frame


def _damaged(path: Path, failure: Exception) -> InputError:
    cause = failure.strerror if isinstance(failure, OSError) and failure.strerror else failure
    return InputError(Problem("damaged-run", f"cannot be read: {cause}", str(path)))


def open_run(folder: Path | str) -> Run:
    """Read a stored run whole, from its folder under `runs/`."""
    summary = read_summary(Path(folder))
    return Run(summary, {name: read_table(Path(folder), name) for name in summary["tables"]})
