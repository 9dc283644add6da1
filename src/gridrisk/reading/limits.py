"""The largest inputs that are read, far above real use, and the guards that hold them."""

import io
import zipfile
import zlib

from gridrisk.problems import InputError, Problem

MEGABYTE = 1024 * 1024
MAX_FILE_BYTES = 256 * MEGABYTE
MAX_STUDY_BYTES = 2048 * MEGABYTE
MAX_TOML_BYTES = 16 * MEGABYTE
MAX_UNPACKED_BYTES = 512 * MEGABYTE
MAX_ZIP_MEMBERS = 10_000
MAX_ROWS = 1_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 50_000_000
MAX_WORKBOOK_MEMORY_BYTES = 4096 * MEGABYTE
MAX_WORKBOOK_SECONDS = 300

ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError, OverflowError)
"""What the standard library raises for a damaged or encrypted archive."""


def check_size(size_bytes: int, file: str, limit_bytes: int = MAX_FILE_BYTES, what: str = "the file") -> None:
    """Refuse a file, or anything else that `what` names, above its limit."""
    if size_bytes > limit_bytes:
        message = f"{what} takes {size_bytes / MEGABYTE:,.1f} MB; the limit is {limit_bytes // MEGABYTE:,} MB"
        raise InputError(Problem("too-large", message, file))


def check_shape(rows: int, columns: int, file: str) -> None:
    """Refuse a table with too many rows, columns or cells."""
    counts = {
        "rows": (rows, MAX_ROWS),
        "columns": (columns, MAX_COLUMNS),
        "cells": (rows * columns, MAX_CELLS),
    }
    for what, (count, limit) in counts.items():
        if count > limit:
            raise InputError(
                Problem("too-large", f"the table has {count:,} {what}; the limit is {limit:,}", file)
            )


def open_zip(data: bytes, file: str) -> zipfile.ZipFile:
    """Open an archive whose stated unpacked size is within the limit.

    `zipfile` stops at each member's stated size, so an archive that understates it unpacks no further.
    """
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except ZIP_ERRORS as error:
        raise damaged_zip(file, error) from error
    members = archive.infolist()
    if len(members) > MAX_ZIP_MEMBERS:
        message = f"the archive holds {len(members):,} files; the limit is {MAX_ZIP_MEMBERS:,}"
        raise InputError(Problem("too-large", message, file))
    check_size(sum(member.file_size for member in members), file, MAX_UNPACKED_BYTES, "unpacked, it")
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise InputError(Problem("unreadable", "the archive needs ordinary (Deflate) compression", file))
    return archive


def unzip(data: bytes, file: str) -> dict[str, bytes]:
    """The files of an archive by name, within the limits. Nothing is written to disk."""
    with open_zip(data, file) as archive:
        try:
            members = [member for member in archive.infolist() if not member.filename.endswith("/")]
            return {member.filename: archive.open(member).read(member.file_size + 1) for member in members}
        except ZIP_ERRORS as error:
            raise damaged_zip(file, error) from error


def damaged_zip(file: str, error: Exception) -> InputError:
    """The refusal of an archive that does not unpack."""
    return InputError(Problem("unreadable", f"the file is damaged, incomplete or encrypted ({error})", file))
