"""The cron lines that Prefect reads as the classic cron does. A check cannot wait to import Prefect."""

import re
from datetime import datetime

from cronsim import CronSim, CronSimError

_LAST_VALUES = ("59", "23", "31", "12|dec")


def check_cron(line: str) -> str:
    """The line, or a `ValueError` that says what to write instead."""
    fields = line.lower().split()
    if len(fields) != 5:
        raise ValueError('needs five fields, as in "30 2 * * *"')
    try:
        CronSim(line, datetime.now())
        CronSim(" ".join([*fields[:4], "*"]), datetime.now())  # The day must exist, whatever the weekday.
    except CronSimError as failure:
        raise ValueError(f'is not a schedule such as "30 2 * * *" ({failure})') from failure
    if cause := _disagreement(fields):
        raise ValueError(f"would not run when it says: {cause}")
    return line


def _disagreement(fields: list[str]) -> str:
    day, weekday = fields[2], fields[4]
    if "w" in day or re.search(r"l(,|$)", weekday):
        return 'Prefect knows neither "LW" nor the last of a weekday, such as "5L"'
    if same := re.search(r"\b0*(\w+)-0*\1\b", " ".join(fields)):
        return f'Prefect reads "{same[0]}" as every value; write "{same[1]}"'
    for field, last in zip(fields, (*_LAST_VALUES, r"\w+"), strict=True):
        if step := re.search(rf"(?:^|,)((?:{last})/\d+)", field):
            return f'Prefect reads the step "{step[1]}" otherwise; list the values, or give a range'
    if "#" in weekday and (day != "*" or not all("#" in part for part in weekday.split(","))):
        return 'Prefect cannot combine an nth weekday, such as "5#2", with other days'
    if "*" not in (day, weekday) and "*" in (day[0], weekday[0]):
        return "Prefect runs on either the day of the month or the weekday; leave one of them as *"
    return ""
