"""Reads a tree in any of the three formats."""

from dataclasses import replace
from pathlib import Path, PurePosixPath

from gridrisk.faulttree.formats.galileo import parse_galileo
from gridrisk.faulttree.formats.open_psa import parse_open_psa
from gridrisk.faulttree.formats.toml_form import parse_toml
from gridrisk.faulttree.tree import FaultTree
from gridrisk.problems import InputError, Problem
from gridrisk.reading.limits import check_size
from gridrisk.reading.text import decode_text, did_you_mean, quote

MAX_TREE_BYTES = 20_000_000
SUFFIXES = (".toml", ".dft", ".xml")


def read_tree(path: Path | str, top: str | None = None) -> FaultTree:
    """The tree in a file. `top` names another event or gate to analyse instead of the file's top event."""
    path = Path(path)
    if not path.is_file():
        raise InputError(Problem("missing-file", "is not a file", str(path)))
    check_size(path.stat().st_size, path.name, MAX_TREE_BYTES)
    return parse_tree(path.read_bytes(), path.name, top)


def parse_tree(data: bytes, file: str, top: str | None = None) -> FaultTree:
    """The tree in a file's bytes. The format follows from the extension, or else from the content."""
    check_size(len(data), file, MAX_TREE_BYTES)
    suffix = PurePosixPath(file).suffix.lower()
    if suffix not in SUFFIXES:
        text = decode_text(data)
        suffix = ".xml" if text.lstrip().startswith("<") else ".dft" if "toplevel" in text else ".toml"
    if suffix == ".xml":
        return parse_open_psa(data, file, top)
    tree = parse_galileo(data, file) if suffix == ".dft" else parse_toml(data, file)
    if top is not None and top not in (known := [*tree.events, *tree.gates]):
        raise InputError(
            Problem("unknown-name", f"{quote(top)} is not defined{did_you_mean(top, known)}", file)
        )
    return tree if top is None else replace(tree, top=top)
