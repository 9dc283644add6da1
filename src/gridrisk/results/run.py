"""One run's results, in memory and as a folder."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from gridrisk.plain_json import jsonable
from gridrisk.problems import InputError, Problem

FORMAT = 1
# Every table is stored as Parquet, with its types. These are also written as CSV, for other programs.
CSV_TABLES = (
    *("assets", "substations", "load_points", "cuts", "n_minus_1", "overloads", "defaults"),
    *("today_repairs", "today_unfed", "today_single_points", "today_overloads"),
    *("planned_outages", "planned_single_points", "planned_overloads", "plan", "plan_years"),
    *("trust_ranks", "trust_spread", "trust_years", "trust_substations", "trust_causes", "trust_log_causes"),
)
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True)
class Run:
    """`summary` is the content of `run.json`; `tables` holds the tables by name."""

    summary: Mapping[str, Any]
    tables: Mapping[str, pd.DataFrame]


def write_tables(tables: Mapping[str, pd.DataFrame], folder: Path) -> None:
    """Write the tables into a run's folder."""
    (folder / "tables").mkdir()
    for name, frame in tables.items():
        table = pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata(None)
        with (folder / "tables" / f"{name}.parquet").open("wb") as file:
            pyarrow.parquet.write_table(table, file)
        if name in CSV_TABLES:
            write_csv(frame, folder / f"{name}.csv")


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Write UTF-8 CSV. Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    columns = {}
    for name, column in frame.items():
        values = pa.array(column, from_pandas=True)
        if pa.types.is_nested(values.type):
            continue
        if pa.types.is_string(values.type) or pa.types.is_large_string(values.type):
            texts = column.fillna("").tolist()
            values = pa.array(
                ["'" + t if t.startswith(FORMULA_STARTS) else t or None for t in texts], "string"
            )
        columns[str(name)] = values
    with path.open("wb") as file:
        file.write((",".join(columns) + "\n").encode())
        pyarrow.csv.write_csv(pa.table(columns), file, pyarrow.csv.WriteOptions(include_header=False))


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


def read_table(folder: Path, name: str) -> pd.DataFrame:
    """One stored table. Columns of lists come back as arrays."""
    path = folder / "tables" / f"{name}.parquet"
    try:
        with path.open("rb") as file:
            frame: pd.DataFrame = pyarrow.parquet.ParquetFile(file).read().to_pandas()
    except (OSError, pa.ArrowException) as failure:
        raise InputError(Problem("damaged-run", f"cannot be read ({failure})", str(path))) from failure
    return frame


def open_run(folder: Path | str) -> Run:
    """Read a stored run whole, from its folder under `runs/`."""
    summary = read_summary(Path(folder))
    return Run(summary, {name: read_table(Path(folder), name) for name in summary["tables"]})
