"""The network files in an archive or a folder, within the limits on input."""

from pathlib import Path

from gridrisk.problems import InputError, Problem
from gridrisk.reading.limits import MAX_UNPACKED_BYTES, check_size, unzip

SUFFIXES = (".xiidm", ".iidm", ".jiidm", ".xml", ".raw", ".rawx")


def read_members(path: Path) -> dict[str, bytes]:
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
