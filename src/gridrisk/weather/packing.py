"""Getting at the text inside gzip files, ZIP archives and workbooks."""

import csv
import gzip
import io
import re
import zlib

from gridrisk.problems import InputError, Problem
from gridrisk.reading.limits import MAX_FILE_BYTES, MEGABYTE, check_size, damaged_zip, open_zip, unzip
from gridrisk.reading.text import decode_text
from gridrisk.reading.workbooks import is_workbook, read_sheet, sheet_names

MAX_LINES = 5_000_000


def unpack(name: str, data: bytes) -> dict[str, bytes]:
    """The files inside by name, or the file itself. Archives within archives are not opened."""
    check_size(len(data), name)
    if data.startswith(b"\x1f\x8b"):
        return {name: _gunzip(name, data)}
    if data.startswith(b"PK\x03\x04"):
        with open_zip(data, name) as archive:
            members = set(archive.namelist())
        if not members & {"[Content_Types].xml", "mimetype"}:
            return {f"{name}/{member}": content for member, content in sorted(unzip(data, name).items())}
    return {name: data}


def texts(name: str, data: bytes) -> list[str]:
    """The file's text; for a workbook, each sheet as CSV."""
    if is_workbook(data):
        return [_as_csv(read_sheet(data, name, sheet)) for sheet in sheet_names(data, name)]
    text = decode_text(data)
    if (lines := text.count("\n")) > MAX_LINES:
        raise InputError(
            Problem("too-large", f"the file has {lines:,} lines; the limit is {MAX_LINES:,}", name)
        )
    return [text]


def stem(name: str) -> str:
    """The file's name without folders and extensions."""
    return re.sub(r"(?i)(\.[a-z]{2,4})?(\.gz)?$", "", name.replace("\\", "/").rpartition("/")[2], count=1)


def _gunzip(name: str, data: bytes) -> bytes:
    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise damaged_zip(name, error) from error
    if len(content) > MAX_FILE_BYTES:
        message = f"unpacked, it exceeds the limit of {MAX_FILE_BYTES // MEGABYTE} MB"
        raise InputError(Problem("too-large", message, name))
    return content


def _as_csv(rows: list[list[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([" ".join(cell.split()) for cell in row] for row in rows)
    return text.getvalue()
