"""What a release offered must stay. In `released.json`, `*name` is keyword-only and `name=` has a default."""

import inspect
import json
import re
from functools import reduce
from pathlib import Path
from pkgutil import resolve_name

import pytest

from gridrisk.settings import Settings

RELEASED = json.loads(Path(__file__).with_name("released.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("address", RELEASED["names"])
def test_a_released_name_keeps_its_members_and_takes_the_same_calls(address):
    released, thing = RELEASED["names"][address], resolve_name(address)
    members = {
        *dir(thing),
        *(name for base in getattr(thing, "__mro__", ()) for name in inspect.get_annotations(base)),
    }
    assert members >= set(released["members"].split())
    if released["parameters"] is None:
        return
    signature, words = inspect.signature(getattr(thing, "fn", thing)), released["parameters"].split()
    positional = [word.strip("=") for word in words if not word.startswith("*")]
    assert list(signature.parameters)[: len(positional)] == positional
    assert signature.parameters.keys() >= {word.strip("*=") for word in words}
    signature.bind(**{word.strip("*"): None for word in words if not word.endswith("=")})


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_a_released_command_keeps_its_flags(cli, command):
    assert set(re.findall(r"--[\w-]+", cli(command, "--help").out)) >= set(RELEASED["commands"][command])


def test_released_settings_stay():
    for key in RELEASED["settings"]:
        *sections, name = key.split(".")
        assert name in type(reduce(getattr, sections, Settings())).model_fields, key


def test_a_run_keeps_its_released_keys_files_and_columns(demo):
    keys = {*demo.summary, *(f"system.{key}" for key in demo.summary["system"])}
    assert keys >= set(RELEASED["keys"])
    assert {path.name for path in Path(demo.summary["run_dir"]).iterdir()} >= set(RELEASED["files"])
    for table, columns in RELEASED["columns"].items():
        assert set(demo.tables[table].columns) >= set(columns), table
