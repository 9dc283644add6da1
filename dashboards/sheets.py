"""Formatted sheets of a workbook. Text is always written as a string, so it cannot run as a formula."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
import xlsxwriter

from gridrisk.dashboards.headings import Heading, heading
from gridrisk.dashboards.wording import DIGITS, count
from gridrisk.results.declared import declared_column

_A4 = 9
_LINE_POINTS = 13
# In characters. A sheet that is no wider prints across landscape A4 in type of about 7 points or more.
_PAGE_WIDTH, _WIDEST_COLUMN, _UNBROKEN_WIDTH = 185, 70, 13
_NAMES = {"id": ("name", "Name"), "substation": ("substation_name", "Substation's name")}
_HEADER_ROW = 3
_STYLES: dict[str, dict[str, object]] = {
    "title": {"bold": True, "font_size": 15},
    "remark": {"font_color": "#566270", "text_wrap": True},
    "band": {"bold": True, "font_color": "#FFFFFF", "bg_color": "#17599C"},
    "text": {"align": "left", "indent": 1},
    "wrapped": {"text_wrap": True, "align": "left", "indent": 1},
    "unit": {"font_color": "#566270", "text_wrap": True, "align": "left", "indent": 1},
    "rank": {"align": "left"},
}


@dataclass(frozen=True)
class Listing:
    """A sheet that shows the top of one table. `columns` are names with spaces between them.

    After `id` and `substation` the sheet adds their names, where there are any.
    """

    title: str
    remark: str
    columns: str
    most_rows: int = 1000


class Book:
    """A workbook that is saved when its `with` block ends."""

    def __init__(self, path: Path, currency: str) -> None:
        self._path, self._currency, self._content = path, currency, BytesIO()
        self._book = xlsxwriter.Workbook(
            self._content,
            {"in_memory": True, "default_format_properties": {"font_name": "Arial", "font_size": 10}},
        )
        self._formats: dict[str, Any] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._book.close()
        self._path.write_bytes(self._content.getvalue())

    def style(self, name: str) -> Any:
        """One of the named styles, or else a number format."""
        if name not in self._formats:
            self._formats[name] = self._book.add_format(
                {"valign": "top"} | _STYLES.get(name, {"num_format": name})
            )
        return self._formats[name]

    def add_sheet(self, title: str, widths: tuple[int, ...]) -> "Sheet":
        """A sheet that prints one page wide, or on more pages if its type would be too small."""
        cells = self._book.add_worksheet(title)
        for column, width in enumerate(widths):
            cells.set_column(column, column, width)
        cells.set_paper(_A4)
        cells.set_margins(left=0.35, right=0.35)
        cells.fit_to_pages(math.ceil(sum(widths) / _PAGE_WIDTH), 0)
        cells.set_footer("&L&A&RPage &P of &N")
        return Sheet(self, cells, widths)

    def add_listing(self, listing: Listing, table_name: str, table: pd.DataFrame) -> None:
        """A sheet with a frozen header and filters, which says so if it holds only the top of the table."""
        shown = table.head(listing.most_rows)
        headings = _headings(listing, table_name, shown)
        shown, widths = shown[list(headings)], _widths(headings, shown)
        sheet = self.add_sheet(listing.title, widths)
        sheet.write_title(listing.title)
        part = f" The first {count(len(shown))} of {count(len(table))} rows: {table_name}.csv has all."
        sheet.write_remark(listing.remark + (part if len(shown) < len(table) else ""))
        cells = sheet.cells
        for position, (name, (label, unit, kind)) in enumerate(headings.items()):
            align = "left" if kind in ("text", "flag") else "right"
            header = self._book.add_format(
                _STYLES["band"]
                | {"text_wrap": True, "valign": "top", "align": align, "indent": int(align == "left")}
            )
            cells.write_string(
                _HEADER_ROW, position, f"{label}\n{unit.replace('¤', self._currency)}".strip(), header
            )
            for row, value in enumerate(shown[name].tolist(), _HEADER_ROW + 1):
                sheet.write_cell(row, position, value, kind)
        # Spreadsheets do not all fit a row's height to its wrapped text.
        for row, values in enumerate(shown.to_numpy(object).tolist(), _HEADER_ROW + 1):
            cells.set_row(row, _height(values, widths))
        labels = [f"{label} {unit}" for label, unit, _ in headings.values()]
        cells.set_row(_HEADER_ROW, _height(labels, widths) + _LINE_POINTS)
        cells.freeze_panes(_HEADER_ROW + 1, 0)
        cells.autofilter(_HEADER_ROW, 0, _HEADER_ROW + len(shown), len(widths) - 1)
        cells.repeat_rows(_HEADER_ROW)
        cells.set_landscape()


class Sheet:
    """A worksheet, written from the top down."""

    def __init__(self, book: Book, cells: Any, widths: tuple[int, ...]) -> None:
        self._book, self.cells, self._widths, self._row = book, cells, widths, 0

    def write_title(self, text: str) -> None:
        """The first line."""
        self.cells.set_row(self._row, 2 * _LINE_POINTS)
        self._write_across(text, "title")

    def write_remark(self, text: str) -> None:
        """A line in grey, which wraps at the edge of the sheet."""
        self.cells.merge_range(self._row, 0, self._row, len(self._widths) - 1, "", self._book.style("remark"))
        self.cells.set_row(self._row, _height([text], [sum(self._widths)]))
        self._write_across(text, "remark")

    def write_band(self, text: str) -> None:
        """The coloured head of a part of the summary."""
        self.cells.hide_gridlines(2)
        self._row += 1
        self.cells.write_row(self._row, 0, [None] * len(self._widths), self._book.style("band"))
        self._write_across(text, "band")

    def write_line(self, text: str, value: float = math.nan, unit: str = "", rank: int | None = None) -> None:
        """A line of the summary: rank, wrapped text, figure and unit."""
        if rank is not None:
            self.cells.write_number(self._row, 0, rank, self._book.style("rank"))
        self.cells.write_string(self._row, 1, text, self._book.style("wrapped"))
        self.write_cell(self._row, 2, value, "number")
        self.cells.write_string(self._row, 3, unit, self._book.style("unit"))
        self.cells.set_row(self._row, _height(["", text, "", unit], self._widths))
        self._row += 1

    def write_cell(self, row: int, column: int, value: Any, kind: str) -> None:
        """A value in the format of its kind; a missing one leaves the cell empty."""
        if kind == "flag":
            self.cells.write_string(row, column, "yes" if value else "no", self._book.style("text"))
        elif isinstance(value, pd.Timestamp):
            self.cells.write_datetime(row, column, value, self._book.style("yyyy-mm-dd hh:mm"))
        elif isinstance(value, str):
            if value:
                self.cells.write_string(row, column, value, self._book.style("wrapped"))
        elif isinstance(value, int | float) and math.isfinite(value):
            self.cells.write_number(row, column, value, self._book.style(_number_format(value, kind)))

    def _write_across(self, text: str, style: str) -> None:
        self.cells.write_string(self._row, 0, text, self._book.style(style))
        self._row += 1


def _number_format(value: float, kind: str) -> str:
    """No more decimals than three significant digits need."""
    if kind == "percent":
        return "0.00%"
    if kind != "number" or value == 0:
        return "#,##0"
    decimals = DIGITS - 1 - math.floor(math.log10(abs(value)))
    return "0.00E+00" if decimals > 7 else "#,##0" + ("." + "0" * decimals if decimals > 0 else "")


def _headings(listing: Listing, table_name: str, table: pd.DataFrame) -> dict[str, Heading]:
    headings = {}
    for column in listing.columns.split():
        headings[column] = heading(declared_column(table_name, column))
        names, label = _NAMES.get(column, ("", ""))
        if names in table and ((table[names] != "") & (table[names] != table[column])).any():
            headings[names] = Heading(label, "", "text")
    return headings


def _widths(headings: dict[str, Heading], table: pd.DataFrame) -> tuple[int, ...]:
    """Each column is as wide as it needs. The texts then give way, the longest most, until the page fits."""
    least, wanted = [], []
    for name, (label, unit, kind) in headings.items():
        width = max(
            6 if kind == "count" else 9, *(len(word) + 2 for word in label.split()), 12 * ("¤" in unit)
        )
        longest = max(len(str(value)) for value in table[name].tolist()) + 3 if kind == "text" else 0
        least.append(max(width, min(longest, _UNBROKEN_WIDTH)))
        wanted.append(max(width, min(longest, _WIDEST_COLUMN)))
    spare = np.subtract(wanted, least)
    kept = np.clip((_PAGE_WIDTH - sum(least)) / max(spare.sum(), 1), 0, 1) if sum(least) < _PAGE_WIDTH else 1
    return tuple((least + spare * kept).astype(int).tolist())


def _height(values: Sequence[object], widths: Sequence[int]) -> int:
    """The points that a row needs for its longest text, once that is wrapped."""
    lines = (
        sum(len(textwrap.wrap(part, width - 2, break_on_hyphens=False)) or 1 for part in value.split("\n"))
        for value, width in zip(values, widths, strict=True)
        if isinstance(value, str) and (len(value) > width - 2 or "\n" in value)
    )
    return max(lines, default=1) * _LINE_POINTS + 2
