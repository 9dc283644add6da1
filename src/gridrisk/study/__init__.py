"""Reads and checks a study: its tables, its settings and the defaults that fill their gaps."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gridrisk.study.editing import edit_study
    from gridrisk.study.files import input_paths, parse_settings, read_files, read_settings
    from gridrisk.study.model import Study
    from gridrisk.study.reading import parse_study, read_study

__all__ = [
    "Study",
    "edit_study",
    "input_paths",
    "parse_settings",
    "parse_study",
    "read_files",
    "read_settings",
    "read_study",
]

_HOMES = {
    "Study": "model",
    "edit_study": "editing",
    "input_paths": "files",
    "parse_settings": "files",
    "read_files": "files",
    "read_settings": "files",
    "parse_study": "reading",
    "read_study": "reading",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that using `study.text` does not load pandas and SciPy."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
