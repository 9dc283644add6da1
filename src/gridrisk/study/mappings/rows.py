"""The rows of one mapped file, with its lookups joined and its filters applied."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gridrisk.base.arrays import Flags
from gridrisk.gis.layers import is_gis_file, read_layer
from gridrisk.problems import InputError, Problem, warning
from gridrisk.reading.cells import Cells, read_cells
from gridrisk.reading.layout import find_captions
from gridrisk.reading.numbers import AmbiguousNumber
from gridrisk.reading.text import did_you_mean, quote
from gridrisk.settings.mappings import Condition, Lookup, Origin, ReadingSettings
from gridrisk.study.mappings.values import key_text
from gridrisk.study.snapshot.origins import SETTINGS_FILE, snapshot_name
from gridrisk.study.table import Array

_DECIMAL_HINT = '; set decimal = "." or "," under [reading] in study.toml'


def fold(text: str) -> str:
    """A cell as mappings compare it: without letter case or runs of spaces, and 101.0 as 101."""
    return key_text(" ".join(text.casefold().split()))


def one_of(texts: Array, wanted: Collection[str]) -> Flags:
    """Which cells equal one of the wanted texts, as mappings compare them."""
    if not wanted:
        return np.zeros(len(texts), dtype=bool)
    keys, cells = set(map(fold, wanted)), texts.tolist()
    found = {text for text in set(cells) if fold(text) in keys}
    return np.fromiter(map(found.__contains__, cells), dtype=bool, count=len(cells))


class Rows:
    """Gives the cells under any heading of a file, or `NAME.heading` of a lookup, for the rows that count."""

    def __init__(
        self,
        files: Mapping[str, bytes],
        origin: Origin,
        reading: ReadingSettings,
        known: Collection[str],
        likely_sheets: tuple[str, ...] = (),
    ) -> None:
        own: dict[str, Any] = {key: getattr(origin, key) for key in ReadingSettings.model_fields}
        own["unknown"] += reading.unknown
        self.options = reading.model_copy(update={key: value for key, value in own.items() if value})
        if origin.query:
            self.options = self.options.model_copy(
                update={"decimal": ".", "encoding": "utf-8", "delimiter": ",", "quote_mark": '"'}
            )
        name = snapshot_name(origin)
        if name not in files and not any(file.startswith(f"{name}/") for file in files):
            raise InputError(Problem("missing-file", f"there is no file {quote(origin.file)}", SETTINGS_FILE))
        self.origin = origin
        self.layer = ""
        """The name of the layer, if the file is a GIS file."""
        if is_gis_file(name):
            layer = read_layer(files, name, origin.file, origin.layer, origin.encoding)
            self.layer, self.cells = layer.name, layer.cells
            self.options = self.options.model_copy(update={"crs": origin.crs or layer.crs or reading.crs})
        else:
            self.cells = read_cells(
                files[name],
                name if origin.query else origin.file,
                [*known, *origin.keep, *origin.drop],
                sheet=origin.sheet,
                encoding=self.options.encoding,
                delimiter=self.options.delimiter,
                quote_mark=self.options.quote_mark,
                header_row=origin.header_row,
                likely_sheets=likely_sheets,
                numbered_columns=bool(likely_sheets) and not origin.query,
            )
        self.problems = list(self.cells.warnings)
        self._positions = np.arange(len(self.cells.frame))
        self._lookups: dict[str, tuple[Rows, Array, list[list[int]]]] = {}

    def __len__(self) -> int:
        return len(self._positions)

    @property
    def numbers(self) -> Array:
        """The row numbers in the file."""
        return self.cells.frame.index.to_numpy(dtype=np.int64)[self._positions]

    def trust_numbers_in(self, headings: Collection[str]) -> None:
        """Let only these columns, and not ids such as 1.1, tell the file's decimal mark."""
        self.cells = replace(self.cells, number_headings=tuple(headings))

    def join(self, name: str, lookup: Lookup, other: "Rows") -> None:
        """Make another file's columns available as `name.heading`. Join before filtering."""
        if lookup.by_position and len(other.cells.frame) != len(self):
            message = f"has {len(other.cells.frame):,} rows, so it cannot join {len(self):,} by position"
            raise InputError(Problem("bad-lookup", message, other.cells.file))
        other.filter()
        mine: list[Any] = self._positions.tolist()
        theirs: list[Any] = other._positions.tolist()
        if lookup.match:
            mine, theirs = self._keys(lookup.match), other._keys(lookup.match.values())
        groups: dict[Any, list[int]] = {}
        for position, key in enumerate(theirs):
            if key is not None:
                groups.setdefault(key, []).append(position)
        codes = {key: code for code, key in enumerate(groups)}
        matches = np.array([codes.get(key, -1) for key in mine], dtype=np.int64)
        self._lookups[name] = other, matches, list(groups.values())
        self.problems += other.problems
        if len(self) and len(other) and (matches < 0).all():
            message = f"no row of {other.cells.file} matches, so the lookup {quote(name)} gives nothing"
            self.problems.append(Problem("bad-lookup", message, self.cells.file, severity="warning"))

    def filter(self) -> None:
        """Leave only the rows that `keep` and `drop` allow."""
        wanted = self.passes(self.origin.keep)
        for heading, condition in self.origin.drop.items():
            wanted &= ~self.passes({heading: condition})
        if len(self) and not wanted.any():
            message = "`keep` and `drop` leave no row of this file"
            self.problems.append(Problem("no-rows", message, self.cells.file, severity="warning"))
        self._positions = self._positions[wanted]

    def skip_captions(self) -> None:
        """Leave out the rows that only head a group: one cell with words, such as `Feeder 1`."""
        captions = find_captions(self.cells.frame)
        skipped = np.isin(self.numbers, list(captions))
        if rows := self.numbers[skipped].tolist():
            message = f"{quote(captions[rows[0]])} is taken for the title of a group and left out"
            if len(rows) > 1:
                message += (
                    f", like {len(rows) - 1:,} more with one cell: row {', '.join(map(str, rows[1:11]))}"
                )
            self.problems.append(
                warning("skipped-row", message + ", ..." * (len(rows) > 11), self.cells.file, rows[0])
            )
        self._positions = self._positions[~skipped]

    def owner(self, heading: str) -> tuple["Rows", str]:
        """The file that has this column, and the heading there."""
        name, _, inner = heading.partition(".")
        rows, wanted = (self._lookups[name][0], inner) if name in self._lookups and inner else (self, heading)
        found = rows.cells.find(wanted)
        if found is None:
            hint = did_you_mean(wanted, rows.cells.frame.columns)
            message = f"study.toml names the column {quote(wanted)}, which is not here{hint}"
            raise InputError(Problem("missing-column", message, rows.cells.file, rows.cells.header_row))
        return rows, found

    def raw(self, heading: str) -> Array:
        """The cells as typed. A row that a lookup does not match has an empty one."""
        rows, found = self.owner(heading)
        if rows is self:
            return self.cells.frame[found].to_numpy(dtype=object)[self._positions]
        _, matches, groups = self._lookups[heading.partition(".")[0]]
        texts, matches = rows.texts(found), matches[self._positions]
        for group in (groups[code] for code in sorted(set(matches.tolist()) - {-1})):
            if other := next((at for at in group[1:] if texts[at] != texts[group[0]]), None):
                message = f"matches the same row as row {rows.numbers[group[0]]}, with another value"
                self.problems.append(
                    Problem("bad-lookup", message, rows.cells.file, int(rows.numbers[other]), found)
                )
        return np.array([*(texts[group[0]] for group in groups), ""], dtype=object)[matches]

    def texts(self, heading: str, unknown: Collection[str] = ()) -> Array:
        """The cells, empty where they mean "not known"."""
        texts = self.raw(heading)
        texts[one_of(texts, [*self.options.unknown, *unknown])] = ""
        return texts

    def passes(self, conditions: Mapping[str, Condition]) -> Flags:
        """Which rows pass all the tests."""
        passed = np.ones(len(self), dtype=bool)
        for heading, test in conditions.items():
            texts = self.texts(heading)
            if test.equals is not None:
                passed &= one_of(texts, test.equals)
            if test.differs is not None:
                passed &= ~one_of(texts, test.differs)
            if test.contains is not None:
                parts = [fold(part) for part in test.contains]
                passed &= np.array([any(part in fold(text) for part in parts) for text in texts], dtype=bool)
            if test.above is not None or test.below is not None:
                numbers = self._numbers(heading, np.where(passed, texts, ""))
                passed &= numbers > (-np.inf if test.above is None else test.above)
                passed &= numbers < (np.inf if test.below is None else test.below)
        return passed

    def decimal(self, heading: str) -> tuple[Cells, str]:
        """The file that a column comes from, and the decimal mark that holds in it."""
        rows, found = self.owner(heading)
        return rows.cells, rows.options.decimal or rows.cells.decimal_mark(rows.cells.frame[found].tolist())

    def _numbers(self, heading: str, texts: Array) -> Array:
        cells, mark = self.decimal(heading)
        numbers = np.full(len(texts), np.nan)
        for position, (text, row) in enumerate(zip(texts.tolist(), self.numbers.tolist(), strict=True)):
            try:
                numbers[position] = float(cells.plain(text, mark) or "nan")
            except ValueError as error:
                message = f"{error}{_DECIMAL_HINT if isinstance(error, AmbiguousNumber) else ''}"
                self.problems.append(Problem("not-a-number", message, self.cells.file, row, heading))
        return numbers

    def _keys(self, headings: Collection[str]) -> list[tuple[str, ...] | None]:
        columns = [map(key_text, self.texts(heading).tolist()) for heading in headings]
        return [key if all(key) else None for key in zip(*columns, strict=True)]
