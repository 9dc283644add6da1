"""The libraries of the `gis` extra."""

import importlib
from types import ModuleType

from gridrisk.problems import InputError, Problem


def import_extra(name: str, purpose: str, file: str) -> ModuleType:
    """The module, or a refusal that says how to install it."""
    try:
        return importlib.import_module(name)
    except ImportError:
        message = f'{purpose} needs the gis extra: pip install "gridrisk[gis]"'
        raise InputError(Problem("missing-extra", message, file)) from None
