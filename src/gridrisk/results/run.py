"""One run's results, in memory and as a folder."""

import contextlib
import json
from collections.abc import Callable, Collection, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from gridrisk.base.plain_json import jsonable
from gridrisk.problems import InputError, Problem
from gridrisk.results.arrow_text import is_text, text_bytes
from gridrisk.results.files import flush_file

FORMAT = 1
# Every table is stored as Parquet, with its types. These are also written as CSV, for other programs.
CSV_TABLES = (
    *("assets", "substations", "load_points", "cuts", "n_minus_1", "overloads", "defaults"),
    *("today_repairs", "today_unfed", "today_single_points", "today_overloads"),
    *("planned_outages", "planned_single_points", "planned_overloads", "plan", "plan_years"),
    *("trust_ranks", "trust_spread", "trust_years", "trust_substations", "trust_causes", "trust_log_causes"),
)
_FORMULA_START = r"\A([=+\-@\t\r])"
_FORMULA_BYTES = np.frombuffer(b"=+-@\t\r", np.uint8)
_WRITERS = 2
_DICTIONARY_BYTES = 32_768  # Parquet then stops looking for repeats in a column of ids or sentences.


@dataclass(frozen=True)
class Run:
    """`summary` is the content of `run.json`; `tables` holds the tables by name."""

    summary: Mapping[str, Any]
    tables: Mapping[str, pd.DataFrame]


@contextlib.contextmanager
def writing_tables(tables: Mapping[str, pd.DataFrame], folder: Path) -> Iterator[None]:
    """Write the tables into a run's folder, on other threads, while the block runs.

    However the block ends, nothing is written after it. A failure to write is raised at its end.
    """
    (folder / "tables").mkdir()
    with ThreadPoolExecutor(_WRITERS) as pool:
        writes = []
        for name, frame in tables.items():
            table = _as_arrow(frame)  # The threads get no frame, since pandas is not safe among them.
            if name in CSV_TABLES:
                writes.append(pool.submit(_write_flushed, _write_csv, table, folder / f"{name}.csv"))
            stored = folder / "tables" / f"{name}.parquet"
            writes.append(pool.submit(_write_flushed, _write_parquet, table, stored))
        yield
        for write in writes:
            write.result()


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Write UTF-8 CSV. Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    _write_csv(_as_arrow(frame), path)


def _write_flushed(write: Callable[[pa.Table, Path], None], table: pa.Table, path: Path) -> None:
    """Waiting for the disk here spares the run that wait at its end."""
    write(table, path)
    flush_file(path)


def _as_arrow(frame: pd.DataFrame) -> pa.Table:
    return pa.Table.from_pandas(frame, preserve_index=False, nthreads=1).replace_schema_metadata(None)


def _write_parquet(table: pa.Table, path: Path) -> None:
    texts = [field.name for field in table.schema if not pa.types.is_floating(field.type)]
    with path.open("wb") as file:
        pyarrow.parquet.write_table(
            table,
            file,
            use_dictionary=texts,
            dictionary_pagesize_limit=_DICTIONARY_BYTES,
            write_statistics=False,
        )


def _write_csv(table: pa.Table, path: Path) -> None:
    columns = {}
    for name, values in zip(table.column_names, table.columns, strict=True):
        if is_text(values.type):
            if any(map(_holds_formula, values.chunks)):
                values = pc.replace_substring_regex(values, _FORMULA_START, r"'\1")
            values = pc.if_else(pc.equal(values, ""), None, values)
        if not pa.types.is_nested(values.type):
            columns[name] = values
    with path.open("wb") as file:
        file.write((",".join(columns) + "\n").encode())
        pyarrow.csv.write_csv(pa.table(columns), file, pyarrow.csv.WriteOptions(include_header=False))


def _holds_formula(texts: pa.Array) -> bool:
    content, starts = text_bytes(texts)
    return bool(np.isin(content[starts[starts < len(content)]], _FORMULA_BYTES).any())


def to_json(content: Mapping[str, Any]) -> bytes:
    """Strict JSON, as stored."""
    return json.dumps(jsonable(content), indent=1, allow_nan=False).encode() + b"\n"


def read_summary(folder: Path) -> dict[str, Any]:
    """The run's `run.json`."""
    path = folder / "run.json"
    try:
        summary: dict[str, Any] = json.loads(path.read_bytes())
        newer = summary["format"] > FORMAT
    except (OSError, ValueError, KeyError, TypeError) as failure:
        raise InputError(Problem("damaged-run", f"is not a stored run ({failure})", str(path))) from failure
    if newer:
        message = f"has format {summary['format']}, and this gridrisk reads up to {FORMAT}: upgrade it"
        raise InputError(Problem("newer-format", message, str(path)))
    return summary


def read_table(
    folder: Path, name: str, columns: Collection[str] | None = None, *, arrow_text: bool = False
) -> pd.DataFrame:
    """One stored table, or those of the `columns` that it has. Columns of lists come back as arrays.

    With `arrow_text`, text stays in Arrow's form, which is much quicker to read.
    """
    path = folder / "tables" / f"{name}.parquet"
    try:
        with path.open("rb") as file:
            stored = pyarrow.parquet.ParquetFile(file)
            wanted = [column for column in stored.schema_arrow.names if columns is None or column in columns]
            frame: pd.DataFrame = stored.read(wanted, use_threads=False).to_pandas(
                types_mapper=lambda kind: pd.ArrowDtype(kind) if arrow_text and is_text(kind) else None,
                use_threads=False,
            )
    except (OSError, pa.ArrowException) as failure:
        raise InputError(Problem("damaged-run", f"cannot be read ({failure})", str(path))) from failure
    return frame


def open_run(folder: Path | str) -> Run:
    """Read a stored run whole, from its folder under `runs/`."""
    summary = read_summary(Path(folder))
    return Run(summary, {name: read_table(Path(folder), name) for name in summary["tables"]})
