"""What the commands `calibrate`, `backtest` and `trust` share."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from gridrisk.cli.output import print_table, say
from gridrisk.pipeline.decisions import Answer
from gridrisk.study import Study

INVENTED = "This log is invented, so agreement with it is no evidence. The figures only show the method."


def with_period(study: Study, first: datetime | None, last: datetime | None) -> Study:
    """The study with the period of its log as `--from` and `--to` state it."""
    stated = {name: day.date() for name, day in (("first_day", first), ("last_day", last)) if day}
    calibration = study.settings.calibration.model_copy(update=stated)
    return replace(study, settings=study.settings.model_copy(update={"calibration": calibration}))


def print_back_test(answer: Answer) -> None:
    """The totals, and how each ranking did."""
    summary, total = answer.summary, answer.summary["total"]
    earlier, later = summary["earlier"], summary["later"]
    if summary["invented"]:
        say(INVENTED + "\n")
    say(f"Fitted from {earlier['first_day']} to {earlier['last_day']}, and tested to {later['last_day']}.")
    say(f"In brackets: {100 * summary['confidence']:g} % intervals.\n")
    say(
        f"Later failures: {total['predicted']:,.0f} predicted ({total['low']:,.0f} to {total['high']:,.0f}), "
        f"{total['recorded']:,} recorded. The register's rates alone give {total['uncalibrated']:,.0f}.\n"
    )
    if daily := summary["daily"]:
        say(
            f"Day by day, with observed weather: {100 * daily['inside_share']:.0f} % "
            f"of {daily['count']:,} days lie inside the 90 % range.\n"
            f"Deviance explained against the season: {daily['deviance_explained']:.2f}. "
            f"Area under the ROC curve for the worst 2 % of days: {daily['worst_days_auc']:.2f}.\n"
        )
    if summary["unit"] is None:
        say("The later rows tell no assets, zones or feeders apart, so no ranking is scored.\n")
        return
    rows = [
        [
            row["ranking"].capitalize(),
            _interval(row, "share", ""),
            _interval(row, "gain", "+"),
            row["verdict"],
        ]
        for row in answer.tables["backtest_scores"].to_dict("records")
    ]
    headings = ["Ranked by", "Failures, %", "The prediction's gain, points", "The prediction is"]
    shown = len(headings) - summary["invented"]
    title = f"Later failures on the top tenth of {summary['units']:,} {summary['unit']}s"
    print_table(title, headings[:shown], (row[:shown] for row in rows))
    if summary["worst_km"]:
        share = _interval(summary["worst_km"], "share", "")
        say(f"Later failures on the worst tenth of kilometres, %: {share}. Chance gives 10.\n")


def _interval(row: Mapping[Any, Any], name: str, sign: str) -> str:
    value, low, high = (f"{100 * row[name + end]:{sign}.1f}" for end in ("", "_low", "_high"))
    return "" if "nan" in value else f"{value} ({low} to {high})"
