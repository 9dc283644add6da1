"""The cells of `.xlsx`, `.xls` and `.ods` workbooks as text."""

import io
from datetime import date, datetime, time, timedelta
from typing import Any

from python_calamine import CalamineWorkbook

from gridrisk.problems import InputError, Problem
from gridrisk.study.limits import check_shape, open_zip
from gridrisk.study.numbers import number_text


def is_workbook(data: bytes) -> bool:
    """Whether the content is a workbook, whatever the file is called."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheet_names(data: bytes, file: str) -> list[str]:
    if data.startswith(b"PK"):
        open_zip(data, file)
    try:
        return CalamineWorkbook.from_filelike(io.BytesIO(data)).sheet_names
    except Exception as error:
        raise InputError(Problem("unreadable", f"the workbook cannot be read ({error})", file)) from error


def read_sheet(data: bytes, file: str, name: str) -> list[list[str]]:
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name(name)
    check_shape(sheet.height, sheet.width, file)
    return [[cell_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]


def cell_text(cell: Any) -> str:
    if cell is None:
        return ""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, float):
        return number_text(cell)
    if isinstance(cell, timedelta):
        return number_text(cell.total_seconds() / 3600)
    return cell.isoformat() if isinstance(cell, date | datetime | time) else str(cell)
