"""Reads a tree in any of the three formats."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath

from gridrisk.faulttree.formats.galileo import parse_galileo
from gridrisk.faulttree.formats.open_psa import parse_open_psa
from gridrisk.faulttree.formats.toml_form import parse_toml
from gridrisk.faulttree.tree import FaultTree
from gridrisk.problems import InputError, Problem, warning
from gridrisk.reading.limits import check_size
from gridrisk.reading.text import decode_text, did_you_mean, quote

MAX_TREE_BYTES = 20_000_000
SUFFIXES = (".toml", ".dft", ".xml")


def read_tree(path: Path | str, top: str | None = None, more: Sequence[Path | str] = ()) -> FaultTree:
    """The tree in a file. `top` names another event or gate to analyse instead of the file's top event.

    `more` are the other files of an Open-PSA model. Without them, names that an Open-PSA file leaves
    undefined are looked for in the one data file beside it, with a warning.
    """
    path = Path(path)
    if more:
        return parse_open_psa({str(each): _read(Path(each)) for each in (path, *more)}, top)
    data = _read(path)
    try:
        return parse_tree(data, path.name, top)
    except InputError as refusal:
        if path.suffix.lower() != ".xml" or "is not defined" not in str(refusal):
            raise
        completed = list(_with_data_files(path, data, top))
        if len(completed) == 1:
            return completed[0]
        hint = warning(
            "unknown-name", "if another file defines these names, give it after this one", path.name
        )
        raise InputError([*refusal.problems, hint]) from None


def _read(path: Path) -> bytes:
    if not path.is_file():
        raise InputError(Problem("missing-file", "is not a file", str(path)))
    check_size(path.stat().st_size, path.name, MAX_TREE_BYTES)
    return path.read_bytes()


def _with_data_files(path: Path, data: bytes, top: str | None) -> Iterator[FaultTree]:
    """The tree as completed by each file in its folder that defines no gate, and all that it lacks."""
    for other in sorted(path.parent.glob("*.[xX][mM][lL]")):
        with suppress(InputError, OSError):
            if b"define-gate" not in (content := _read(other)):
                tree = parse_open_psa({path.name: data, other.name: content}, top)
                note = warning("data-file", f"the names that it lacks are taken from {other.name}", path.name)
                yield replace(tree, warnings=(*tree.warnings, note))


def parse_tree(data: bytes, file: str, top: str | None = None) -> FaultTree:
    """The tree in a file's bytes. The format follows from the extension, or else from the content."""
    check_size(len(data), file, MAX_TREE_BYTES)
    suffix = PurePosixPath(file).suffix.lower()
    if suffix not in SUFFIXES:
        text = decode_text(data, file)
        suffix = ".xml" if text.lstrip().startswith("<") else ".dft" if "toplevel" in text else ".toml"
    if suffix == ".xml":
        return parse_open_psa({file: data}, top)
    tree = parse_galileo(data, file) if suffix == ".dft" else parse_toml(data, file)
    if top is not None and top not in (known := [*tree.events, *tree.gates]):
        raise InputError(
            Problem("unknown-name", f"{quote(top)} is not defined{did_you_mean(top, known)}", file)
        )
    return tree if top is None else replace(tree, top=top)
