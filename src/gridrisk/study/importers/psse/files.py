"""The records of a `.raw` or a `.rawx` file, as the same tables."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NoReturn

from gridrisk.problems import InputError, Problem
from gridrisk.reading.text import quote
from gridrisk.study.importers.psse.layout import REVISIONS, layout, sections

Cells = dict[str, Any]
Rows = dict[str, list[tuple[int | None, Cells]]]
"""For each table, its records with the lines on which they start. `caseid` is the heading."""

_FIELD = re.compile(r"""\s*(?:'(.*?)'(?![^\s,/])|"([^"]*)"|([^\s,/]*))\s*(,?)""")
_NUMBER = re.compile(r"[-+]?[\d.]+([eE][-+]?\d+)?")
_END_OF = re.compile(r"END OF (BUS|LOAD|FIXED SHUNT|GENERATOR|BRANCH|TRANSFORMER) DATA", re.IGNORECASE)
_TITLES = {"fixshunt": "FIXED SHUNT", "acline": "BRANCH"}
_SOLVER_TABLES = ("general", "gauss", "newton", "adjust", "tysl", "solver", "rating", "swdratnam")


def read_rawx(text: str, file: str) -> Rows:
    """A `.rawx` file names its tables and fields, so every revision is read alike."""
    rows: Rows = {}
    try:
        for name, table in json.loads(text)["network"].items():
            data = table["data"]
            records = [data] if data and not isinstance(data[0], list) else data
            fields = [field.lower() for field in table["fields"]]
            if name not in _SOLVER_TABLES:
                rows[name] = [(None, dict(zip(fields, record, strict=False))) for record in records]
    except json.JSONDecodeError as error:
        raise InputError(Problem("unreadable", f"not valid JSON: {error.msg}", file, error.lineno)) from error
    except (LookupError, TypeError, AttributeError, RecursionError) as error:
        message = 'no PSS/E case: it needs a "network" of tables, each with "fields" and "data"'
        raise InputError(Problem("unknown-format", message, file)) from error
    return rows


def read_raw(text: str, file: str) -> Rows:
    """A `.raw` file is a heading of three lines, then sections in a fixed order, each ended by a 0."""
    return _RawReader(text, file).read()


def _split(line: str) -> list[str | None]:
    """Fields are parted by commas or blanks, and a slash starts a comment. An empty field is None."""
    fields: list[str | None] = []
    position = 0
    while (match := _FIELD.match(line, position)) and match.group().strip():
        single, double, bare, _ = match.groups()
        fields.append(single or double or bare or None)
        position = match.end()
    return fields


def _is_number(field: str | None) -> bool:
    return bool(field and _NUMBER.fullmatch(field))


class _RawReader:
    def __init__(self, text: str, file: str) -> None:
        self.file = file
        lines = [
            (row, line) for row, line in enumerate(text.split("\n"), 1) if not line.lstrip().startswith("@!")
        ]
        self.row, self.line = lines[0] if lines else (1, "")
        self.heading = dict(
            zip(("ic", "sbase", "rev", "xfrrat", "nxfrat", "basfrq"), _split(self.line), strict=False)
        )
        self.revision = self._revision(text)
        self.layout = {
            name: [line.split() for line in fields] for name, fields in layout(self.revision).items()
        }
        self.waiting = [(row, line) for row, line in reversed(lines[3:]) if line.strip()[:1] not in "/"]
        self.rows: Rows = defaultdict(list, caseid=[(self.row, self.heading)])
        self.quit = False

    def read(self) -> Rows:
        if self.revision >= 34 and self.waiting and not re.match(r"\s*[1-9]", self.waiting[-1][1]):
            list(self._section("system-wide"))
        names = sections(self.revision)
        for position, name in enumerate(names):
            if self.quit or (not self.waiting and position > names.index("transformer")):
                break
            for fields in self._section(name):
                self._record(name, fields)
        while self.waiting and not self.quit:
            for _ in self._section("last"):
                self._refuse(f"is a record after the last section that revision {self.revision} has")
        return self.rows

    def _revision(self, text: str) -> int:
        """Before revision 31 the heading states none, except in its comment."""
        if not (_is_number(self.heading.get("ic")) and _is_number(self.heading.get("sbase") or "100")):
            self._refuse("no PSS/E case: the first line must give the change code, base MVA and revision")
        comment = re.search(r"/.*?(?:PSS\D{0,10}|rawd)(\d\d)", self.line, re.IGNORECASE)
        unstated = "33" if "END OF FIXED SHUNT" in text.upper() else ""
        stated = self.heading.get("rev") or (comment[1] if comment else unstated)
        known = f"revisions {REVISIONS[0]} to {REVISIONS[-1]} are read, and any that is saved as .rawx"
        if not stated:
            self._refuse(f"states no revision; put it after the base MVA ({known})")
        if stated.partition(".")[0] not in map(str, REVISIONS):
            self._refuse(f"is of revision {quote(stated)}; {known}")
        return int(stated.partition(".")[0])

    def _next(self) -> list[str | None]:
        if not self.waiting:
            self._refuse("ends in the middle of its data, with no closing Q; was it cut short?")
        self.row, self.line = self.waiting.pop()
        return _split(self.line)

    def _section(self, name: str) -> Iterator[list[str | None]]:
        """The first line of each record, up to the line that ends the section."""
        while not self.quit:
            first, *others = self._next()
            self.quit = first in ("Q", "q") and not others
            if first == "0" and not (others and _is_number(others[0])):
                ended, title = _END_OF.search(self.line), _TITLES.get(name, name.upper())
                if ended and ended[1].upper() != title:
                    self._refuse(
                        f"ends the {ended[1].lower()} data, where revision {self.revision} has the table "
                        f"{name}; is a section missing, or the revision on the first line wrong?"
                    )
                return
            if not self.quit:
                yield [first, *others]

    def _record(self, name: str, fields: list[str | None], **known: Any) -> None:
        if name == "impcor" and not (fields[0] or "").isdigit():
            return  # A further line of the same record.
        if name == "gne" and (_is_number(fields[0]) or not _is_number([*fields, None, None][2])):
            return  # The same.
        first, *further = self.layout.get(name, [["name"]])
        cells = dict(zip(first, fields, strict=False)) | known
        self.rows[name].append((self.row, cells))
        two_windings = name == "transformer" and cells.get("kbus") in (None, "0")
        for names in further[:-1] if two_windings else further:
            cells.update(zip(names, self._next(), strict=False))
            if _END_OF.search(self.line) or self.line.strip() == "Q":
                self._refuse(f"ends the section in the middle of a record of the table {name}")
        if name == "ntermdc":
            counts = [str(cells.get(count)) for count in ("nconv", "ndcbs", "ndcln")]
            if not all(map(str.isdecimal, counts)):
                self._refuse("a multi-terminal DC line must count its converters, buses and links")
            for _ in range(sum(map(int, counts))):
                self._next()
        if name == "sub":
            self._substation(cells["isub"])

    def _substation(self, number: str | None) -> None:
        """Its nodes, switching devices and terminals follow a substation, as three sections."""
        for name in ("subnode", "subswd"):
            for fields in self._section(name):
                self._record(name, fields, isub=number)
        for fields in self._section("subterm"):
            cells = dict(zip(("ibus", "inode", "type", "jbus", "kbus"), fields[:-1], strict=False))
            self.rows["subterm"].append((self.row, cells | {"isub": number, "eqid": fields[-1]}))

    def _refuse(self, message: str) -> NoReturn:
        raise InputError(Problem("unreadable", message, self.file, self.row))
