"""Writing files so that a crash or a full disk leaves the old content or the new, never a part."""

import os
import secrets
import time
from pathlib import Path

_RENAME_TRIES = 20


def replace_file(path: Path, *content: bytes | memoryview, durable: bool = True) -> None:
    """Put the content in place in one step. `durable` also makes it survive a power cut."""
    draft = path.with_name(f".{secrets.token_hex(6)}.draft")
    try:
        with draft.open("wb") as file:
            file.writelines(content)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        rename(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def rename(source: Path, target: Path) -> None:
    """Rename in one step. Windows refuses while a reader or a virus scanner holds a file, so try again."""
    for tries_left in reversed(range(_RENAME_TRIES)):
        try:
            source.replace(target)
            return
        except PermissionError:
            if not tries_left:
                raise
            time.sleep(0.25)


def flush_folder(folder: Path) -> None:
    """Force every file under the folder to disk."""
    for path in folder.rglob("*"):
        if path.is_file():
            with path.open("rb+") as file:
                os.fsync(file.fileno())
