"""Reads the table `profiles`: a time, then one column of factors for each profile."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.problems import InputError, Problem, refuse_errors
from gridrisk.reading.cells import Cells, read_cells
from gridrisk.reading.dates import find_date_order
from gridrisk.reading.units import unit_key
from gridrisk.settings import Settings
from gridrisk.settings.mappings import ReadingSettings
from gridrisk.study.columns import Column
from gridrisk.study.mappings.synonyms import table_names
from gridrisk.study.mappings.values import Style, parse_column
from gridrisk.study.profiles.series import Profiles
from gridrisk.study.profiles.timeline import check_times
from gridrisk.study.snapshot.origins import usual_file

_DAY_HEADINGS = ("date", "day", "дата", "datum")
_TIME_HEADINGS = ("time", "timestamp", "datetime", "date time", "час", "zeit", "uhrzeit")
_TIME = Column("time", "date", "When the step begins")
_FACTOR = Column("factor", "number", "A factor on the load or the output", "probability")  # Takes 80 % too.
_IN_PERCENT = re.compile(r"(.+?)[ ,]*[(\[]?%[)\]]?")
_ZONED = re.compile(r":\d\d *(Z|UTC|[+-]\d\d(:?\d\d)?)$")
_YEAR = re.compile(r"\d{4}[-./]\d|\d[-./]\d{4}")
_MOST_FAULTS = 10


@dataclass(frozen=True, eq=False)
class ProfileTable:
    """The table as typed. Its faults count only once a load point or a source names a profile."""

    file: str
    profiles: Profiles | None
    """NaN where a cell is empty or refused; None if the table cannot be read."""
    rows: tuple[int, ...] = ()
    problems: tuple[Problem, ...] = ()
    """Those of the file and its times."""
    faults: tuple[tuple[str, Problem], ...] = ()
    """Those of cells, each with the name of its profile."""


def read_profiles(files: Mapping[str, bytes], settings: Settings) -> ProfileTable | None:
    """The study's profiles, in order of time; None if it has no such table."""
    try:
        found = usual_file("profiles", files, ())
        return None if found is None else _read(files[found[0]], *found, settings)
    except InputError as refusal:
        return ProfileTable(refusal.problems[0].file, None, problems=refusal.problems)


def _read(data: bytes, file: str, sheet: str, settings: Settings) -> ProfileTable:
    reading = settings.reading
    cells = read_cells(
        data,
        file,
        (*_DAY_HEADINGS, *_TIME_HEADINGS),
        sheet=sheet,
        encoding=reading.encoding,
        delimiter=reading.delimiter,
        likely_sheets=table_names("profiles"),
    )
    clock = [found for names in (_DAY_HEADINGS, _TIME_HEADINGS) if (found := cells.find(*names))]
    if len(clock) == 2 and cells.frame[clock[1]].str.contains(_YEAR).all():
        clock = clock[1:]  # The times hold their dates, so "day" is the name of a profile.
    clock = clock or cells.frame.columns[:1].tolist()
    texts = [" ".join(parts) for parts in zip(*(cells.frame[heading] for heading in clock), strict=True)]
    times = _read_times(texts, cells, clock[0], reading).sort_values(kind="stable")
    step_hours, problems = check_times(times, cells.file, clock[0])
    refuse_errors(problems)
    time = pd.DatetimeIndex(times)
    if _ZONED.search(texts[0]):
        time = time.tz_localize("UTC").tz_convert(settings.schedule.timezone).tz_localize(None)

    frame = cells.frame.loc[times.index].drop(columns=clock)
    mark = reading.decimal or cells.decimal_mark(pd.unique(frame.to_numpy().ravel()))
    factors, faults = {}, []
    for heading, column in frame.items():
        percent = _IN_PERCENT.fullmatch(f"{heading}{cells.units.get(str(heading), '')}")
        name = percent[1] if percent else str(heading)
        style = Style(mark, cells.plain, unit=unit_key("%") if percent else "")
        factors[name], bad = _read_factors(column.mask(column.isin(reading.unknown), ""), style, cells.file)
        faults += [(name, problem) for problem in bad]
    profiles = Profiles(time, step_hours, factors)
    return ProfileTable(cells.file, profiles, tuple(times.index), (*cells.warnings, *problems), tuple(faults))


def _read_times(
    texts: list[str], cells: Cells, heading: str, reading: ReadingSettings
) -> "pd.Series[pd.Timestamp]":
    """By row number. A time with a zone is turned to UTC."""
    style = Style(date_order=reading.date_order or find_date_order(texts))
    parsed = parse_column(np.array(texts, dtype=object), _TIME, style)
    unread = np.flatnonzero(np.isnat(parsed.values)).tolist()
    no_time = ("not-a-date", "holds no time; begin each row with one such as 2024-12-31 18:00")
    rows = cells.frame.index
    refuse_errors(
        Problem(*parsed.faults.get(at, no_time), cells.file, int(rows[at]), heading)
        for at in unread[:_MOST_FAULTS]
    )
    return pd.Series(pd.DatetimeIndex(parsed.values), rows)


def _read_factors(column: "pd.Series[str]", style: Style, file: str) -> tuple[Floats, list[Problem]]:
    parsed = parse_column(column.to_numpy(object), _FACTOR, style)
    return parsed.values, [
        Problem(*parsed.faults[at], file, int(column.index[at]), str(column.name))
        for at in sorted(parsed.faults)[:_MOST_FAULTS]
    ]
