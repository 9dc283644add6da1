"""Reading the files that are named on the command line."""

from pathlib import Path

from gridrisk.problems import InputError, Problem


def read_bytes(path: Path, limit_bytes: int | None = None) -> bytes:
    """The content of a file. One that is missing, or above the limit, is refused."""
    from gridrisk.reading.limits import MAX_FILE_BYTES, check_size  # The package is slow to import.

    if not path.is_file():
        reason = "is not a file" if path.exists() else "there is no such file"
        raise InputError(Problem("missing-file", reason, str(path)))
    check_size(path.stat().st_size, str(path), limit_bytes or MAX_FILE_BYTES)
    return path.read_bytes()
