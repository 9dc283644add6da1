"""The rows of a weather file, and the numbers and dates in them.

Downloads run to hundreds of columns and a million rows, so only the wanted columns are kept, and each
distinct cell is parsed once.
"""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property
from itertools import takewhile

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Floats
from gridrisk.problems import InputError, Problem, warning
from gridrisk.reading.dates import AmbiguousDate, find_date_order, parse_time
from gridrisk.reading.degrees import parse_degrees
from gridrisk.reading.numbers import decimal_marks, plain_number
from gridrisk.reading.rows import OPEN_QUOTE, Row
from gridrisk.reading.text import name_key, quote
from gridrisk.settings.weather import WeatherFileSettings

MAX_STATIONS = 2_000
# A few spoilt cells are left out with a warning. Beyond this share, the column is not what it seems.
_MOST_UNREADABLE = 0.05
_LARGEST = 1e9
_COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]|N/A)")  # A spreadsheet's #REF! is a cell.
_YEARS = range(1700, 2201)


def heading_key(heading: str) -> str:
    """A heading without case, spacing and punctuation, except that rp5's W'W' stays apart from WW."""
    return name_key(heading.strip("' ").replace("'", "prime"))


@dataclass(frozen=True)
class Sheet:
    """A text file or one sheet of a workbook, with its header found. Reading adds to `warnings`.

    `text` and `delimiter` are empty for a workbook. `siblings` are the files of the same archive.
    """

    file: str
    all_rows: Iterable[Row]
    options: WeatherFileSettings
    header_row: int = 0
    headings: Sequence[str] = ()
    text: str = ""
    delimiter: str = ""
    siblings: Mapping[str, bytes] = field(default_factory=dict)
    warnings: list[Problem] = field(default_factory=list)

    @cached_property
    def keys(self) -> list[str]:
        return [heading_key(heading) for heading in self.headings]

    @property
    def title(self) -> str:
        """The lines above the header."""
        return "\n".join(",".join(cells) for cells in self.rows_above())

    def rows_above(self) -> list[Sequence[str]]:
        """The cells of the rows above the header."""
        return [cells for _, cells in takewhile(lambda row: row[0] < self.header_row, self.all_rows)]

    def rows(self) -> Iterator[Row]:
        """The rows below the header, without blank rows and comments."""
        for number, cells in self.all_rows:
            if number > self.header_row and not _COMMENT.match(next(filter(str.strip, cells), "#")):
                yield number, cells

    def table(self, keys: Iterable[str], positions: Mapping[str, int] | None = None) -> "Table":
        """The columns among `keys` that the file has, and those at `positions`."""
        present = self.keys
        wanted = {key: present.index(key) for key in keys if key in present} | dict(positions or {})
        return self.collect(self.rows(), self.headings, wanted)

    def collect(self, rows: Iterable[Row], headings: Sequence[str], wanted: Mapping[str, int]) -> "Table":
        """A table of the wanted positions. Repeated, overflowing and cut-off rows are left out."""
        width, places = len(headings), list(wanted.values())
        first_row: dict[tuple[str, ...], int] = {}
        misfits, fitting, last_width = [], 0, 0
        unfinished = 0 if self.text[-1:] in "\n" else self.text.count("\n") + 1
        for number, cells in rows:
            if cells[0] == headings[0] and cells[:width] == headings:  # Downloads joined end to end.
                continue
            cut_short = number == unfinished and len(cells) < width <= last_width
            overflows = len(cells) > width and any(map(str.strip, cells[width:]))
            if cut_short or overflows or cells is OPEN_QUOTE:
                misfits.append(number)
                continue
            fitting, last_width = fitting + 1, len(cells)
            padded = cells if last_width >= width else [*cells, *[""] * width]
            first_row.setdefault(tuple([padded[place].strip() for place in places]), number)
        if misfits:
            self.report(f"the row does not fit the {width} headings", misfits, fitting + len(misfits))
        frame = pd.DataFrame(list(first_row), list(first_row.values()), list(wanted), dtype=object)
        return Table(self, frame, {key: headings[place] for key, place in wanted.items()})

    def report(self, fault: str, rows: Sequence[int], total: int, column: str = "") -> None:
        """Warn of a few unreadable rows out of `total`; refuse the file for many."""
        count = f"; {len(rows):,} of {total:,} are like this" if len(rows) > 1 else ""
        if len(rows) > max(_MOST_UNREADABLE * total, 2) or len(rows) == total:
            raise InputError(Problem("unreadable-weather", fault + count, self.file, rows[0], column))
        message = f"{fault}{count}; taken as not observed"
        self.warnings.append(warning("unreadable-weather", message, self.file, rows[0], column))

    def refuse(self, code: str, message: str, row: int | None = None, column: str = "") -> InputError:
        return InputError(Problem(code, message, self.file, row, column))


def numeric_id(text: str, digits: int) -> str:
    """An id of digits as published: a spreadsheet drops its leading zeros, and may group or add digits."""
    bare = re.sub(r"[.,]0$|[\s.,]", "", text)
    return bare.zfill(digits) if bare.isdigit() else text


@dataclass(frozen=True)
class Table:
    """Text cells by key, indexed by row number. A column that the file lacks reads as empty."""

    sheet: Sheet
    cells: pd.DataFrame
    headings: Mapping[str, str]

    @cached_property
    def decimal_commas(self) -> bool:
        """Whether 1,234 is a decimal: between semicolons, or beside a cell such as 0,5."""
        columns = (self.text(key).unique() for key in self.headings)
        return self.sheet.delimiter == ";" or any("," in decimal_marks(cells) for cells in columns)

    def __contains__(self, key: str) -> bool:
        return key in self.cells.columns

    def __len__(self) -> int:
        return len(self.cells)

    def where(self, keep: "Flags | pd.Series[bool]") -> "Table":
        return replace(self, cells=self.cells[keep])

    def text(self, key: str) -> "pd.Series[str]":
        return self.cells[key] if key in self else pd.Series("", index=self.cells.index, dtype=object)

    def convert(self, key: str, parse: Callable[[str], float]) -> Floats:
        """Apply `parse` to each filled cell; a ValueError makes the cell unreadable."""
        if key not in self:
            return np.full(len(self), np.nan)
        codes, distinct = pd.factorize(self.text(key).to_numpy())
        values = np.full(len(distinct), np.nan)
        faulty = np.zeros(len(distinct), dtype=bool)
        for position, cell in enumerate(distinct):
            try:
                values[position] = parse(cell) if cell else np.nan
            except ValueError:
                faulty[position] = True
        if faulty.any():
            self._report(key, faulty[codes], "cannot be read", int((self.text(key) != "").sum()))
        return values[codes]

    def numbers(
        self, key: str, missing: Collection[float] = (), words: Mapping[str, float] | None = None
    ) -> Floats:
        """Numbers, with NaN for the `missing` ones. `words` gives the values of texts, in lower case."""
        return self.convert(key, lambda cell: self.number(cell, missing, words))

    def number(
        self, cell: str, missing: Collection[float] = (), words: Mapping[str, float] | None = None
    ) -> float:
        unknown = self.sheet.options.missing
        if words and cell.casefold() in words:
            return words[cell.casefold()]
        if cell in unknown:
            return np.nan
        value = float(plain_number(cell, "," if "," in cell and self.decimal_commas else ".") or "nan")
        if abs(value) > _LARGEST:
            raise ValueError(cell)
        return np.nan if value in missing or value in unknown else value

    def dated(self, key: str) -> "Table":
        """The rows with a readable time, in order of time; see `times`.

        The date is in column `key`, else in "year" with "day_of_year", or with "month" and "day".
        "hour" and "minute" may add to it.
        """
        table, order = self, {None: "", True: "dmy", False: "mdy"}[self.sheet.options.day_first]
        if key not in self:
            table, order = self._with_joined_date(key), "dmy"
        codes, distinct = pd.factorize(table.text(key).to_numpy())
        order = order or find_date_order(distinct)
        try:
            moments = [_local_time(text, order) for text in distinct]
        except AmbiguousDate as doubt:
            message = f"{doubt}; set day_first for this file"
            raise self.sheet.refuse("ambiguous-date", message, column=table.headings[key]) from doubt
        times = pd.DatetimeIndex(moments, dtype="datetime64[ns]")[codes]
        if times.hasnans:
            table._report(key, np.asarray(times.isna()), "is not a date", len(self))
        if "hour" in self and times.has_duplicates and (times.dropna() == times.dropna().normalize()).all():
            minutes = np.nan_to_num(self.convert("hour", _minute_of_day)) + np.nan_to_num(
                self.numbers("minute")
            )
            times += pd.to_timedelta(
                minutes.clip(0, 1439), unit="m"
            )  # Hour 24 ends the day that it is dated.
        readable = np.flatnonzero(times.notna())
        rows = readable[times[readable].argsort(kind="stable")]
        return replace(table, cells=table.cells.take(rows).assign(_time=times[rows]))

    def _with_joined_date(self, key: str) -> "Table":
        counted = "day_of_year" in self and not ("day" in self and "month" in self)
        parts = (
            ["day_of_year", "year"]
            if counted
            else [part for part in ("day", "month", "year") if part in self]
        )
        cells = zip(*(self.text(part).str.replace(r"[.,]0$", "", regex=True) for part in parts), strict=True)
        headings = {**self.headings, key: " + ".join(self.headings[part] for part in parts)}
        dates = list(map(_counted_date if counted else ".".join, cells))
        return replace(self, cells=self.cells.assign(**{key: dates}), headings=headings)

    @property
    def times(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.cells["_time"]).rename(None)

    @property
    def is_hourly(self) -> bool:
        """Whether most rows share their day with a row of another time."""
        return bool(self.times.unique().normalize().duplicated(keep=False).mean() > 0.5)

    def by_station(self, key: str) -> Iterator[tuple[str, "Table"]]:
        """The rows of each station. The id is empty if the file names none."""
        ids = self.text(key)
        if (count := ids.nunique()) > MAX_STATIONS:
            raise self.sheet.refuse(
                "too-large", f"the file has {count:,} stations; the limit is {MAX_STATIONS:,}"
            )
        if count > 1 and (nameless := (ids == "").to_numpy()).any():
            self._report(key, nameless, "names no station", len(self))
        for station_id, cells in self.cells.groupby(ids):
            if station_id or count == 1:
                yield str(station_id), replace(self, cells=cells)

    def last_text(self, *keys: str) -> str:
        """The last filled cell in the first of these columns that has one: stations get renamed."""
        return next((cell for key in keys for cell in self.text(key).to_numpy()[::-1] if cell), "")

    def position(self, north: str = "latitude", east: str = "longitude") -> tuple[float | None, float | None]:
        """Latitude and longitude, if both are there and possible. A position that is lost draws a warning."""
        cells = self.last_text(north), self.last_text(east)
        try:
            latitude, longitude = (parse_degrees(cell, self.number) for cell in cells)
        except ValueError:
            latitude = longitude = np.inf
        if not (np.nan_to_num(latitude) or np.nan_to_num(longitude)):  # Not stated, or the placeholder 0, 0.
            return None, None
        if abs(latitude) <= 90 and -180 <= longitude <= 360:
            return latitude, round(longitude - 360, 9) if longitude > 180 else longitude
        if self.sheet.options.latitude is None:
            message = (
                f"{' and '.join(map(quote, cells))} are no latitude and longitude, so the station has no "
                "position; correct them, or set both under [weather.files]"
            )
            self.sheet.warnings.append(warning("no-position", message, self.sheet.file))
        return None, None

    def _report(self, key: str, faulty: Flags, fault: str, total: int) -> None:
        cells = self.text(key)[faulty].sort_index()
        rows = [int(row) for row in cells.index]
        self.sheet.report(f"{quote(cells.iloc[0])} {fault}", rows, total, self.headings.get(key, key))


def _counted_date(cells: Sequence[str]) -> str:
    """The date of a day of the year, counted from 1; else the cells as words that are no date."""
    day, year = cells
    if re.fullmatch(r"\d{1,3} \d{4}", f"{day} {year}") and int(year) in _YEARS:
        found = datetime(int(year), 1, 1) + timedelta(days=int(day) - 1)
        if found.year == int(year):
            return f"{found:%Y-%m-%d}"
    return f"day {day} of {year}"


def _local_time(text: str, order: str) -> datetime | None:
    """The time as written, since a day is the file's own; None if there is none."""
    try:
        moment = parse_time(text, order)
    except AmbiguousDate:
        raise
    except ValueError:
        return None
    if moment.year not in _YEARS:
        return None
    return moment.replace(tzinfo=None) if moment.tzinfo else moment


def _minute_of_day(cell: str) -> float:
    """From an hour (7), a clock (07:30, 7:30 PM), four digits (0730), or a spreadsheet's part of a day."""
    if digits := re.fullmatch(r"(\d\d?)(?:[.,]0)?|(\d\d?)(\d\d)", cell):
        cell = f"{digits[1] or digits[2]}:{digits[3] or '00'}"
    moment = parse_time(f"2000-01-01 {cell.replace(',', '.')}").replace(tzinfo=None)
    return (moment - datetime(2000, 1, 1)).total_seconds() / 60
