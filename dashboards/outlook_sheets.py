"""The workbook's sheets of the coming days."""

from gridrisk.dashboards.sheets import Book, Listing
from gridrisk.results import Run

_INVENTED = "This forecast is invented. "
_FIGURES = "faults faults_low faults_high customers_interrupted crew_hours risk times_normal"


def add_outlook(book: Book, run: Run) -> None:
    """The days, the feeders with most risk on any day, and the planned work that meets a bad one."""
    first = _INVENTED * bool(run.summary["outlook"]["invented"])
    listings = {
        "outlook_days": Listing(
            "Outlook",
            f"{first}Low and high hold 90 %. The size of a record storm is underpredicted.",
            f"date {_FIGURES} max_gust_ms precipitation_mm whole_forecast bad out",
        ),
        "outlook_feeders": Listing(
            "Outlook by feeder",
            f"{first}What each feeder's faults cause on a day, from the highest risk down.",
            f"date feeder {_FIGURES}",
            most_rows=200,
        ),
        "outlook_work": Listing(
            "Work on bad days",
            f"{first}Planned work that meets a bad day, and a better start where the forecast has one.",
            "id start end times_normal added_risk better_start better_added_risk",
        ),
    }
    for name, listing in listings.items():
        table = run.tables[name]
        if name == "outlook_feeders":
            table = table.sort_values("risk", ascending=False, kind="stable")
        if len(table):
            book.add_listing(listing, name, table)
