"""The workbook's sheets of the yearly report."""

from gridrisk.dashboards.sheets import Book, Listing
from gridrisk.dashboards.wording import count, figure
from gridrisk.results import Run

_ADDED = "events saifi saidi_hours without_major_events_saifi without_major_events_saidi_hours saidi_share"
_SCOPES = {"": "All unplanned", "without_major_events": "Without major event days", "planned": "Planned"}
_INDICES = {
    "saifi": ("SAIFI", "interruptions per customer"),
    "saidi_hours": ("SAIDI", "hours per customer"),
    "caidi_hours": ("CAIDI", "hours per interruption"),
    "maifi": ("MAIFI_E", "momentary events per customer"),
}


def add_yearly_report(book: Book, run: Run) -> None:
    """A sheet of the year's indices and major event days, then its feeders and its causes."""
    report, days = run.summary["report"], run.tables["report_days"]
    sheet = book.add_sheet("Yearly report", (7, 78, 16, 32))
    sheet.write_title(f"{run.summary['name']}: reliability in {report['year']}")
    sheet.write_remark(
        f"From the outage log by IEEE 1366, for {count(report['customers_served'])} customers."
    )
    if report["invented"]:
        sheet.write_remark("This log is invented: the figures describe no real grid.")
    for key, title in _SCOPES.items():
        indices = report[key] if key else report
        sheet.write_band(title)
        for name, (label, unit) in _INDICES.items():
            sheet.write_line(label, indices[name], unit)
        if indices["asai"] is not None:
            sheet.write_line(f"ASAI: {100 * indices['asai']:.4f} % of customer-hours were supplied")
    if (threshold := report["major_event_threshold_minutes"]) is not None:
        sheet.write_band(f"Major event days, above {figure(threshold)} minutes of SAIDI")
        for day, minutes in days.loc[days["major_event"], ["date", "saidi_minutes"]].itertuples(index=False):
            sheet.write_line(day, minutes, "minutes of SAIDI")
        if not report["major_event_days"]:
            sheet.write_line("None.")
    if report["notes"]:
        sheet.write_band("Notes")
        for note in report["notes"]:
            sheet.write_line(note)

    remark = f"What unplanned outages added to the system's indices in {report['year']}."
    for name, listing in {
        "report_feeders": Listing(
            "Recorded feeders", remark, f"feeder {_ADDED} customers feeder_saidi_hours"
        ),
        "report_causes": Listing("Recorded causes", remark, f"cause {_ADDED}"),
    }.items():
        if len(run.tables[name]):
            book.add_listing(listing, name, run.tables[name])
