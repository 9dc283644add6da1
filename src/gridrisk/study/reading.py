"""Reads a study from its folder, or from a snapshot of its files."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path

from gridrisk.problems import InputError, Problem
from gridrisk.reading.limits import check_shape
from gridrisk.reading.text import doubt_toml_encoding, read_toml, validate
from gridrisk.settings import Settings
from gridrisk.settings.mappings import TablePart
from gridrisk.study.assembly import assemble
from gridrisk.study.changes.edits import apply_edits, settle
from gridrisk.study.changes.plan_edits import read_plan_edits
from gridrisk.study.clock import local_today
from gridrisk.study.columns import COLUMNS, LOGS
from gridrisk.study.mappings.table import read_part
from gridrisk.study.mappings.unread import FileColumn, list_unread
from gridrisk.study.model import Entered, Study
from gridrisk.study.profiles.reading import read_profiles
from gridrisk.study.snapshot.files import parse_settings, read_files
from gridrisk.study.snapshot.origins import SETTINGS_FILE, all_origins, snapshot_name, usual_file
from gridrisk.study.snapshot.sheets import find_unread_sheets
from gridrisk.study.table import Table, blank_table, size, sort_by_id, stack

_READER_KEYS = ("reading", "tables", "has_breakers", "allow_unfed_loads")


def read_study(folder: Path | str, as_of: date | None = None) -> Study:
    """The study in a folder as of a day (today), or an `InputError` with every problem in it."""
    path = Path(folder)
    return parse_study(read_files(path), as_of or local_today(path), name=path.resolve().name)


def parse_study(files: Mapping[str, bytes], as_of: date, name: str = "") -> Study:
    """The study in a snapshot from `read_files`. `name` is its title if `study.toml` gives none."""
    settings, problems = _settings(files, name)
    tables = {}
    read: set[FileColumn] = set()
    for table in COLUMNS:
        content, found, columns = _read_table(files, table, settings)
        read |= columns
        problems += found
        if content is not None:
            tables[table] = sort_by_id(content)
    if len(tables) == len(COLUMNS):
        problems += find_unread_sheets(files, tables.values(), settings.tables)
    entered = Entered(tables, list_unread(problems, read), read_profiles(files, settings))
    if len(tables) == len(COLUMNS):
        entered = _with_plan_edits(entered, files, settings, as_of)
    return assemble(entered, settings, as_of, dict(files))


def parse_log(files: Mapping[str, bytes], as_of: date, name: str = "") -> Study:
    """A study that has only the snapshot's settings and outage log, and so needs no register."""
    settings, problems = _settings(files, name)
    log, found, read = _read_table(files, "outages", settings)
    tables = {} if log is None else {"outages": sort_by_id(log)}
    return assemble(Entered(tables, list_unread(problems + found, read)), settings, as_of, dict(files))


def _with_plan_edits(
    entered: Entered, files: Mapping[str, bytes], settings: Settings, as_of: date
) -> Entered:
    try:
        edits = read_plan_edits(files)
        return apply_edits(settle(entered, settings, as_of), edits, as_of) if edits else entered
    except InputError as refusal:
        return replace(entered, problems=(*entered.problems, *refusal.problems))


def _settings(files: Mapping[str, bytes], name: str) -> tuple[Settings, list[Problem]]:
    """A fault in a setting that reading does not depend on is reported together with those of the tables."""
    content = read_toml(files.get(SETTINGS_FILE, b""), SETTINGS_FILE)
    doubts = doubt_toml_encoding(files.get(SETTINGS_FILE, b""), SETTINGS_FILE)
    try:
        return parse_settings(files, name), doubts
    except InputError as refusal:
        keys = {problem.column.split(".")[0] for problem in refusal.problems}
        if keys & {*_READER_KEYS, "table", *COLUMNS}:
            raise
        usable = {key: content[key] for key in _READER_KEYS if key in content}
        return validate(Settings, usable, SETTINGS_FILE), [*refusal.problems, *doubts]


def _read_table(
    files: Mapping[str, bytes], name: str, settings: Settings
) -> tuple[Table | None, list[Problem], set[FileColumn]]:
    """All the parts of a table, or None if one cannot be read; the problems; and the columns that are read.

    A table that is not there is empty.
    """
    parts, problems, whole = [], [], True
    read: set[FileColumn] = set()
    mappings: tuple[TablePart, ...] = getattr(settings.tables, name)
    for part in mappings or (TablePart(),):
        try:
            located = part if part.file or part.query else _locate(files, name, part, settings)
            if located is not None:
                table, found, columns = read_part(
                    files, name, located, settings.reading, settings.schedule.timezone
                )
                parts.append(table)
                read |= columns
                problems += found
                check_shape(sum(map(size, parts)), 1, located.file)
            elif mappings:
                message = f"needs `file`, because there is no {name}.csv"
                raise InputError(Problem("missing-file", message, SETTINGS_FILE, column=f"tables.{name}"))
        except InputError as refusal:
            if not mappings and _is_spare_sheet(name, refusal.problems[0]):
                continue
            problems += refusal.problems
            whole = False
    return (stack(parts or [blank_table(name)]) if whole else None), problems, read


def _is_spare_sheet(name: str, problem: Problem) -> bool:
    """Whether the problem is only that the sheet for an optional table is still blank."""
    return name in ("substations", *LOGS) and problem.code == "empty-file" and ", sheet " in problem.file


def _locate(files: Mapping[str, bytes], name: str, part: TablePart, settings: Settings) -> TablePart | None:
    found = usual_file(name, files, {snapshot_name(origin) for origin in all_origins(settings.tables)})
    return (
        None if found is None else part.model_copy(update={"file": found[0], "sheet": part.sheet or found[1]})
    )
