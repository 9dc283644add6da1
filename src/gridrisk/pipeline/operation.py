"""What unattended running needs, even while the study is broken."""

import contextlib
import hashlib
import os
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from pydantic import ValidationError

from gridrisk.pipeline.downloads import DOWNLOAD_FAILED
from gridrisk.problems import InputError
from gridrisk.results.run import read_table
from gridrisk.results.store import Store, new_run_id
from gridrisk.settings import Settings
from gridrisk.study import read_settings

_OPERATING_SECTIONS = ("name", "schedule", "alerts")
_LISTED_PROBLEMS, _LISTED_LOOSE_ENDS = 20, 5
_LOOSE_END_CODES = ("route-ends", "dead-end")
_RESERVE, _RESERVE_BYTES = ".reserve", 256 * 1024


def operating_settings(folder: Path, store: Store) -> Settings:
    """The study's settings; if they cannot be read, the schedule and alerts of the last good run."""
    with contextlib.suppress(InputError, OSError):
        return read_settings(folder)
    stored = (store.newest_summary() or {}).get("settings", {})
    with contextlib.suppress(ValidationError):
        return Settings.model_validate({key: stored[key] for key in _OPERATING_SECTIONS if key in stored})
    return Settings()


def record_failure(store: Store, started: datetime, failure: BaseException) -> str:
    """Put the banner over the last good dashboard, if the disk allows, and return the cause in words."""
    if isinstance(failure, InputError):
        errors = [str(problem) for problem in failure.problems if problem.severity == "error"]
        more = len(errors) - _LISTED_PROBLEMS
        rest = [f"... and {more:,} more; `gridrisk check` lists them all"] if more > 0 else []
        cause = "\n".join(
            ["The input was refused:", *_loose_ends(failure), *errors[:_LISTED_PROBLEMS], *rest]
        )
    else:
        cause = f"{type(failure).__name__}: {failure}"
    with contextlib.suppress(OSError):
        (store.folder / _RESERVE).unlink(missing_ok=True)
        store.record_failure(new_run_id(started), cause)
    return cause


def _loose_ends(refusal: InputError) -> list[str]:
    """Load points lose their route through a mistyped node in another table, so those rows come first."""
    if not any(problem.code in ("unfed-load", "unknown-node") for problem in refusal.problems):
        return []
    by_code = ([str(each) for each in refusal.problems if each.code == code] for code in _LOOSE_END_CODES)
    return next(filter(None, by_code), [])[:_LISTED_LOOSE_ENDS]


def reserve_room_for_banner(store: Store) -> None:
    """Hold some of the disk, which `record_failure` frees so that even a full disk gets its banner."""
    with contextlib.suppress(OSError):
        (store.folder / _RESERVE).write_bytes(os.urandom(_RESERVE_BYTES))  # Random, so it is not compressed.


@contextlib.contextmanager
def naming_folder(folder: Path) -> Iterator[None]:
    """The system names no path when a write fails, on a full disk for example."""
    try:
        yield
    except OSError as failure:
        if failure.filename is None and failure.errno is not None:
            failure.filename = str(folder)
        raise


def failed_downloads(store: Store) -> list[str]:
    """The newest run's warnings about weather that could not be refreshed."""
    try:
        warnings = read_table(store.run_folder(store.run_ids()[-1]), "warnings")
    except (IndexError, InputError, OSError):
        return []
    failed = warnings[warnings["code"] == DOWNLOAD_FAILED]
    return [f"{file}: {message}" for file, message in zip(failed["file"], failed["message"], strict=True)]


def study_tag(folder: Path, store: Store) -> str:
    """A short name for this study and results folder, distinct from others on the same Prefect server."""
    words = "".join(letter if letter.isalnum() else "-" for letter in folder.resolve().name)[:40]
    return f"{words}-{hashlib.sha256(bytes(folder.resolve()) + bytes(store.folder)).hexdigest()[:6]}"
