"""`gridrisk whatif`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from gridrisk.cli.options import AsOfOption, OutOption, StudyArgument, day_of, results_folder
from gridrisk.cli.output import INDEX_LABELS, JsonFlag, known_index, note, print_table, say
from gridrisk.problems import InputError, Problem


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text)


def command(
    study: StudyArgument,
    take_out: Annotated[list[str] | None, _option("--take-out", "ID", "Take this out of service.")] = None,
    first: Annotated[str | None, _option("--from", "DATE", "Its first day, or a day and a time.")] = None,
    last: Annotated[str | None, _option("--to", "DATE", "Its last day, or a day and a time.")] = None,
    load_level: Annotated[
        float | None, _option("--load-level", "SHARE", "The load then, as a share of the peak.")
    ] = None,
    edits: Annotated[list[str] | None, _option("--set", "ID.COLUMN=VALUE", "Change one cell.")] = None,
    against: Annotated[Path | None, _option("--against", "STUDY", "Take `after` from this study.")] = None,
    out: OutOption = None,
    as_of: AsOfOption = None,
    as_json: JsonFlag = False,
    yearly: Annotated[bool, typer.Option(help="For an outage, give the yearly indices too.")] = True,
) -> None:
    """Compare a study with a changed one, or find the risk of a planned outage. Stores nothing."""
    from gridrisk.cli import answers
    from gridrisk.pipeline.decisions.question import answer_question, parse_question
    from gridrisk.pipeline.stages import ingest
    from gridrisk.results.store import Store

    question = parse_question(take_out or (), first, last, edits or (), load_level, yearly)
    window, results = question.window, results_folder(study, out)
    parsed, runner = answers.open_study(study, results, day_of(as_of, study))
    changed = ingest.read_study(against, parsed.as_of) if against else None
    if changed and changed.settings.currency != parsed.settings.currency:
        message = f"counts in {changed.settings.currency}, and the first study in {parsed.settings.currency}"
        raise InputError(Problem("other-currency", message, str(against)))
    answer = answer_question(question, parsed, runner, Store(results).newest_summary(), changed)
    for text in answer.summary["warnings"]:
        note(f"warning: {text}")
    if as_json:
        answers.print_answer(answer)
        return

    answers.print_verdict(answer.summary)
    answers.print_switching(answer.summary)
    if answer.summary["after"]:
        _print_indices(answer.summary, parsed.settings.currency)
    level = answer.summary["window"]["load_level"] if window else None
    load = f"{100 * level:g} % of peak load" if level else "peak load"
    if window:
        _print_window(answer.summary["window"], parsed.settings.currency, parsed.profiles is not None)
        headings = {
            "id": "Load point",
            "customers": "Customers",
            "chance": "Chance, %",
            "normal_chance": "Normally, %",
        }
        exposed = answer.tables["exposed"]
        exposed = exposed.assign(**{name: 100 * exposed[name] for name in ("chance", "normal_chance")})
        answers.print_rows("Exposed", exposed, headings | {"energy_at_risk_mwh": "MWh at risk"})
    if take_out:
        answers.print_steps(answer.tables["steps"])
        answers.print_exposure(answer.tables, load)
    answers.print_notes(answer.summary["notes"])


def _print_indices(summary: Mapping[str, Any], currency: str) -> None:
    before, after, out = summary["before"], summary["after"], ", ".join(summary["taken_out"])
    print_table(
        f"If {out} stayed out for a year" if out else "",
        ["Index", "Before", "After", "Change"],
        [
            (words, before[key], after[key], after[key] - before[key])
            for key, words in (INDEX_LABELS | {"risk": f"Risk, {currency} a year"}).items()
            if known_index(before, key) is not None
        ],
    )


def _print_window(window: Mapping[str, Any], currency: str, profiled: bool) -> None:
    level = window["load_level"]
    usual = "at the profiles' load for those dates" if profiled else "at the year's range of loads"
    load = f"at {100 * level:g} % of peak load" if level else usual
    say(
        f"From {window['start']:%Y-%m-%d %H:%M} to {window['end']:%Y-%m-%d %H:%M}, "
        f"{window['days']:.3g} days {load}."
    )
    if window["also_out"]:
        say(f"Also out then, by the log: {', '.join(window['also_out'])}")
    if not window["most_exposed"]:
        say("No load point is noticeably more exposed.\n")
        return
    print_table(
        "",
        ["In those days", "With the outage", "Without"],
        [
            (
                f"Chance of an interruption at {window['most_exposed']}, %",
                100 * window["chance"],
                100 * window["normal_chance"],
            ),
            ("Energy at risk, MWh", window["energy_at_risk_mwh"], window["normal_energy_at_risk_mwh"]),
            (f"Added risk, {currency}", window["added_risk"], None),
        ],
    )
