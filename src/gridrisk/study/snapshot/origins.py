"""Which file of a study's snapshot holds each table."""

import hashlib
import posixpath
from collections.abc import Collection, Iterator, Mapping
from pathlib import PureWindowsPath

from gridrisk.problems import InputError, Problem
from gridrisk.reading.text import name_key
from gridrisk.reading.workbooks import is_workbook, sheet_names
from gridrisk.settings.mappings import Origin, TableSettings
from gridrisk.study.columns import COLUMNS
from gridrisk.study.mappings.synonyms import table_names

SETTINGS_FILE = "study.toml"
TABLES = (*COLUMNS, "profiles", "projects", "plan_edits")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


def all_origins(tables: TableSettings) -> Iterator[Origin]:
    """Every file and query that the mappings name."""
    for table in COLUMNS:
        for part in getattr(tables, table):
            yield from (origin for origin in (part, *part.lookups.values()) if origin.file or origin.query)


def snapshot_name(origin: Origin) -> str:
    """The name of a mapping's file or query in the snapshot, which never points outside the study."""
    if origin.query:
        return f"queries/{origin.url_variable}-{_digest(origin.query)}.csv"
    path = posixpath.normpath(origin.file.replace("\\", "/"))
    if path.split("/")[0] == ".." or PureWindowsPath(path).anchor:
        return f"outside/{_digest(path)}/{PureWindowsPath(path).name}"
    return path


def is_named(file: str, names: Collection[str]) -> bool:
    """Whether this is a table's file at the top of the study with one of these names, in any letter case."""
    stem, suffix = posixpath.splitext(file)
    if "/" in file or file.startswith(("~", ".", "_")) or suffix.lower() not in TABLE_SUFFIXES:
        return False
    return name_key(stem) in map(name_key, names)


def usual_file(table: str, files: Mapping[str, bytes], mapped: Collection[str]) -> tuple[str, str] | None:
    """The file, and the sheet if it is the study's workbook, that hold a table by its name or a synonym."""
    for names in (table_names(table)[:1], table_names(table)[1:]):
        found = [(file, "") for file in sorted(files) if is_named(file, names)]
        for book in (
            file for file in sorted(files) if is_named(file, ["study"]) and is_workbook(files[file])
        ):
            sheets = sheet_names(files[book], book)
            found += [(book, sheet) for sheet in sheets if name_key(sheet) in map(name_key, names)]
        found = [(file, sheet) for file, sheet in found if sheet or table in names or file not in mapped]
        found = [each for each in found if not each[0].lower().endswith(".txt")] or found  # Else it is notes.
        if len(found) > 1:
            places = " and in ".join(f"{file}, sheet {sheet}" if sheet else file for file, sheet in found)
            raise InputError(Problem("two-files", f"the {table} table is in {places}; keep one", found[0][0]))
        if found:
            return found[0]
    return None


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]
