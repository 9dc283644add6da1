import pkgutil
import re
from pathlib import Path

import pytest

from gridrisk.cli import commands
from gridrisk.settings.reference import reference_page

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_settings_page_is_current():
    assert (ROOT / "docs/settings.md").read_text(encoding="utf-8") == reference_page()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_the_readme_lists_the_page(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target
    assert page == PAGES[0] or f"docs/{page.name}" in PAGES[0].read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "name", [module.name.rstrip("_") for module in pkgutil.iter_modules(commands.__path__)]
)
def test_every_command_is_documented_and_has_help(cli, name):
    assert f"`gridrisk {name}" in (ROOT / "docs/commands.md").read_text(encoding="utf-8")
    assert f"gridrisk {name}" in cli(name, "--help").out
