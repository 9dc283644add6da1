"""Which equipment and substations put supply most at risk, and why. `docs/python.md` shows these in use."""

from importlib import import_module
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from gridrisk.problems import InputError, Problem

if TYPE_CHECKING:
    from gridrisk.data import copy_example
    from gridrisk.pipeline import assess, run_study
    from gridrisk.pipeline.decisions import what_if
    from gridrisk.results import open_run
    from gridrisk.study import edit_study, read_study

__version__ = version("gridrisk")
__all__ = [
    "InputError",
    "Problem",
    "__version__",
    "assess",
    "copy_example",
    "edit_study",
    "open_run",
    "read_study",
    "run_study",
    "what_if",
]

_HOMES = {
    "assess": "pipeline",
    "copy_example": "data",
    "edit_study": "study",
    "open_run": "results",
    "read_study": "study",
    "run_study": "pipeline",
    "what_if": "pipeline.decisions",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that `gridrisk --help` does not wait for pandas and Numba."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
