import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

CALLEE = """
from gridrisk.base.compiling import kernel
from toy.constants import OFFSET
@kernel
def scale(x):
    return {factor} * x + OFFSET
"""
CALLER = """
from gridrisk.base.compiling import compiled
from toy.callee import scale
@compiled
def outer(pair):
    return scale(pair.a)
"""
PROGRAM = """
import collections, sys
from toy.caller import outer
Pair = collections.namedtuple("Pair", sys.argv[1])
print(outer(Pair(1, 10)), len(outer.stats.cache_hits))
"""


@pytest.fixture
def toy(tmp_path):
    (tmp_path / "toy").mkdir()
    (tmp_path / "toy/constants.py").write_text("OFFSET = 0")
    (tmp_path / "toy/callee.py").write_text(CALLEE.format(factor=2))
    (tmp_path / "toy/caller.py").write_text(CALLER)
    return tmp_path


def run(toy, fields="a b", cache="cache"):
    """The result, and whether the machine code came from the disk."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(toy / cache)}
    words = [sys.executable, "-B", "-c", PROGRAM, fields]
    value, hits = subprocess.check_output(words, cwd=toy, env=environment, text=True).split()
    return int(value), hits == "1"


def test_an_edit_in_another_file_is_compiled_afresh(toy):
    assert run(toy) == (2, False)
    assert run(toy) == (2, True)
    (toy / "toy/callee.py").write_text(CALLEE.format(factor=3))
    assert run(toy) == (3, False)
    (toy / "toy/constants.py").write_text("OFFSET = 5")
    assert run(toy) == (8, False)
    assert run(toy, "b a") == (35, False)


def test_damaged_machine_code_is_compiled_afresh(toy):
    run(toy)
    (path,) = (toy / "cache/gridrisk").glob("*.nbc")
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)
    assert run(toy) == (2, False)


def test_without_a_writable_folder_the_code_still_runs(toy):
    assert run(toy, cache="toy/caller.py/not-a-folder") == (2, False)
