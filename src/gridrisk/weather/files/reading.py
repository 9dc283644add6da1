"""Reading weather files of any format, recognised by their content."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import islice
from typing import Any

from gridrisk.problems import InputError, Problem, warning
from gridrisk.reading.rows import delimited, table_text
from gridrisk.reading.text import doubt_toml_encoding
from gridrisk.reading.workbooks import is_workbook, read_sheet, sheet_names
from gridrisk.settings.weather import WeatherFileSettings, WeatherSettings
from gridrisk.weather.climate import read_climate
from gridrisk.weather.files.table import Sheet, heading_key
from gridrisk.weather.files.unpacking import stem, unpack
from gridrisk.weather.formats import FORMATS, Format, plain
from gridrisk.weather.formats.open_meteo_json import is_open_meteo_json, json_rows
from gridrisk.weather.merging import combine
from gridrisk.weather.quality.screening import screen
from gridrisk.weather.station import Record, Weather, WeatherFile

_STRAY = re.compile(
    r"(?i)(^|/)(\.[^/]*|~\$[^/]*|__macosx/.*|thumbs\.db|desktop\.ini|(readme|licen[cs]e|sources)(\.\w+)?"
    r"|(metadaten|stationsmetadaten|beschreibung|protokoll)_[^/]*|[^/]*\.(md|pdf|html?|png|jpe?g|docx?))$"
)
_ROUNDED_ID = re.compile(r"\d(?:[.,]\d+)?E\+\d+")
_MEANT_AS_DATA = (".csv", ".tsv", ".psv", ".dly", ".dat", ".gz", ".zip", ".xls", ".xlsx", ".ods")
_HEAD_ROWS = 200
MAX_LINES = 5_000_000
_UNKNOWN = (
    f"no known weather format ({', '.join(form.NAME for form in FORMATS[:-1])}). For a table of "
    "days or hours, name its columns under [weather.files], or with --column"
)


def read_weather(files: Mapping[str, bytes], settings: WeatherSettings, as_of: date) -> Weather:
    """The stations in these files, by name. The problems of all files are raised together."""
    read = []
    problems: list[Problem] = []
    for name, data in sorted(files.items()):
        try:
            read.append(read_file(name, data, settings))
        except InputError as refusal:
            problems += refusal.problems
    if problems:
        raise InputError(problems)
    return combine(read, settings, as_of)


def read_file(name: str, data: bytes, settings: WeatherSettings) -> WeatherFile:
    """The screened records of one file. Notes, pictures and the litter of file managers give none."""
    if _STRAY.search(name):
        return WeatherFile(name)
    if name.lower().endswith(".toml"):
        climates = read_climate(name, data)
        typed = (
            Record(c.id, c.name, c.latitude, c.longitude, climate=c, file=name, format="typed climate")
            for c in climates
        )
        return WeatherFile(name, tuple(typed), tuple(doubt_toml_encoding(data, name)))
    options = settings.for_file(name)
    sheets = list(_find_sheets(name, data, options))
    if not sheets:
        reason = _UNKNOWN if data.strip() else "the file is empty"
        if name.lower().endswith(_MEANT_AS_DATA):
            raise InputError(Problem("unknown-weather-format", reason, name))
        return WeatherFile(
            name, warnings=(warning("unknown-weather-format", f"passed over: {reason}", name),)
        )
    records = [
        replace(record, id=record.id or stem(sheet.file), file=name, format=form.NAME)
        for form, sheet in sheets
        for record in form.read(sheet)
    ]
    records = _finish(name, records, options)
    warnings = [problem for _, sheet in sheets for problem in sheet.warnings]
    warnings += [_report_screening(record) for record in records if record.screened]
    warnings += [_report_rounding(record) for record in records if _ROUNDED_ID.fullmatch(record.id)]
    return WeatherFile(name, tuple(records), tuple(dict.fromkeys(warnings)))


def _find_sheets(name: str, data: bytes, options: WeatherFileSettings) -> Iterator[tuple[Format, Sheet]]:
    members = unpack(name, data)
    for member, content in members.items():
        if _STRAY.search(member) or (
            len(members) > 1 and content.startswith(b"PK") and member.lower().endswith(".zip")
        ):
            continue
        try:
            sheets = list(_open(member, content, options))
        except InputError as refusal:
            if refusal.problems[0].code == "unreadable" and not member.lower().endswith(_MEANT_AS_DATA):
                continue
            raise
        for sheet in sheets:
            for number, cells in islice(sheet.all_rows, _HEAD_ROWS):
                if form := _format_of(cells, options):
                    yield form, replace(sheet, header_row=number, headings=_trimmed(cells), siblings=members)
                    break


def _open(file: str, data: bytes, options: WeatherFileSettings) -> Iterator[Sheet]:
    """The file's text, or each sheet of a workbook, with the header still to be found."""
    if is_workbook(data):
        for name in sheet_names(data, file):
            yield Sheet(file, list(enumerate(read_sheet(data, file, name), 1)), options)
        return
    text, warnings = table_text(data, file, options.encoding)
    if (lines := text.count("\n")) > MAX_LINES:
        message = f"the file has {lines:,} lines; the limit is {MAX_LINES:,}"
        raise InputError(Problem("too-large", message, file))
    if is_open_meteo_json(text):
        yield Sheet(file, json_rows(text, file), options, warnings=warnings)
        return
    rows = delimited(text, partial(_find_header, options=options))
    yield Sheet(file, rows, options, text=rows.text, delimiter=rows.delimiter, warnings=warnings)


def _find_header(rows: Sequence[Sequence[str]], options: WeatherFileSettings) -> tuple[int, int]:
    known = (at for at, cells in enumerate(rows[:_HEAD_ROWS]) if _format_of(cells, options))
    return next(((at, 1) for at in known), (0, 0))


def _format_of(cells: Sequence[str], options: WeatherFileSettings) -> Format | None:
    """The format whose header this row is."""
    keys = [heading_key(cell) for cell in _trimmed(cells)]
    if options.columns:
        mapped = {heading_key(heading) for heading in options.columns.values()}
        return plain if len(keys) > 1 and mapped.intersection(keys) else None
    return next((form for form in FORMATS if keys and form.fits(keys)), None)


def _trimmed(cells: Sequence[str]) -> Sequence[str]:
    """The row without the empty cells at its end."""
    return cells[: max((at + 1 for at, cell in enumerate(cells) if cell.strip()), default=0)]


def _finish(name: str, records: list[Record], options: WeatherFileSettings) -> list[Record]:
    """Apply the file's settings and screen; stations without an observation drop out."""
    identity: dict[str, Any] = {
        "id": options.station or None,
        "latitude": options.latitude,
        "longitude": options.longitude,
    }
    identity = {key: value for key, value in identity.items() if value is not None}
    if identity and (count := len({record.id for record in records})) > 1:
        message = f"the file holds {count} stations, so station, latitude and longitude cannot be set for it"
        raise InputError(Problem("bad-setting", message, name))
    screened = (screen(replace(record, **identity), options) for record in records)
    kept = [record for record in screened if record.days is not None and len(record.days)]
    if not kept:
        raise InputError(Problem("no-weather", "the file holds no usable observation of any day", name))
    return kept


def _report_screening(record: Record) -> Problem:
    counts = "; ".join(f"{entry.quantity}: {entry.count:,} ({entry.reason})" for entry in record.screened)
    return warning("screened-weather", f"station {record.id}: values left out: {counts}", record.file)


def _report_rounding(record: Record) -> Problem:
    message = (
        f"a spreadsheet has rounded the station's id to {record.id}, so other stations may be merged with "
        "it; set station under [weather.files]"
    )
    return warning("rounded-station-id", message, record.file)
