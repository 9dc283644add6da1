"""The folders for what belongs to the user or the installation, rather than to a study."""

import contextlib
import os
import tempfile
from pathlib import Path


def user_folder() -> Path | None:
    """`GRIDRISK_HOME`, or `.gridrisk` in the home folder; None for an account that has no home."""
    try:
        return Path(os.environ.get("GRIDRISK_HOME") or Path.home() / ".gridrisk")
    except RuntimeError:
        return None


def machine_code_folders() -> list[Path]:
    """Where compiled code is sought: under `NUMBA_CACHE_DIR` if set, else in the package, then the home."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "gridrisk")]
    folders = [Path(__file__).parent / "__pycache__" / "compiled"]
    return folders + ([home / "compiled"] if (home := user_folder()) else [])


def machine_code_folder() -> Path | None:
    """Where new compiled code goes; None if nowhere."""
    return next(filter(can_write, machine_code_folders()), None)


def can_write(folder: Path) -> bool:
    """Whether a file can be made in the folder, which is created if need be."""
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return True
    return False
