"""The yearly report alone, as a page and a workbook."""

from pathlib import Path

from gridrisk.dashboards.figures import record
from gridrisk.dashboards.report_sheets import add_yearly_report
from gridrisk.dashboards.sheets import Book
from gridrisk.dashboards.site import write_single_view
from gridrisk.results import Run


def write_yearly_report(run: Run, folder: Path) -> None:
    """Write `index.html` and `report.xlsx`. The run needs only its name, its day and the report."""
    write_single_view(run, record.figures(run), "report", folder)
    with Book(folder / "report.xlsx", run.summary["currency"]) as book:
        add_yearly_report(book, run)
