"""Nothing is cut off on paper, in any view or sheet."""

import re
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest

from gridrisk.dashboards import write_dashboard
from gridrisk.results import Run
from tests.dashboards.browsing import VIEWS, route

A4_WIDTH_PX = 688  # Between the margins.
CROPPED = """() => [...document.querySelectorAll("main .chart")].filter(chart => {
    if (!chart.offsetWidth) return false;
    const drawn = chart.querySelector(".main-svg"), {a: scale, e: left} = drawn.getScreenCTM();
    const right = left + scale * drawn.getAttribute("width");
    return right > chart.getBoundingClientRect().right + 1 || scale < 0.85;
}).map(chart => chart.ariaLabel)"""


@pytest.mark.slow
def test_every_view_fits_the_paper_with_its_charts_whole(visit, demo, tmp_path):
    history = [demo.summary["history"][0] | {"as_of": f"2026-12-2{day}"} for day in range(3)]
    write_dashboard(Run({**demo.summary, "history": history}, demo.tables), tmp_path)
    line = demo.tables["assets"].query("lightning_design != ''")["id"].iloc[0]
    tab = visit(tmp_path / "index.html")
    for target in (*VIEWS.split(), route("substation", id="Riverside"), route("asset", id=line)):
        tab.page.emulate_media(media="screen")
        tab.page.set_viewport_size({"width": 1300, "height": 850})
        tab.open(target).wait_for_charts()
        tab.page.evaluate("dispatchEvent(new Event('beforeprint'))")
        tab.page.emulate_media(media="print")
        tab.page.set_viewport_size({"width": A4_WIDTH_PX, "height": 1000})
        assert tab.page.evaluate(CROPPED) == [], target
        assert tab.page.evaluate("document.documentElement.scrollWidth") <= A4_WIDTH_PX, target
        tab.page.evaluate("dispatchEvent(new Event('afterprint'))")


def test_every_row_of_the_workbook_is_high_enough_for_its_text(demo):
    sheet = openpyxl.load_workbook(Path(demo.summary["run_dir"], "report.xlsx"))["Assets"]
    width = sheet.column_dimensions[sheet.cell(4, sheet.max_column).column_letter].width
    for *_, why in sheet.iter_rows(min_row=5):
        assert sheet.row_dimensions[why.row].height >= 12 * len(why.value) / width


@pytest.mark.slow
@pytest.mark.skipif(
    not all(map(shutil.which, ("soffice", "pdftotext"))), reason="LibreOffice is not installed"
)
def test_libreoffice_prints_the_workbook_in_readable_type(demo, tmp_path):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    book = Path(demo.summary["run_dir"], "report.xlsx")
    subprocess.run(["soffice", profile, "--headless", "--convert-to", "pdf", book], cwd=tmp_path, check=True)
    words = subprocess.check_output(["pdftotext", "-bbox", "report.pdf", "-"], cwd=tmp_path, text=True)
    heights = [
        float(low) - float(top) for top, low in re.findall(r'yMin="([\d.]+)".*?yMax="([\d.]+)"', words)
    ]
    assert min(heights) > 7.5  # A line is some 1.15 times as high as its type, so this is 6.5 points.


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="Poppler is not installed")
def test_paper_repeats_a_tables_headings_and_starts_the_ranking_on_the_first_page(visit, demo, tmp_path):
    def pages(view):
        tab.open(view).page.pdf(path=tmp_path / "view.pdf", format="A4")
        return subprocess.check_output(["pdftotext", "view.pdf", "-"], cwd=tmp_path, text=True).split("\f")

    tab = visit(demo)
    assert "Most at risk" in pages("overview")[0]
    assert "Substation" in pages("assets")[1]
