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
    saidi_target: Annotated[
        float | None, typer.Option(metavar="HOURS", help="Seek the cheapest way to this SAIDI.")
    ] = None,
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
    """Choose the actions that remove most risk for the money: switches, ties, cable, spares and more."""
    from gridrisk.cli import answers
    from gridrisk.pipeline.decisions.plan import make_plan, plan_settings
    from gridrisk.pipeline.decisions.plan_files import write_plan

    results = results_folder(study, out)
    parsed, runner = answers.open_study(study, results, day_of(as_of))
    settings = plan_settings(parsed.settings.plan, budget, years, force or (), forbid or (), saidi_target)
    if not settings.is_wanted():
        message = "give --budget or --saidi-target, or set budget under [plan] in study.toml"
        raise InputError(Problem("no-budget", message))
    assessment = answers.assess_and_warn(parsed, runner)
    answer = make_plan(assessment, runner, settings)
    assert answer is not None
    table, page, edited = write_plan(answer, assessment, results)
    if as_json:
        answers.print_answer(answer, plan_file=str(table), plan_page=str(page), plan_study=str(edited))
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
        within = "" if plan["budget"] is None else f" of {plan['budget']:,.0f}"
        say(
            f"Spending {plan['spent']:,.0f}{within} {money} returns {plan['benefit']:,.0f} over "
            f"{plan['years']} years, discounted: {plan['risk_removed']:,.0f} of risk removed and "
            f"{plan['value_left']:,.0f} of value left, less {plan['upkeep']:,.0f} of upkeep."
        )
        say(f"A year's risk goes from {plan['risk_before']:,.0f} to {plan['risk_after']:,.0f} {money}.")
        if plan["saidi_hours_before"]:
            say(f"SAIDI goes from {plan['saidi_hours_before']:.3g} to {plan['saidi_hours_after']:.3g} hours.")
    elif plan["target_met"]:
        say(f"SAIDI is {plan['saidi_hours_before']:.3g} hours, which meets the target already.")
    elif plan["saidi_target_hours"] is None:
        say(f"No action that is worth taking fits a budget of {plan['budget']:,.0f} {money}.")
    answers.print_notes(plan["notes"])
    say(f"Table: {table}\nPlots: {page.resolve().as_uri()}")
    say(f'To check it: gridrisk run "{edited}" --direct --no-fetch --as-of {parsed.as_of}')
