"""A program that prints a workbook's sheet names, or one sheet's cells, as JSON.

It runs in a process of its own because the reader is native code, which a damaged or sparse workbook can make
abort or exhaust memory. It imports nothing from gridrisk, so that it starts at once.
"""

import io
import json
import posixpath
import re
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from typing import Any

from defusedxml.ElementTree import fromstring, iterparse
from python_calamine import CalamineWorkbook

NO_VALUE = "#FORMULA without a stored value; open and save the workbook"
_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*[^>/])>(.*?)</(?:\w+:)?c>", re.DOTALL)
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"

Marks = Iterator[tuple[int, int, str]]


def main() -> None:
    """Standard input holds a line of JSON with the sheet and the limits, and then the workbook."""
    request = json.loads(sys.stdin.buffer.readline())
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (request["memory_bytes"],) * 2)
    try:
        answer = _answer(sys.stdin.buffer.read(), request["sheet"], request["limits"])
    except Exception as error:
        answer = {"error": str(error) or type(error).__name__}
    sys.stdout.write(json.dumps(answer, default=_moment))


def _answer(data: bytes, name: str | None, limits: list[int]) -> dict[str, Any]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    if name is None:
        return {"names": [each.name for each in book.sheets_metadata if "WorkSheet" in str(each.typ)]}
    sheet = book.get_sheet_by_name(name)
    shape = (sheet.end[0] + 1, sheet.end[1] + 1) if sheet.end else (0, 0)
    if any(
        size > limit
        for size, limit in zip((shape[0] - 1, shape[1], shape[0] * shape[1]), limits, strict=True)
    ):
        return {"shape": shape}
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False) if sheet.end else []
    for row, column, mark in _unseen_cells(data, name, shape):
        if row < limits[0] and column < limits[1]:
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            cell = rows[row][column]
            rows[row][column] = mark if mark != "%" else [float(cell)] if type(cell) in (int, float) else cell
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for below in rows[top + 1 : bottom + 1]:
            if left < min(len(below), len(rows[top])):
                below[left] = rows[top][left]
    return {"shape": shape, "rows": rows}


def _unseen_cells(data: bytes, name: str, shape: tuple[int, int]) -> Marks:
    """What calamine hides, by row and column: errors, formulas never computed, and "%" for percentages."""
    if not data.startswith(b"PK"):
        return _unseen_in_xls(data, name)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if "content.xml" in archive.namelist():
        return _unseen_in_ods(archive, name, shape)
    return _unseen_in_xlsx(archive, name) if "xl/workbook.xml" in archive.namelist() else iter(())


def _unseen_in_xls(data: bytes, name: str) -> Marks:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data,
        logfile=sys.stderr,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
    )
    formats = {key for key, each in book.format_map.items() if _is_percentage(each.format_str or "")}
    percent = {at for at, style in enumerate(book.xf_list) if style.format_key in formats}
    for row, cells in enumerate(book.sheet_by_name(name).get_rows()):
        for column, cell in enumerate(cells):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                yield row, column, xlrd.error_text_from_code.get(cell.value, "#VALUE!")
            elif cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index in percent:
                yield row, column, "%"


def _unseen_in_ods(archive: zipfile.ZipFile, name: str, shape: tuple[int, int]) -> Marks:
    """Equal neighbours are stored once with a count, which is followed no further than the table reaches."""
    sheet, row = None, 0
    for event, element in iterparse(archive.open("content.xml"), events=("start", "end")):
        if element.tag == f"{_TABLE}table":
            sheet = element.get(f"{_TABLE}name") if event == "start" else None
        elif element.tag == f"{_TABLE}table-row" and event == "end":
            if sheet == name:
                height, column = int(element.get(f"{_TABLE}number-rows-repeated", 1)), 0
                for cell in element:
                    width = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                    if mark := _ods_mark(cell):
                        rows = range(row, min(row + height, max(shape[0], row + 1)))
                        columns = range(column, min(column + width, max(shape[1], column + 1)))
                        yield from ((down, across, mark) for down in rows for across in columns)
                    column += width
                row += height
            element.clear()


def _ods_mark(cell: Any) -> str:
    kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
    shown = "".join(cell[-1].itertext()) if formula and len(cell) else ""
    if cell.get(f"{_CALC}value-type") == "error" or re.fullmatch(r"#[^#\s]+[!?]|#N/A|Err:\d+", shown):
        return shown if re.fullmatch(r"#(N/A|REF!|NAME\?|DIV/0!|NUM!)", shown) else "#VALUE!"
    if formula and kind is None and not len(cell):
        return NO_VALUE
    return "%" if kind == "percentage" else ""


def _is_percentage(number_format: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


def _unseen_in_xlsx(archive: zipfile.ZipFile, name: str) -> Marks:
    xml, percent = _sheet_xml(archive, name), _percent_styles(archive)
    if not percent and not re.search(rb't="e"|<f[ >]|:f[ >]', xml):
        return
    for head, body in (found.groups() for found in _CELL.finditer(xml)):
        style = re.search(rb'\bs="(\d+)"', head) if percent else None
        if b't="e"' in head:
            value = re.search(rb"v>([^<]+)<", body)
            mark = value[1].decode() if value else "#VALUE!"
        elif (
            re.match(rb"\s*<(\w+:)?f[ >]", body)
            and b't="str"' not in head
            and not re.search(rb"<(\w+:)?v>[^<]", body)
        ):
            mark = NO_VALUE
        elif style and int(style[1]) in percent:
            mark = "%"
        else:
            continue
        if place := re.search(rb'\br="([A-Z]+)([1-9]\d*)"', head):
            column = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(place[1])))
            yield int(place[2]) - 1, column - 1, mark


def _sheet_xml(archive: zipfile.ZipFile, name: str) -> bytes:
    sheets = fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    links = [
        value
        for sheet in sheets
        if sheet.get("name") == name
        for key, value in sheet.items()
        if key.endswith("}id")
    ]
    for link in fromstring(archive.read("xl/_rels/workbook.xml.rels")):
        path = posixpath.normpath(posixpath.join("xl", link.get("Target", ""))).lstrip("/")
        if link.get("Id") in links and path in archive.namelist():
            return archive.read(path)
    return b""


def _percent_styles(archive: zipfile.ZipFile) -> set[int]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = fromstring(archive.read("xl/styles.xml"))
    formats = {"9", "10"}  # Built in: 0% and 0.00%.
    for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
        if _is_percentage(custom.get("formatCode", "")):
            formats.add(custom.get("numFmtId", ""))
    return {
        at for at, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if style.get("numFmtId") in formats
    }


def _moment(cell: Any) -> str:
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell.isoformat())


if __name__ == "__main__":
    main()
