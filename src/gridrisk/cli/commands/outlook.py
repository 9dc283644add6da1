"""`gridrisk outlook`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from gridrisk.cli.options import AsOfOption, OutOption, StudyArgument, day_of, results_folder
from gridrisk.cli.output import JsonFlag, print_json, print_table, say

if TYPE_CHECKING:
    from gridrisk.pipeline.decisions import Answer

_SHOWN = 5


def command(
    study: StudyArgument, out: OutOption = None, as_of: AsOfOption = None, as_json: JsonFlag = False
) -> None:
    """Show the faults to expect in the coming days, from the files under forecast/. Stores nothing."""
    from gridrisk.cli import answers
    from gridrisk.pipeline.outlook.assess import assess_outlook

    parsed, runner = answers.open_study(study, results_folder(study, out), day_of(as_of, study))
    assessment = answers.assess_and_warn(parsed, runner)
    answer = assess_outlook(assessment, runner)
    if answer and as_json:
        answers.print_answer(answer)
    elif answer:
        _print_outlook(answer, parsed.settings.currency)
    elif as_json:
        warnings = [str(problem) for problem in assessment.warnings if problem.file.startswith("forecast")]
        print_json({"days": [], "warnings": warnings, "tables": {}})
    else:
        say(
            f"No forecast reaches the days from {parsed.as_of} on. Put one in {study / 'forecast'}, "
            "or give its address under [downloads.forecast] and run the study."
        )


def _print_outlook(answer: "Answer", currency: str) -> None:
    from gridrisk.cli.answers import print_notes, print_rows

    summary, tables = answer.summary, answer.tables
    if summary["invented"]:
        say("This forecast is invented. It is no warning of real weather.\n")
    figures = {
        "faults": "Faults",
        "customers_interrupted": "Customers",
        "crew_hours": "Crew-hours",
        "risk": currency,
    }
    rows = (
        [day["date"], day["times_normal"], *(_ranged(day, name) for name in figures), _remark(day)]
        for day in summary["days"]
    )
    print_table("The coming days, with 90 % ranges", ["Day", "× normal", *figures.values(), ""], rows)

    worst = tables["outlook_days"].nlargest(1, "risk")["date"].iloc[0]
    lists = {
        "substations": ("Substations", {"substation": "Substation", **figures}),
        "feeders": ("Feeders", {"feeder": "Feeder", **figures}),
        "assets": ("Assets", {"id": "Id", **figures}),
        "pairs": ("Double outages", {"elements": "Items", "chance": "Chance", "risk": currency}),
    }
    for name, (title, headings) in lists.items():
        table = tables[f"outlook_{name}"]
        print_rows(f"{title} on {worst:%Y-%m-%d}", table[table["date"] == worst].head(_SHOWN), headings)
    for work in tables["outlook_work"].dropna(subset="better_start").to_dict("records"):
        say(
            f"The work on {work['id']} is on a bad day, and adds {work['added_risk']:,.0f} {currency} "
            f"of risk. From {work['better_start']:%Y-%m-%d %H:%M} "
            f"it would add {work['better_added_risk']:,.0f}."
        )
    for name in tables["outlook_work"].query("better_start.isna()")["id"]:
        say(f"The work on {name} falls on a bad day, and the forecast has no better one.")
    print_notes(summary["notes"])


def _ranged(day: Mapping[str, Any], name: str) -> str:
    from gridrisk.dashboards.wording import figure

    return f"{figure(day[name])} ({figure(day[name + '_low'])} to {figure(day[name + '_high'])})"


def _remark(day: Mapping[str, Any]) -> str:
    return ", ".join(["bad day"] * day["bad"] + ["partial forecast"] * (not day["whole_forecast"]))
