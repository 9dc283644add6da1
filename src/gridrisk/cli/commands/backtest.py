"""`gridrisk backtest`: fit to the earlier log, and score the prediction on the later one."""

from datetime import datetime
from typing import Annotated

import typer

from gridrisk.cli.options import (
    AsOfOption,
    FirstDayOption,
    LastDayOption,
    OutOption,
    StudyArgument,
    day_of,
    results_folder,
)
from gridrisk.cli.output import JsonFlag, print_problems


def command(
    study: StudyArgument,
    split: Annotated[
        datetime | None,
        typer.Option(
            formats=["%Y-%m-%d"],
            metavar="DATE",
            help="The first day to predict. [default: a New Year's Day at about two thirds of the log]",
        ),
    ] = None,
    first: FirstDayOption = None,
    last: LastDayOption = None,
    out: OutOption = None,
    as_of: AsOfOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Fit to the log before a day, predict the failures after it, and score that. Stores nothing."""
    from gridrisk.cli import answers
    from gridrisk.cli.record import print_back_test, with_period
    from gridrisk.pipeline.decisions import Answer
    from gridrisk.pipeline.decisions.record import run_back_test
    from gridrisk.record.checks import check_log

    parsed, runner = answers.open_study(study, results_folder(study, out), day_of(as_of))
    with runner.active():
        tested = run_back_test(with_period(parsed, first, last), split and split.date())
    warnings = [*parsed.warnings, *check_log(parsed), *tested.warnings]
    print_problems(warnings, most_of_a_kind=3)
    tables = dict(tested.tables)
    assets = tables.pop("backtest_assets").to_dict("records")
    if as_json:
        lists = {"assets": assets, "warnings": list(map(str, warnings))}
        if (days := tables.pop("backtest_days", None)) is not None:
            lists["days"] = days.assign(date=days["date"].dt.date).to_dict("records")
        answers.print_answer(Answer(tested.summary, tables), **lists)
    else:
        print_back_test(Answer(tested.summary, tables))
        answers.print_notes(tested.summary["notes"])
