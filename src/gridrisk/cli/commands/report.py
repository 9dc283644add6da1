"""`gridrisk report`: the yearly reliability report by IEEE 1366."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gridrisk.cli.options import AsOfOption, OutOption, StudyArgument, day_of, results_folder
from gridrisk.cli.output import JsonFlag, print_problems, say

if TYPE_CHECKING:
    import pandas as pd

_INDICES = {"events": "Outages", "saifi": "SAIFI", "saidi_hours": "SAIDI, hours"}


def command(
    study: StudyArgument,
    year: Annotated[
        int | None,
        typer.Option(min=1900, max=2200, help="The calendar year. [default: the log's last whole one]"),
    ] = None,
    customers: Annotated[
        int | None, typer.Option(min=1, help="The customers served. [default: log.customers_served]")
    ] = None,
    out: OutOption = None,
    as_of: AsOfOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Report a year's SAIFI and SAIDI from the outage log, by IEEE 1366. It needs no network."""
    from gridrisk.cli import answers
    from gridrisk.pipeline.decisions import Answer
    from gridrisk.pipeline.decisions.record import read_for_report, store_report
    from gridrisk.record import yearly_report

    parsed, warnings = read_for_report(study, day_of(as_of))
    if customers:
        log = parsed.settings.log.model_copy(update={"customers_served": customers})
        parsed = replace(parsed, settings=parsed.settings.model_copy(update={"log": log}))
    print_problems(warnings, most_of_a_kind=3)
    report = yearly_report(parsed, year)
    print_problems(report.warnings, most_of_a_kind=5)
    folder = store_report(report, parsed, results_folder(study, out))
    page, workbook = folder / "index.html", folder / "report.xlsx"
    if as_json:
        answers.print_answer(
            Answer(report.summary, report.tables),
            warnings=[str(problem) for problem in (*warnings, *report.warnings)],
            report_page=str(page),
            report_workbook=str(workbook),
        )
    else:
        _print_report(report.summary, report.tables)
        say(f"Workbook: {workbook}\nPage: {page.resolve().as_uri()}")


def _print_report(summary: Mapping[str, Any], tables: Mapping[str, "pd.DataFrame"]) -> None:
    from gridrisk.cli import answers

    if summary["invented"]:
        say("This log is invented: the figures describe no real grid.\n")
    indices = tables["report_indices"]
    answers.print_rows(
        f"{summary['year']}, for {summary['customers_served']:,} customers",
        indices.assign(asai=[f"{100 * share:.4f}" for share in indices["asai"]]),
        {"scope": "", **_INDICES, "caidi_hours": "CAIDI, hours", "asai": "ASAI, %", "maifi": "MAIFI_E"},
    )
    days, threshold = tables["report_days"], summary["major_event_threshold_minutes"]
    title = f"Major event days, above {threshold:.3g} minutes of SAIDI"
    headings = {"date": "Day", "events": "Outages", "saifi": "SAIFI", "saidi_minutes": "SAIDI, minutes"}
    answers.print_rows(title, days[days["major_event"]], headings, most=len(days))
    if not math.isnan(threshold) and not summary["major_event_days"]:
        say(f"{title}: none.\n")
    added = {**_INDICES, "without_major_events_saidi_hours": "Without major event days"}
    answers.print_rows(
        "Feeders that add most to SAIDI", tables["report_feeders"], {"feeder": "Feeder", **added}
    )
    answers.print_rows("Causes", tables["report_causes"], {"cause": "Cause", **added})
    answers.print_notes(summary["notes"])
