"""Loading a network through pypowsybl, within the limits on input."""

import io
import logging
import re
import zipfile
from pathlib import Path
from typing import Any

from gridrisk.problems import InputError, Problem
from gridrisk.reading.limits import MAX_UNPACKED_BYTES, check_size, unzip
from gridrisk.reading.text import decode_text

SUFFIXES = (".xiidm", ".iidm", ".jiidm", ".xml", ".raw", ".rawx")
_PARAMETERS = {"iidm.import.cgmes.post-processors": "cgmesGLImport"}  # Reads the coordinates.
_SECTIONS_TO_TRANSFORMERS = 6  # Buses, loads, shunts, generators, branches and transformers.


def load_network(path: Path) -> Any:
    """The pypowsybl network in a file, an archive, or a folder of CGMES files.

    pypowsybl is handed an archive in memory, so that it reads nothing that was not checked here.
    """
    logging.getLogger("powsybl").addHandler(logging.NullHandler())  # It warns of its own optional parts.
    try:
        import pypowsybl
    except ImportError as error:
        message = 'CGMES, XIIDM and PSS/E files need pypowsybl: pip install "gridrisk[powsybl]"'
        raise InputError(Problem("missing-extra", message, path.name)) from error
    members = _read_members(path)
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as packed:
        for name, data in members.items():
            if re.search(r"<!(DOCTYPE|ENTITY)", decode_text(data)):
                raise InputError(Problem("unreadable", "XML with a DOCTYPE or entities is not read", name))
            packed.writestr(name, _as_utf8(name, data))
    try:
        return pypowsybl.network.load_from_binary_buffer(archive, _PARAMETERS)
    except pypowsybl.PyPowsyblError as error:
        raise InputError(Problem("unreadable", f"pypowsybl cannot read it: {error}", path.name)) from error


def _as_utf8(name: str, data: bytes) -> str:
    """The text, without an XML declaration of another encoding. pypowsybl would read half a PSS/E case."""
    declared = re.match(
        rb"""\s*<\?xml[^>]* encoding=["']((?:windows|iso)-[-0-9]+)["']""", data, re.IGNORECASE
    )
    try:
        text = decode_text(data, declared[1].decode() if declared else "")
    except LookupError:
        text = decode_text(data)
    if not name.endswith(".raw"):
        return re.sub(r"\A<\?xml[^>]*>", '<?xml version="1.0" encoding="UTF-8"?>', text.lstrip())
    if text.count("\n") > 3 and not re.search(r"^\s*Q\s*(/.*)?$", text[-10_000:], re.MULTILINE):
        last = text.rstrip("\x1a \n").rpartition("\n")[2]
        if not re.fullmatch(r"\s*0\s*(/.*)?", last) or _sections(text) < _SECTIONS_TO_TRANSFORMERS:
            message = "ends in the middle of its data, with no closing Q; was it cut short?"
            raise InputError(Problem("unreadable", message, name))
    return text


def _sections(text: str) -> int:
    return len(re.findall(r"^ *0 *(?:/.*)?$", text, re.MULTILINE))


def _read_members(path: Path) -> dict[str, bytes]:
    """The network files by name. The profiles of a CGMES model often come in an archive each."""
    files = sorted(file for file in path.iterdir() if file.is_file()) if path.is_dir() else [path]
    waiting = [file for file in files if file.suffix.lower() in (*SUFFIXES, ".zip")]
    check_size(sum(file.stat().st_size for file in waiting), path.name, MAX_UNPACKED_BYTES, "it")
    members = {file.name: file.read_bytes() for file in waiting}
    for _ in range(2):
        for name in [name for name in members if name.lower().endswith(".zip")]:
            members |= unzip(members.pop(name), name)
            check_size(sum(map(len, members.values())), path.name, MAX_UNPACKED_BYTES, "unpacked, it")
    found = {}
    for name, data in members.items():
        file = Path(name.replace("\\", "/"))
        if file.suffix.lower() in SUFFIXES and not file.name.startswith("."):
            found[file.stem + file.suffix.lower()] = data
    if not found or (len(found) > 1 and not all(name.endswith(".xml") for name in found)):
        message = (
            f"must hold one network, or the XML files of one CGMES model; it has {len(found)} network files"
        )
        raise InputError(Problem("unknown-format", message, path.name))
    return found
