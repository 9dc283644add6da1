"""`gridrisk check`."""

from dataclasses import asdict

import typer

from gridrisk.cli.options import AsOfOption, StudyArgument, day_of
from gridrisk.cli.output import JsonFlag, print_json, print_problems, say


def command(study: StudyArgument, as_of: AsOfOption = None, as_json: JsonFlag = False) -> None:
    """List every problem in a study's input. Nothing is computed or written."""
    from gridrisk.pipeline.check import check_study

    problems = check_study(study, day_of(as_of))
    errors = sum(problem.count for problem in problems if problem.severity == "error")
    warnings = sum(problem.count for problem in problems) - errors
    print_problems(problems)
    if as_json:
        print_json({"accepted": not errors, "problems": [asdict(problem) for problem in problems]})
    else:
        verdict = "The study is refused" if errors else "The study can run"
        say(f"{verdict}. Errors: {errors:,}. Warnings: {warnings:,}.")
    if errors:
        raise typer.Exit(2)
