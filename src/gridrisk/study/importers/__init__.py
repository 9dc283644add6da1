"""Studies made from the networks of other tools: pandapower, MATPOWER, and what pypowsybl reads."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from gridrisk.problems import InputError, Problem
from gridrisk.reading.limits import check_size
from gridrisk.study.importers import completion, powsybl_files
from gridrisk.study.importers.draft import Draft, inert
from gridrisk.study.importers.matpower import convert_matpower
from gridrisk.study.importers.matpower_files import read_m_file, read_mat_file
from gridrisk.study.importers.pandapower_json import read_pandapower
from gridrisk.study.importers.powsybl import convert_powsybl
from gridrisk.study.importers.writing import study_files

__all__ = ["Imported", "import_network"]

_FORMATS = "pandapower .json, MATPOWER .m or .mat, CGMES .zip, .xiidm, .jiidm, and PSS/E .raw or .rawx"


@dataclass(frozen=True)
class Imported:
    """What an import wrote. `left_out` and `assumed` name, for each remark, the elements that it concerns."""

    format: str
    rows: Mapping[str, int]
    left_out: Mapping[str, tuple[str, ...]]
    assumed: Mapping[str, tuple[str, ...]]


def import_network(file: Path | str, folder: Path | str, *, slack_only: bool = False) -> Imported:
    """Write the network in `file` as a study in a new or empty folder. A refused file writes nothing.

    Infeeds and generators become sources; with `slack_only`, only infeeds and slack generators do.
    """
    file, folder = Path(file), Path(folder)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(Problem("folder-in-use", "already in use; name a new or empty folder", str(folder)))
    draft = _read(file, slack_only)
    if not draft.equipment:
        raise InputError(Problem("bad-network", "the network has no branches or switches", file.name))
    if slack_only and not draft.sources:
        raise InputError(Problem("bad-network", "the network marks no slack; import it whole", file.name))
    settings = {"name": inert(file.stem), "has_breakers": completion.assume_protection(draft)}
    substations = completion.assign_substations(draft)
    if unfed := completion.find_unfed_loads(draft):
        settings["allow_unfed_loads"] = True
        draft.assume("loads that no source reaches are meant to be unfed (allow_unfed_loads)", *unfed)
    if "generators other than the slack" in draft.left_out:
        settings["capacity.enabled"] = False
        draft.assume("overloads are not checked, since flows without the generators would be wrong")
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in study_files(draft, substations, settings).items():
        (folder / name).write_bytes(content)
    rows = {"equipment": len(draft.equipment), "load_points": len(draft.load_points)}
    rows |= {"sources": len(draft.sources), "substations": len(substations)}
    return Imported(draft.format, rows, _frozen(draft.left_out), _frozen(draft.assumed))


def _read(file: Path, slack_only: bool) -> Draft:
    suffix = file.suffix.lower()
    if not file.exists():
        raise InputError(Problem("missing-file", "there is no such file", str(file)))
    if file.is_dir() or suffix in (*powsybl_files.SUFFIXES, ".zip"):
        return convert_powsybl(powsybl_files.load_network(file), slack_only)
    if suffix not in (".json", ".m", ".mat"):
        hint = "; a pickle can run code, so save the network with to_json" if suffix in (".p", ".pkl") else ""
        raise InputError(Problem("unknown-format", f"the formats read are {_FORMATS}{hint}", file.name))
    check_size(file.stat().st_size, file.name)
    if suffix == ".json":
        return read_pandapower(file.read_bytes(), file.name, slack_only)
    fields = (read_m_file if suffix == ".m" else read_mat_file)(file.read_bytes(), file.name)
    return convert_matpower(fields, file.name, slack_only)


def _frozen(account: dict[str, list[str]]) -> dict[str, tuple[str, ...]]:
    return {what: tuple(dict.fromkeys(origins)) for what, origins in account.items()}
