"""Takes a snapshot of a study's input, so that everything after it works from the same bytes."""

import posixpath
from collections.abc import Iterator, Mapping
from pathlib import Path

from gridrisk.gis.layers import files_of
from gridrisk.problems import InputError, Problem, refuse_errors
from gridrisk.reading.limits import MAX_STUDY_BYTES, check_size
from gridrisk.reading.text import read_toml, validate
from gridrisk.settings import Settings
from gridrisk.settings.mappings import Origin, TableSettings
from gridrisk.study.mappings.synonyms import table_names
from gridrisk.study.snapshot.database import fetch_query
from gridrisk.study.snapshot.origins import SETTINGS_FILE, TABLES, all_origins, is_named, snapshot_name

_FOLDERS = ("weather", "forecast", "models")
_NOT_INPUT = ("thumbs.db", "desktop.ini", "__macosx")


def read_files(folder: Path) -> dict[str, bytes]:
    """Every input file of a study, and the answer to each of its queries, by relative POSIX path."""
    paths = input_paths(folder)
    files = {}
    problems: list[Problem] = []
    check_size(
        sum(path.stat().st_size for path in paths.values() if path.is_file()),
        "",
        MAX_STUDY_BYTES,
        "the study",
    )
    for name, path in paths.items():
        try:
            if path.is_file():
                files[name] = _read(path, name)
        except InputError as refusal:
            if name.startswith("forecast/"):  # The outlook names it; no forecast stops a run.
                files[name] = b""
            else:
                problems += refusal.problems
    queries = {
        snapshot_name(origin): origin for origin in _origins(files.get(SETTINGS_FILE, b"")) if origin.query
    }
    for name, origin in queries.items():
        try:
            files[name] = files.get(name) or fetch_query(origin.url_variable, origin.query)
        except InputError as refusal:
            problems += refusal.problems
    refuse_errors(problems)
    return dict(sorted(files.items()))


def input_paths(folder: Path) -> dict[str, Path]:
    """Where each file of the snapshot is on disk; one that a mapping names may not exist."""
    if not folder.is_dir():
        cause = "is a file; give the folder that holds it" if folder.exists() else "no such folder"
        raise InputError(Problem("no-study", f"{cause} (`gridrisk init` makes a study)", str(folder)))
    names = ["study", *(name for table in TABLES for name in table_names(table))]
    paths = {}
    for path in sorted(folder.iterdir()):
        if path.name.lower() == SETTINGS_FILE:
            paths[SETTINGS_FILE] = path
        elif is_named(path.name, names):
            paths[path.name] = path
        elif path.name.lower() in _FOLDERS and path.is_dir():
            paths |= {
                f"{path.name.lower()}/{inner.relative_to(path).as_posix()}": inner for inner in _walk(path)
            }
    if SETTINGS_FILE not in paths and (folder / f"{SETTINGS_FILE}.txt").is_file():  # As Notepad saves it.
        message = f"would not be read; rename it to {SETTINGS_FILE}"
        raise InputError(Problem("misnamed-file", message, f"{SETTINGS_FILE}.txt"))
    if SETTINGS_FILE in paths and paths[SETTINGS_FILE].is_file():
        for origin in _origins(_read(paths[SETTINGS_FILE], SETTINGS_FILE)):
            stored = folder / snapshot_name(origin)  # A restored snapshot holds its own copies and answers.
            path = stored if stored.exists() else folder / origin.file.replace("\\", "/")
            if origin.file or stored.is_file():
                beside = posixpath.dirname(snapshot_name(origin))
                paths |= {posixpath.join(beside, name): file for name, file in files_of(path).items()}
    return paths


def read_settings(folder: Path) -> Settings:
    """The settings of a study, without reading its tables."""
    path = input_paths(folder).get(SETTINGS_FILE)
    return parse_settings({SETTINGS_FILE: _read(path, SETTINGS_FILE)} if path else {}, folder.resolve().name)


def parse_settings(files: Mapping[str, bytes], name: str = "") -> Settings:
    """The settings of a snapshot. `name` is the study's title if they give none."""
    settings = validate(Settings, read_toml(files.get(SETTINGS_FILE, b""), SETTINGS_FILE), SETTINGS_FILE)
    return settings if settings.name else settings.model_copy(update={"name": name})


def _origins(settings: bytes) -> list[Origin]:
    """What the mappings name. Faults in them are left for `parse_study`, which reports them with the rest."""
    try:
        tables = read_toml(settings, SETTINGS_FILE).get("tables", {})
        return list(all_origins(validate(TableSettings, tables, SETTINGS_FILE)))
    except InputError:
        return []


def _walk(folder: Path) -> Iterator[Path]:
    """The files below a folder, without hidden ones, lock files and half-finished saves."""
    for path in sorted(folder.rglob("*")):
        parts = path.relative_to(folder).parts
        hidden = any(part.startswith((".", "~")) or part.lower() in _NOT_INPUT for part in parts)
        if (
            not hidden
            and not path.name.lower().endswith(("~", ".tmp", ".part", ".lock", ".bak"))
            and path.is_file()
        ):
            yield path


def _read(path: Path, name: str) -> bytes:
    try:
        check_size(path.stat().st_size, name)
        return path.read_bytes()
    except OSError as error:
        message = f"cannot be read ({error.strerror}); does another program hold it?"
        raise InputError(Problem("unreadable", message, name)) from error
