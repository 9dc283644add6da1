"""Example studies, shipped with the package."""

import shutil
from pathlib import Path

from gridrisk.problems import InputError, Problem

__all__ = ["copy_example", "example_names"]

_EXAMPLES = Path(__file__).parent


def example_names() -> tuple[str, ...]:
    """The names that `copy_example` accepts, in alphabetical order."""
    return tuple(sorted(settings.parent.name for settings in _EXAMPLES.glob("*/study.toml")))


def copy_example(name: str, folder: Path | str) -> Path:
    """Copy an example study into a new or empty folder, and return that folder. Nothing is overwritten."""
    target = Path(folder)
    if name not in example_names():
        message = f'there is no example "{name}"; choose from {", ".join(example_names())}'
        raise InputError(Problem("unknown-example", message))
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        state = "the folder is not empty" if target.is_dir() else "this is a file"
        raise InputError(Problem("folder-in-use", f"{state}; name a new or empty folder", str(target)))
    for file in sorted((_EXAMPLES / name).rglob("*")):
        relative = file.relative_to(_EXAMPLES / name)
        if file.is_file() and relative.parts[0] != "results":
            (target / relative).parent.mkdir(parents=True, exist_ok=True)
            # The content alone: an installation may be read-only, and the copy is there to be edited.
            shutil.copyfile(file, target / relative)
    return target
