"""Finds the sheets of a study's workbooks that hold a table which nothing reads."""

from collections.abc import Iterable, Mapping

from gridrisk.problems import InputError, Problem, warning
from gridrisk.reading.text import name_key
from gridrisk.reading.workbooks import is_workbook, read_sheet, sheet_names
from gridrisk.settings.mappings import TableSettings
from gridrisk.study.mappings.synonyms import table_names
from gridrisk.study.snapshot.origins import TABLES, all_origins, is_named, snapshot_name
from gridrisk.study.table import Table

_LEAST_COLUMNS = 3


def find_unread_sheets(
    files: Mapping[str, bytes], tables: Iterable[Table], mappings: TableSettings
) -> list[Problem]:
    """A warning for each. A workbook of which a mapping names a sheet is taken to be read as meant."""
    read = {file for table in tables for file in set(table["file"].tolist())}
    origins = list(all_origins(mappings))
    chosen = {snapshot_name(origin) for origin in origins if origin.sheet}
    stored = {origin.file: snapshot_name(origin) for origin in origins}
    reserved = {name_key(name) for table in TABLES for name in table_names(table)}
    problems = []
    for book in sorted({file.partition(", sheet ")[0] for file in read if ", sheet " in file}):
        data = files.get(stored.get(book, book), b"")
        if stored.get(book, book) in chosen or not is_workbook(data):
            continue
        for sheet in sheet_names(data, book):
            place = f"{book}, sheet {sheet}"
            replaced = is_named(book, ["study"]) and name_key(sheet) in reserved
            if place not in read and not replaced and _holds_table(data, book, sheet):
                message = (
                    "is not read; to read several sheets, or to confirm one, "
                    "name each `sheet` in a mapping (`gridrisk init DIR --from FILE` proposes it)"
                )
                problems.append(warning("unread-sheet", message, place))
    return problems


def _holds_table(data: bytes, book: str, sheet: str) -> bool:
    try:
        rows = read_sheet(data, book, sheet)
    except InputError:
        return True
    return sum(sum(map(bool, row)) >= _LEAST_COLUMNS for row in rows) > 1
