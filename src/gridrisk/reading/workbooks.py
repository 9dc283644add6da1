"""The cells of `.xlsx`, `.xls` and `.ods` workbooks as text."""

import hashlib
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

from gridrisk.problems import InputError, Problem
from gridrisk.reading import limits
from gridrisk.reading.numbers import Percentage, number_text

_READER = Path(__file__).with_name("sheet_reader.py")
_TOO_LARGE = "it is damaged, or too large: look for stray cells far from the table"
_names_by_digest: dict[bytes, list[str]] = {}


def is_workbook(data: bytes) -> bool:
    """Whether the content is a workbook, whatever the file is called."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheet_names(data: bytes, file: str) -> list[str]:
    """The names of the worksheets. The last workbook's are remembered, since each table asks for them."""
    digest = hashlib.sha256(data).digest()
    names = _names_by_digest.get(digest)
    if names is None:
        names = _ask(data, file, None)["names"]
        _names_by_digest.clear()
        _names_by_digest[digest] = names
    return list(names)


def read_sheet(data: bytes, file: str, name: str) -> list[list[str]]:
    """A sheet's rows from the first on. A cell merged downwards holds its value in every row."""
    answer = _ask(data, file, name)
    limits.check_shape(answer["shape"][0] - 1, answer["shape"][1], file)
    width = max(map(len, answer["rows"]), default=0)
    limits.check_shape(len(answer["rows"]) - 1, width, file)
    return [
        [cell if type(cell) is str else cell_text(cell) for cell in row] + [""] * (width - len(row))
        for row in answer["rows"]
    ]


def cell_text(cell: object) -> str:
    """A stored value as text. A list of one number is a cell formatted as a percentage."""
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, float):
        return number_text(cell)
    if isinstance(cell, list) and len(cell) == 1 and isinstance(cell[0], float):
        return Percentage(number_text(cell[0]))
    return "" if cell is None else str(cell)


def _ask(data: bytes, file: str, sheet: str | None) -> dict[str, Any]:
    if data.startswith(b"PK"):
        limits.open_zip(data, file).close()
    request = {
        "sheet": sheet,
        "limits": [limits.MAX_ROWS, limits.MAX_COLUMNS, limits.MAX_CELLS],
        "memory_bytes": limits.MAX_WORKBOOK_MEMORY_BYTES,
    }
    try:
        done = subprocess.run(
            [sys.executable, "-P", str(_READER)],
            input=json.dumps(request).encode() + b"\n" + data,
            capture_output=True,
            timeout=limits.MAX_WORKBOOK_SECONDS,
            check=True,
        )
        answer: dict[str, Any] = json.loads(done.stdout)
    except (subprocess.SubprocessError, ValueError):
        answer = {"error": _TOO_LARGE}
    if "limit exceeded" in answer.get("error", ""):
        answer = {"error": _TOO_LARGE}
    if "error" in answer:
        raise InputError(
            Problem("unreadable", f"the workbook cannot be read ({answer['error'][:200]})", file)
        )
    return answer
