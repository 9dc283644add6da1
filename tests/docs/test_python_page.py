import doctest
from pathlib import Path

import gridrisk

PAGE = Path(__file__).parents[2] / "docs/python.md"


def test_the_examples_give_what_they_show(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = doctest.testfile(str(PAGE), module_relative=False, encoding="utf-8")
    assert outcome.attempted > 10
    assert not outcome.failed


def test_every_offered_name_exists_and_is_described():
    for name in set(gridrisk.__all__) - {"__version__"}:
        assert callable(getattr(gridrisk, name))
        assert f"`{name}" in PAGE.read_text(encoding="utf-8")
