"""The commands of an OpenDSS model that build its circuit, and no others.

A model is a script, which can run programs, load libraries and write files. The engine cannot be told to
refuse all of that, so it never sees the model's own text. Each line is taken apart here, and only a command
that is known to be harmless is put together again, with the full name of each property.
"""

import re
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn

from gridrisk.problems import InputError, Problem
from gridrisk.reading.limits import check_size
from gridrisk.reading.text import decode_text, quote

_VALUE = r"""("[^"]*"?|'[^']*'?|\([^)]*\)?|\[[^\]]*\]?|\{[^}]*\}?|(?:(?!//)[^\s,=!])+)"""
_PARAMETER = re.compile(rf"""[\s,=]*(?:((?:(?!//)[^\s,=!"'(\[{{])+)\s*=\s*)?{_VALUE}""")
_CLOSING = {'"': '"', "'": "'", "(": ")", "[": "]", "{": "}"}
_DATA_FILE = re.compile(
    r"""^(.\s*(?:file|sngfile|dblfile)\s*=\s*)("[^"]*"|'[^']*'|[^\s,)\]}]+)""", re.IGNORECASE
)

_CHOOSING = ("select", "open", "close", "enable", "disable")
_PASSED = (
    *_CHOOSING,
    *("clear", "calcvoltagebases", "setkvbase", "makebuslist", "reconductor", "remove"),
)
_OPTIONS = (
    *("voltagebases", "defaultbasefrequency", "basefrequency", "earthmodel", "cktmodel", "allowduplicates"),
    *("allocationfactors", "cfactors", "numallociterations", "maxiterations", "maxcontroliter", "loadmult"),
)
_UNSAFE_PROPERTIES = ("debugtrace", "usermodel", "userdata", "shaftmodel", "shaftdata", "dynadll", "dynadata")
_SWITCHING_CLASSES = ("fuse", "recloser", "relay", "swtcontrol")  # In others, `action` can save a file.

Parameter = tuple[str, str]
"""A name in lower case, empty if the value stands by position; and the value, with any quotes or brackets."""


@dataclass(frozen=True)
class Vocabulary:
    """The engine's words in lower case and in its own order, which decides what an abbreviation means."""

    commands: Sequence[str]
    options: Sequence[str]
    properties: Mapping[str, Sequence[str]]


@dataclass
class Script:
    """Data files that the model names are copied to `scratch`, where the engine runs."""

    words: Vocabulary
    scratch: Path
    file: str = ""
    row: int | None = None
    """With `file`, the place of the command that was given last."""
    skipped: list[str] = field(default_factory=list)
    positions: dict[str, tuple[float, float]] = field(default_factory=dict)
    _folder: Path = Path()
    _active: str = ""
    _variables: dict[str, str] = field(default_factory=dict)
    _copies: dict[Path, str] = field(default_factory=dict)

    def commands(self, path: Path, callers: tuple[Path, ...] = ()) -> Iterator[str]:
        """The harmless commands of a file and of those that it calls."""
        self._folder = path.parent
        for row, line in _lines(path):
            self.file, self.row = path.name, row
            if not (parameters := self._split(line)):
                continue
            (name, value), *rest = parameters
            if name:  # As in `Line.L1.length=2`, or `length=2` for the object that was named last.
                target, _, attribute = name.rpartition(".")
                yield self._edit("edit", target or self._active, [(attribute, value), *rest])
                continue
            command = _full_name(_bare(value), self.words.commands)
            if command in ("redirect", "compile"):
                called, folder = self._find(self._first(rest), ".dss"), self._folder
                if called in (*callers, path):
                    self._refuse(f"{called.name} calls itself, so the model would never end")
                yield from self.commands(called, (*callers, path))
                self._folder = folder if command == "redirect" else called.parent
            elif command is None:
                self._refuse(f"{quote(value)} is not an OpenDSS command")
            else:
                yield from self._translate(command, rest)

    def _translate(self, command: str, parameters: list[Parameter]) -> Iterator[str]:
        if command in ("new", "edit", "batchedit"):
            yield self._edit(command, self._first(parameters), parameters[1:])
        elif command in ("~", "m", "more"):
            yield self._edit("edit", self._active, parameters)
        elif command in _PASSED:
            self._active = self._first(parameters) if command in _CHOOSING else self._active
            yield _join(command, parameters)
        elif command == "allocateloads":  # It solves the circuit, which can blow fuses that have no rating.
            yield from (command, "reset controls")
        elif command == "clearall":
            yield "clear"
        elif command == "set":
            yield from self._set(parameters)
        elif command == "var":
            self._variables.update(parameters)
        elif command == "cd":
            self._change_folder(self._first(parameters))
        elif command in ("buscoords", "latlongcoords"):
            self._read_positions(self._first(parameters), latitude_first=command == "latlongcoords")
        elif command == "setbusxy":
            self._place([_bare(value) for _, value in parameters])
        else:
            self.skipped.append(command)

    def _edit(self, command: str, target: str, parameters: list[Parameter]) -> str:
        kind, dot, name = target.lower().partition(".")
        if not dot:
            kind, name = self._active.lower().partition(".")[0], kind
        self._active = "vsource.source" if kind == "circuit" else f"{kind}.{name}"
        known = self.words.properties.get("vsource" if kind == "circuit" else kind)
        if not known or '"' in name:
            self._refuse(f"{quote(target)} is not an object of a class that the OpenDSS engine knows")
        kept, position = [], -1
        for given, value in parameters:
            attribute = _full_name(given, known) if given else next(iter(known[position + 1 :]), None)
            if attribute is None:
                self._refuse(f"{quote(given or value)} is not a property of {kind}.{name}")
            position = known.index(attribute)
            saves = attribute == "action" and kind not in _SWITCHING_CLASSES
            if attribute in _UNSAFE_PROPERTIES or (saves and not _bare(value).lower().startswith("n")):
                self.skipped.append(f"{kind}.{attribute}")
            elif attribute.endswith("file"):
                kept.append((attribute, self._copy(value)))
            else:
                kept.append((attribute, _DATA_FILE.sub(lambda found: found[1] + self._copy(found[2]), value)))
        return _join(f'{command} "{kind}.{name}"', kept)

    def _set(self, parameters: list[Parameter]) -> Iterator[str]:
        for given, value in parameters:
            option = _full_name(given, self.words.options)
            if option in _OPTIONS:
                yield _join("set", [(option, value)])
            elif option == "datapath":
                self._change_folder(_bare(value))
            elif option in ("element", "object"):
                self._active = _bare(value)
            elif option:
                self.skipped.append(f"set {option}")

    def _split(self, line: str) -> list[Parameter]:
        """Parameters are parted by commas or blanks, and `!` or `//` starts a comment."""
        line = re.sub(r"^\s*~", "~ ", line)
        parameters, position = [], 0
        while found := _PARAMETER.match(line, position):
            value, position = self._variables.get(found[2].lower(), found[2]), found.end()
            if value[0] in _CLOSING and (len(value) == 1 or value[-1] != _CLOSING[value[0]]):
                value += _CLOSING[value[0]]
            parameters.append(((found[1] or "").lower(), value))
        return parameters

    def _first(self, parameters: list[Parameter]) -> str:
        if not parameters:
            self._refuse("the command names no object or file")
        return _bare(parameters[0][1])

    def _find(self, name: str, suffix: str = "") -> Path:
        for candidate in (name, name + suffix):
            if (path := _resolve(self._folder, candidate)) and path.is_file():
                return path
        self._refuse(f"there is no file {quote(name)}")

    def _change_folder(self, name: str) -> None:
        """A folder of the author's own computer is passed over: the files are then sought where they were."""
        folder = _resolve(self._folder, name)
        self._folder = folder if folder and folder.is_dir() else self._folder

    def _copy(self, name: str) -> str:
        path = self._find(_bare(name))
        if path not in self._copies:
            check_size(path.stat().st_size, path.name)
            self._copies[path] = f"data-{len(self._copies)}"
            shutil.copyfile(path, self.scratch / self._copies[path])
        return self._copies[path]

    def _read_positions(self, name: str, latitude_first: bool) -> None:
        path = _resolve(self._folder, name)
        if not (path and path.is_file()):
            self.skipped.append(f"buscoords {name} (no such file)")
            return
        for _, line in _lines(path):
            cells = [_bare(value) for _, value in self._split(line)][:3]
            self._place(cells[:1] + cells[:0:-1] if latitude_first else cells)

    def _place(self, cells: list[str]) -> None:
        """As in the engine, a line that is not a bus and two numbers places nothing, and 0, 0 is no place."""
        try:
            bus, x, y = cells
            if float(x) or float(y):
                self.positions[bus.lower().partition(".")[0]] = float(x), float(y)
        except ValueError:
            return

    def _refuse(self, message: str) -> NoReturn:
        raise InputError(Problem("bad-network", message, self.file, self.row))


def _lines(path: Path) -> Iterator[tuple[int, str]]:
    """The numbered lines outside block comments."""
    check_size(path.stat().st_size, path.name)
    in_comment = False
    for row, line in enumerate(decode_text(path.read_bytes(), path.name).split("\n"), 1):
        in_comment = in_comment or line.lstrip().startswith("/*")
        if not in_comment:
            yield row, line.replace("\0", " ")
        in_comment = in_comment and "*/" not in line


def _resolve(folder: Path, name: str) -> Path | None:
    """Models are written on Windows, so a backslash parts folders and letter case does not count.

    A path to another computer is not followed.
    """
    name = name.replace("\\", "/")
    if name.startswith("//"):
        return None
    for part in Path(name).parts:
        if not folder.is_dir():
            return None
        alike = (entry for entry in sorted(folder.iterdir()) if entry.name.lower() == part.lower())
        folder = folder / part if (folder / part).exists() else next(alike, folder / part)
    return folder.resolve()


def _full_name(word: str, known: Sequence[str]) -> str | None:
    word = word.lower()
    return word if word in known else next((name for name in known if word and name.startswith(word)), None)


def _bare(value: str) -> str:
    return value[1:-1].strip() if value[0] in _CLOSING else value


def _join(start: str, parameters: Iterable[Parameter]) -> str:
    return " ".join([start, *(f"{name}={value}" if name else value for name, value in parameters)])
