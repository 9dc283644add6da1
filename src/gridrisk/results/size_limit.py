"""Keeps the stored runs within a size, at the least loss."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from gridrisk.results.declared import TABLES
from gridrisk.results.layer import LAYER_FILE

_COPIES = ("report.xlsx", LAYER_FILE, *(f"{name}.csv" for name in TABLES))
"""With the dashboard, the files of a run that only show what `run.json` and `tables/` hold."""


def thin_runs(older: Sequence[Path], newest: Path, limit_bytes: float) -> list[Path]:
    """Remove the copies from the older runs, oldest first, until all fit. Gives those that must go."""
    sizes = {folder: _size_bytes(folder) for folder in (*older, newest)}
    for folder in older:
        if sum(sizes.values()) > limit_bytes:
            shutil.rmtree(folder / "dashboard", ignore_errors=True)
            for name in _COPIES:
                (folder / name).unlink(missing_ok=True)
            sizes[folder] = _size_bytes(folder)
    surplus = []
    for folder in older:
        if sum(sizes.values()) > limit_bytes:
            surplus.append(folder)
            del sizes[folder]
    return surplus


def _size_bytes(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
