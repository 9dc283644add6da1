"""Trees as models of a register's rows: finding them, and the failure rate that each gives."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import resources
from pathlib import PurePosixPath
from typing import TYPE_CHECKING

from gridrisk.base.units import HOURS_PER_YEAR
from gridrisk.faulttree.dynamic.modules import prune
from gridrisk.faulttree.formats.ambiguity import find_ambiguities
from gridrisk.faulttree.formats.reading import SUFFIXES, parse_tree
from gridrisk.faulttree.solve import mean_time_to_failure, solve_tree
from gridrisk.faulttree.tree import FaultTree
from gridrisk.problems import InputError, Problem, warning
from gridrisk.reading.text import did_you_mean, quote
from gridrisk.settings.faulttree import FaultTreeSettings

if TYPE_CHECKING:
    import pandas as pd

_HOURS = {"hours": 1.0, "days": 24.0, "years": HOURS_PER_YEAR}


@dataclass(frozen=True)
class ModelResult:
    """`cut_sets` has the columns `events` (joined by " + "), `probability` (in year one) and `weight`."""

    failure_rate_per_year: float
    stderr: float
    mean_time_hours: float
    method: str
    cut_sets: "pd.DataFrame"
    warnings: tuple[Problem, ...]


def templates() -> dict[str, bytes]:
    """The shipped trees, by file name."""
    folder = resources.files("gridrisk.configs").joinpath("models")
    return {
        f"templates/{file.name}": file.read_bytes()
        for file in folder.iterdir()
        if file.name.endswith(".toml")
    }


def find_model(name: str, files: Mapping[str, bytes]) -> tuple[str, bytes]:
    """The file that a `model` cell names: in `models/`, with or without extension, else a template."""
    wanted = name.strip().replace("\\", "/").casefold().removeprefix("models/")
    own = {file: data for file, data in files.items() if file.casefold().startswith("models/")}
    known = []
    for folder in (own, templates()):
        short = {file: file.split("/", 1)[1].casefold() for file in sorted(folder)}
        found = [file for file, key in short.items() if key == wanted]
        found = found or [file for file, key in short.items() if key in [wanted + end for end in SUFFIXES]]
        if len(found) > 1:
            raise InputError(Problem("unknown-model", f"{quote(name)} could be {' or '.join(found)}"))
        if found:
            return found[0], folder[found[0]]
        known += [PurePosixPath(file).stem for file in short]
    hint = did_you_mean(name, known) or "; if the column holds makers' models, list it under `ignore`"
    raise InputError(
        Problem("unknown-model", f"{quote(name)} is neither a file in models/ nor a template{hint}")
    )


def check_model(name: str, data: bytes, settings: FaultTreeSettings) -> tuple[Problem, ...]:
    """Reads a model without solving it. Returns its warnings, or raises its faults."""
    tree = parse_tree(data, name)
    _hours_per_unit(tree, settings)
    return tree.warnings + find_ambiguities(prune(tree))


def assess_model(name: str, data: bytes, settings: FaultTreeSettings, seed: int) -> ModelResult:
    """The rate is 1 / (mean time to the top event), or −ln(1 − P(one year)) where that mean is not finite."""
    import pandas as pd  # Here, since the command for a single tree starts a second sooner without it.

    tree = parse_tree(data, name)
    hours = _hours_per_unit(tree, settings)
    year = solve_tree(tree, HOURS_PER_YEAR / hours, settings.method, seed=seed)
    life = mean_time_to_failure(tree, settings.method, seed=seed)
    warnings = year.warnings + life.warnings
    if 0 < life.mean < math.inf:
        rate, method = HOURS_PER_YEAR / (life.mean * hours), life.method
        stderr = rate * life.stderr / life.mean
    elif year.probability < 1 - 1e-12:
        rate, method = -math.log1p(-year.probability), year.method
        stderr = year.stderr / (1 - year.probability)
        if life.warnings and math.isnan(life.mean):
            text = "the failure rate is that of the first year, which is too low if the parts age"
            warnings += (warning("first-year-rate", text, name),)
    else:
        raise InputError(
            Problem("certain-failure", "the top event is certain, so it has no failure rate", name)
        )
    cut_sets = pd.DataFrame(
        [(" + ".join(cut.events), cut.probability, cut.weight) for cut in year.cut_sets],
        columns=["events", "probability", "weight"],
    ).astype({"events": object, "probability": float, "weight": float})
    return ModelResult(rate, stderr, life.mean * hours, method, cut_sets, warnings)


def _hours_per_unit(tree: FaultTree, settings: FaultTreeSettings) -> float:
    if tree.form == "toml" or not any(e.life or e.unavailability for e in prune(tree).events.values()):
        return 1.0
    if tree.time_unit:
        return _HOURS[tree.time_unit]
    path = PurePosixPath(tree.file.casefold())
    units = {file.casefold(): unit for file, unit in settings.time_units.items()}
    unit = units.get(str(path)) or units.get(path.name) or units.get(path.stem) or settings.time_unit
    if unit is None:
        text = 'names no time unit; in study.toml, set [faulttree] time_unit = "hours", "days" or "years"'
        raise InputError(Problem("missing-time-unit", text, tree.file))
    return _HOURS[unit]
