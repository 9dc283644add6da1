"""Getting at the files inside gzip files and ZIP archives."""

import gzip
import io
import re
import zlib

from gridrisk.problems import InputError, Problem
from gridrisk.reading.limits import MAX_FILE_BYTES, MEGABYTE, check_size, damaged_zip, open_zip, unzip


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
