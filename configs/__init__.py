"""Defaults as data: equipment types, wear models, weather classes and towers."""

import tomllib
from importlib.resources import files
from typing import Any


def load(name: str) -> dict[str, Any]:
    """A fresh copy of the shipped TOML file `name`, such as "towers.toml"."""
    return tomllib.loads(files(__name__).joinpath(name).read_text(encoding="utf-8"))
