"""A browser tab on a dashboard, which notes whatever a page must never do."""

import csv
from pathlib import Path
from urllib.parse import urlencode

import pytest

VIEWS = (
    "overview today outlook network substations map feeders zones sections "
    "assets health loads cuts outages overloads "
    "whatif plan report trust changes quality"
)


def route(view, **parameters):
    return f"{view}?{urlencode(parameters)}"


def shown(value):
    """Equal to a figure that was rounded to three digits."""
    return pytest.approx(value, rel=0.005001, abs=1e-30)


def number(text):
    return float(text.replace(",", "").replace("%", "").strip())


class Visit:
    def __init__(self, browser, path, **options):
        self.address, self.problems, self.requests = path.as_uri(), [], []
        self.context = browser.new_context(**{"viewport": {"width": 1300, "height": 850}, **options})
        self.context.set_offline(True)
        self.page = self.context.new_page()
        self.page.set_default_timeout(120_000)
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.on(
            "console", lambda message: message.type == "error" and self.problems.append(message.text)
        )
        self.page.on("dialog", lambda dialog: (self.problems.append("a dialog opened"), dialog.dismiss()))
        self.page.on("request", self._note_request)

    def _note_request(self, request):
        self.requests.append(request.url)
        if not request.url.startswith(("file:", "data:", "blob:")):
            self.problems.append(f"request to {request.url}")

    def open(self, target):
        self.page.goto(f"{self.address}#{target}" if target else self.address)
        if target:
            self.wait_for(target.split("?")[0])
        return self

    def wait_for(self, view):
        self.page.wait_for_function(
            """view => location.hash.slice(1).split("?")[0] === view
                && document.querySelector("main").dataset.shown === view""",
            arg=view,
        )

    def wait_for_charts(self):
        self.page.wait_for_function(
            "[...document.querySelectorAll('.chart')]"
            ".every(chart => !chart.offsetWidth || chart.querySelector('.main-svg'))"
        )

    def text(self, selector="main"):
        return self.page.locator(selector).first.inner_text()

    def column(self, table, name):
        """The cells' texts, without the names that stand under ids."""
        cells = self.page.locator(f'[data-table="{table}"] td[data-column="{name}"]')
        return cells.evaluate_all(
            "cells => cells.map(cell => (cell.querySelector('.name') ? cell.firstChild : cell).innerText)"
        )

    def figures(self, table, name):
        return [number(text) for text in self.column(table, name)]

    def tile(self, label):
        return number(self.text(f'#view .tiles div:has(dt:text-is("{label}")) .value'))

    def marked(self, style, key):
        return set(self.page.locator(f".{style}").evaluate_all(f"parts => parts.map(p => p.dataset.{key})"))

    def export(self):
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name="Export CSV").first.click()
        with Path(download.value.path()).open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))
