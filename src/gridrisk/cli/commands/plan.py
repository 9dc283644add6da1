"""`gridrisk plan`."""

from typing import Annotated

import typer

from gridrisk.cli.options import AsOfOption, OutOption, StudyArgument, day_of, results_folder
from gridrisk.cli.output import JsonFlag, say
from gridrisk.problems import InputError, Problem

_SHOWN = 40


def command(
    study: StudyArgument,
    budget: Annotated[float | None, typer.Option(help="The most to spend. [default: plan.budget]")] = None,
    years: Annotated[
        int | None, typer.Option(help="The years over which benefits count. [default: 10]")
    ] = None,
    force: Annotated[list[str] | None, typer.Option(metavar="ACTION:ID", help="Take this action.")] = None,
    forbid: Annotated[
        list[str] | None, typer.Option(metavar="ACTION[:ID]", help="Do not take this one.")
    ] = None,
    out: OutOption = None,
    as_of: AsOfOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Choose the actions that remove most risk for the money: replace, remote_control, spare and footing."""
    from gridrisk.cli import answers
    from gridrisk.pipeline.decisions.plan import make_plan, plan_settings, write_plan

    results = results_folder(study, out)
    parsed, runner = answers.open_study(study, results, day_of(as_of))
    settings = plan_settings(parsed.settings.plan, budget, years, force or (), forbid or ())
    if settings.budget is None:
        raise InputError(Problem("no-budget", "give --budget, or set budget under [plan] in study.toml"))
    answer = make_plan(answers.assess_and_warn(parsed, runner), runner, settings)
    assert answer is not None
    table, page = write_plan(answer, parsed, results)
    if as_json:
        answers.print_answer(answer, plan_file=str(table), plan_page=str(page))
        return

    plan, money = answer.summary, parsed.settings.currency
    headings = {
        "step": "Step",
        "description": "Action",
        "cost": f"Cost, {money}",
        "benefit": f"Benefit, {money}",
    }
    answers.print_rows(
        "Plan", answer.tables["plan"], headings | {"saidi_change_hours": "SAIDI, hours"}, _SHOWN
    )
    if plan["actions"]:
        say(
            f"Spending {plan['spent']:,.0f} of {plan['budget']:,.0f} {money} "
            f"returns {plan['benefit']:,.0f} over {plan['years']} years, discounted."
        )
        say(f"A year's risk goes from {plan['risk_before']:,.0f} to {plan['risk_after']:,.0f} {money}.")
    else:
        say(f"No action that is worth taking fits a budget of {plan['budget']:,.0f} {money}.")
    answers.print_notes(plan["notes"])
    say(f"Table: {table}\nPlots: {page.resolve().as_uri()}")
