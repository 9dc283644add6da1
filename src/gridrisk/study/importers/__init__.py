"""Studies made from the networks of other tools: pandapower, MATPOWER, PSS/E, CGMES, IIDM and OpenDSS."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gridrisk.problems import InputError, Problem
from gridrisk.study.importers import geometry, islands
from gridrisk.study.importers.account import LoadBalance, RecordCount
from gridrisk.study.importers.draft import OTHER_GENERATORS, Draft
from gridrisk.study.importers.formats import read_network
from gridrisk.study.importers.names import inert
from gridrisk.study.importers.protection import assume_protection
from gridrisk.study.importers.substations import assign_substations
from gridrisk.study.importers.writing import blank_impossible_values, study_files

__all__ = ["Imported", "import_network"]


@dataclass(frozen=True)
class Imported:
    """What an import wrote. `left_out` and `assumed` name, for each remark, the records that it concerns.

    `records` counts the file's records by kind, and `load_mw` says what became of its load.
    """

    format: str
    rows: Mapping[str, int]
    left_out: Mapping[str, tuple[str, ...]]
    assumed: Mapping[str, tuple[str, ...]]
    records: Mapping[str, RecordCount] = field(default_factory=dict)
    load_mw: LoadBalance = field(default_factory=LoadBalance)


def import_network(
    file: Path | str, folder: Path | str, *, slack_only: bool = False, length_unit: str | None = None
) -> Imported:
    """Write the network in `file` as a study in a new or empty folder. A refused file writes nothing.

    Infeeds and generators become sources; with `slack_only`, only infeeds and slack generators do.
    `length_unit` (km, m, mi, kft or ft) is for the lengths of a PSS/E or OpenDSS file that states no unit.
    """
    file, folder = Path(file), Path(folder)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(Problem("folder-in-use", "already in use; name a new or empty folder", str(folder)))
    draft = read_network(file, slack_only, length_unit)
    if all(row["type"] == "busbar" for row in draft.equipment):
        raise InputError(Problem("bad-network", "the network has no branches or switches", file.name))
    if slack_only and not draft.sources:
        raise InputError(Problem("bad-network", "the network marks no slack; import it whole", file.name))
    has_breakers = assume_protection(draft)
    settings = {"name": inert(file.stem), "has_breakers": has_breakers} | _settle_supply(draft)
    blank_impossible_values(draft)
    substations = assign_substations(draft, every_bus=has_breakers)
    if geometry.place(draft, substations):
        settings["reading.crs"] = "local"
    _note_load_levels(draft)
    draft.mark_carried()
    records = draft.close()
    files = study_files(draft, substations, settings)
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
    rows = {"equipment": len(draft.equipment), "load_points": len(draft.load_points)}
    rows |= {"sources": len(draft.sources), "substations": len(substations)}
    rows |= {"profiles": len(draft.profile_times)} if draft.profiles else {}
    left_out, assumed = _frozen(draft.left_out), _frozen(draft.assumed)
    return Imported(draft.format, rows, left_out, assumed, records, draft.balance())


def _settle_supply(draft: Draft) -> dict[str, Any]:
    """Check the sources against the loads, and return the settings that follow."""
    settings: dict[str, Any] = {}
    island_of = islands.find_islands(draft)
    islands.settle_limits(draft, island_of)
    islands.note_possible_ties(draft, island_of)
    if islands.allow_unfed_loads(draft, island_of):
        settings["allow_unfed_loads"] = True
    if OTHER_GENERATORS in draft.left_out:
        settings["capacity.enabled"] = False
        draft.assume("overloads are not checked, since flows without the generators would be wrong")
    return settings


def _note_load_levels(draft: Draft) -> None:
    if any(load.get("profile") not in draft.profiles for load in draft.load_points):
        draft.assume(
            "each load's power is its peak; without a profile it is also its average, "
            "until you set the load factor (load.load_factor) in study.toml"
        )
    named = {row["profile"] for row in draft.load_points + draft.sources if row.get("profile")}
    if missing := sorted(named - draft.profiles.keys()):
        draft.leave_out("profiles that the file names but does not hold; put them in profiles.csv", *missing)


def _frozen(account: dict[str, list[str]]) -> dict[str, tuple[str, ...]]:
    return {what: tuple(dict.fromkeys(origins)) for what, origins in account.items()}
