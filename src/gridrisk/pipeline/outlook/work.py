"""Planned work that falls on a bad day, and a better day for it."""

import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.outlook.rates import DailyRates
from gridrisk.pipeline.assessment import Assessment
from gridrisk.pipeline.decisions.states import Area
from gridrisk.pipeline.decisions.windows import assess_window
from gridrisk.pipeline.runner import Runner
from gridrisk.risk.operating.schedule import DAY, Period, schedule_of

_COLUMNS = ["id", "name", "start", "end", "times_normal", "added_risk", "better_start", "better_added_risk"]
_MOST_TRIES = 3


def work_on_bad_days(
    assessment: Assessment, rates: DailyRates, days: pd.DataFrame, runner: Runner
) -> pd.DataFrame:
    """A row for each booking that meets a day which is bad for the network, or under its own stations.

    `days` is the outlook's table of days. A better start keeps the hours and the length of the work, lies on
    good days with a whole forecast from tomorrow on, adds less risk, and may go ahead.
    """
    study, equipment = assessment.study, assessment.rates.equipment
    settings, tomorrow = study.settings, pd.Timestamp(study.as_of) + DAY
    rows = []
    for work, *_ in schedule_of(study).bookings()[: settings.whatif.most_outages]:
        if not (meets := rates.shares_of(work.start, work.end) > 0).any():
            continue
        items = equipment[equipment["id"].isin(work.out)]
        ratios = _times_normal(rates, equipment, items)
        is_bad = days["bad"].to_numpy(bool) | (ratios >= settings.outlook.bad_day_ratio)
        if not is_bad[meets].any():
            continue
        is_good, area = ~is_bad & days["whole_forecast"].to_numpy(bool), Area(assessment, work.out, runner)
        added_risk = assess_window(area, work, settings.whatif.load_level).summary["added_risk"]
        row = {
            "id": " + ".join(sorted(work.out)),
            "name": " + ".join(name for name in items["name"] if name),
            "start": work.start,
            "end": work.end,
            "times_normal": ratios[meets].max(),
            "added_risk": added_risk,
        }
        shifts = [day - work.start.normalize() for day in rates.dates if day >= tomorrow]
        moves = [Period(work.out, work.start + shift, work.end + shift) for shift in shifts]
        shares = {move: rates.shares_of(move.start, move.end) for move in moves}
        fitting = [move for move in moves if shares[move] @ is_good > 1 - 1e-9]
        for move in sorted(fitting, key=lambda move: shares[move] @ ratios)[:_MOST_TRIES]:
            window = assess_window(area, move, settings.whatif.load_level)
            if window.judgement.summary()["go_ahead"] and window.summary["added_risk"] <= added_risk:
                row |= {"better_start": move.start, "better_added_risk": window.summary["added_risk"]}
                break
        rows.append(row)
    times = dict.fromkeys(("start", "end", "better_start"), "datetime64[ns]")
    return pd.DataFrame(rows, columns=_COLUMNS).astype(times)


def _times_normal(rates: DailyRates, equipment: pd.DataFrame, items: pd.DataFrame) -> Floats:
    """By day, the faults under the stations of these items over those of an average day."""
    nearby = (
        equipment[equipment["weather_station"].isin(items["weather_station"])] if len(items) else equipment
    )
    ratios: Floats = rates.of(nearby).mean.sum(axis=0) / (rates.average_of(nearby).sum() or 1)
    return ratios
