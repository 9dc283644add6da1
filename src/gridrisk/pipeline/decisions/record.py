"""What the outage log says by itself: the yearly report, and the back-test."""

from dataclasses import replace
from datetime import date
from pathlib import Path

from gridrisk.base.plain_json import jsonable
from gridrisk.dashboards.yearly_report import write_yearly_report
from gridrisk.pipeline.assessment import effective_rates
from gridrisk.pipeline.decisions.answer import Answer, combine
from gridrisk.pipeline.outlook.record import back_test_days
from gridrisk.problems import InputError, Problem, warning
from gridrisk.record import YearlyReport, read_log, yearly_report
from gridrisk.results import Run
from gridrisk.results.run import write_csv
from gridrisk.risk.trust.backtest import BackTest, back_test, usual_split
from gridrisk.study import Study, parse_study, read_files
from gridrisk.study.reading import parse_log


def report_last_year(study: Study) -> Answer | None:
    """The yearly report of the log's last whole year; None if the log or the customers are lacking."""
    if study.outages.empty:
        return None
    try:
        report = yearly_report(study)
    except InputError:
        return None
    notes = [*report.summary["notes"], *(f"Warning: {problem}." for problem in report.warnings)]
    return Answer(report.summary | {"notes": notes}, report.tables)


def back_test_if_possible(study: Study) -> Answer | None:
    """The back-test that a run stores; None if the log is too short or too sparse for one."""
    if study.outages.empty or not study.settings.trust.backtest:
        return None
    try:
        tested = run_back_test(study)
    except InputError:
        return None
    return Answer(tested.summary, tested.tables)


def run_back_test(study: Study, split: date | None = None) -> BackTest:
    """The back-test at this split, else at the setting's, else at about two thirds of the log."""
    log = read_log(study)
    split = split or study.settings.trust.backtest_split or usual_split(log)
    if split is None:
        message = "the log is too short or too sparse to split it at a New Year's Day; give --split"
        raise InputError(Problem("bad-split", message, "outages"))
    tested = back_test(study, log, split, effective_rates)
    rates = tested.tables["backtest_assets"].set_index("id")["predicted_per_year"]
    days = combine({"daily": back_test_days(study, log, rates, split)})
    return replace(tested, summary=tested.summary | days.summary, tables=tested.tables | days.tables)


def read_for_report(folder: Path, as_of: date) -> tuple[Study, list[Problem]]:
    """The whole study if it can be read, since its register places the rows; else its log alone."""
    files, name = read_files(folder), folder.resolve().name
    try:
        study = parse_study(files, as_of, name)
    except InputError as refusal:
        errors = [problem for problem in refusal.problems if problem.severity == "error"]
        study = parse_log(files, as_of, name)
        message = f"the report is made without the register, which is refused: {errors[0]}"
        unused = [warning("register-not-used", message)] if errors[0].code != "missing-table" else []
        return study, [*unused, *study.warnings]
    return study, [
        problem for problem in study.warnings if problem.file in set(study.outages["file"].unique())
    ]


def store_report(report: YearlyReport, study: Study, results: Path) -> Path:
    """Write the tables, the workbook and the page into `results/report/YEAR`, and return that folder."""
    folder, settings = results / "report" / str(report.summary["year"]), study.settings
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in report.tables.items():
        write_csv(table, folder / f"{name}.csv")
    about = {"name": settings.name, "as_of": study.as_of.isoformat(), "currency": settings.currency}
    write_yearly_report(Run(jsonable(about | {"report": report.summary}), report.tables), folder)
    return folder
