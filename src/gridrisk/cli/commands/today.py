"""`gridrisk today`."""

from gridrisk.cli.options import AsOfOption, OutOption, StudyArgument, day_of, results_folder
from gridrisk.cli.output import JsonFlag, print_json, say


def command(
    study: StudyArgument, out: OutOption = None, as_of: AsOfOption = None, as_json: JsonFlag = False
) -> None:
    """Show what the log's open outages expose, and which repair removes most risk. Stores nothing."""
    from gridrisk.cli import answers
    from gridrisk.pipeline.decisions import assess_today

    parsed, runner = answers.open_study(study, results_folder(study, out), day_of(as_of, study))
    answer = assess_today(answers.assess_and_warn(parsed, runner), runner)
    if answer is None:
        if as_json:
            print_json({"out": [], "lowest_voltage_pu": None, "tables": {}})
        else:
            say(f"No outage of an asset or a source is logged for {parsed.as_of}.")
        return
    if as_json:
        answers.print_answer(answer)
        return

    today, tables, money = answer.summary, answer.tables, f"{parsed.settings.currency} a day"
    when = f"at {today['at'].replace('T', ' ')}" if today["at"] else f"on {parsed.as_of}"
    say(f"Out {when}: {', '.join(today['out']) or 'nothing'}")
    answers.print_switching(today)
    say(f"{today['unfed_customers']:,.0f} customers and {today['unfed_mw']:.3g} MW are without supply.")
    say(today["voltage"])
    say(
        f"Risk is {today['risk_per_day']:,.0f} {money}; "
        f"at this season it is normally {today['normal_risk_per_day']:,.0f}.\n"
    )
    headings = {
        "order": "Order",
        "id": "Id",
        "since": "Out since",
        "customers_restored": "Customers restored",
    }
    answers.print_rows(
        "Repairs", tables["today_repairs"], headings | {"risk_removed_per_day": f"Removes, {money}"}, 30
    )
    logged = {"since": "Out since", "feeder": "Feeder", "operated_device": "Device", "customers": "Customers"}
    answers.print_rows("Open as logged", tables["today_logged"], logged, 30)
    events = {"time": "Time", "id": "Id", "event": "Its outage", "cause": "Cause"}
    answers.print_rows("Starts and ends on the day", tables["today_events"], events, 30)
    answers.print_exposure({name.removeprefix("today_"): table for name, table in tables.items()})
    answers.print_notes(today["notes"])
