"""Rows of the log that the register contradicts, or cannot place."""

import numpy as np
import pandas as pd

from gridrisk.feeders import TracedFeeders, trace_feeders
from gridrisk.problems import Problem, warning
from gridrisk.reading.suggestions import Suggester
from gridrisk.reading.text import quote
from gridrisk.record.log import interpret_rows
from gridrisk.record.naming import DEVICE, ITEM, PROTECTIVE_TYPES
from gridrisk.record.steps import newly_interrupted
from gridrisk.study import Study

_CLEARLY_MORE = 1.5
_RARE = 0.05
_MOST_LISTED = 20
_MOST_STEPS = 25


def check_log(study: Study) -> list[Problem]:
    """Warnings about the log's names, customers and events."""
    if study.outages.empty:
        return []
    traced = trace_feeders(study.equipment, study.load_points, study.sources)
    rows = interpret_rows(study, traced)
    return [*_contradictions(study, traced, rows), *_unknown_names(study, traced, rows), *_wide_events(rows)]


def _contradictions(study: Study, traced: TracedFeeders, rows: pd.DataFrame) -> list[Problem]:
    """A fuse that operates cuts off the customers behind it; one that fails also trips the device above.

    A row contradicts the setting if its customers are nearer, by ratio, to the other reading's. A device that
    can fail passively, by opening, explains such rows while they are rare.
    """
    if not (study.load_points["customers"] > 1).any():
        return []
    counts = _customers_at_devices(study, traced)
    failures = (rows["leads"] & ~rows["planned"]).sum()
    rows = rows.assign(
        logged=newly_interrupted(rows).groupby(rows["failure"]).transform("sum"), device=study.outages["id"]
    )
    rows = rows[rows["leads"] & ~rows["planned"] & (rows["logged"] > 0)].join(
        counts, on="device", how="inner"
    )
    rows = rows[rows["above"] >= _CLEARLY_MORE * rows["behind"]]
    few = rows["logged"] <= np.sqrt(rows["behind"].clip(lower=1) * rows["above"])
    if study.settings.log.id_means == "failed":
        wrong = rows[few & (rows["names"] == ITEM)]
        if len(wrong) < _RARE * failures:
            equipment = study.equipment
            passive = equipment["active_failure_rate_per_year"] < equipment["failure_rate_per_year"]
            wrong = wrong[~wrong["device"].isin(equipment["id"][passive])]
        text = (
            "says {logged:,.0f}, but a failure of {name} itself cuts off {above:,.0f} in the network, and "
            '{behind:,.0f} lie behind it; if `id` is the device that operated, set id_means = "operated" '
            "under [log]"
        )
    else:
        wrong = rows[~few & (rows["names"] == DEVICE) & (rows["operated_device"] == rows["device"])]
        text = (
            "says {logged:,.0f}, but only {behind:,.0f} lie behind {name}, and a failure of the device "
            'cuts off {above:,.0f}; check the row, or id_means = "operated" under [log]'
        )
    wrong = wrong.sort_values(["still_out", "start"], ascending=False)
    messages = [
        text.format(name=quote(row["device"]), logged=row["logged"], above=row["above"], behind=row["behind"])
        for row in wrong.head(_MOST_LISTED).to_dict("records")
    ]
    return _listed("customers-contradict-id", wrong, "customers", messages)


def _customers_at_devices(study: Study, traced: TracedFeeders) -> pd.DataFrame:
    """By breaker or fuse: the customers `behind` it, and those behind the device or substation `above` it."""
    zones = traced.zones.set_index("id")
    own = study.load_points["customers"].groupby(traced.load_points["zone"]).sum()
    behind = own.reindex(["", *zones.index], fill_value=0.0).to_dict()
    for zone, parent in reversed(list(zones["parent"].items())):
        behind[parent] += behind[zone]
    zones = zones.assign(behind=zones.index.map(behind), above=zones["parent"].map(behind))
    heads = zones[zones["parent"] == ""]
    zones.loc[heads.index, "above"] = heads.groupby("substation")["behind"].transform("sum")
    devices = study.equipment["id"][study.equipment["type"].isin(PROTECTIVE_TYPES)]
    return (
        zones[zones["device"].isin(devices)]
        .drop_duplicates("device")
        .set_index("device")[["behind", "above"]]
    )


def _unknown_names(study: Study, traced: TracedFeeders, rows: pd.DataFrame) -> list[Problem]:
    """Each device and feeder that the register lacks, once. A register without feeders is not asked."""
    if traced.feeders.empty:
        return []
    ids = [*study.equipment["id"], *study.retired["id"]]
    problems = []
    for column, known, logged in (
        ("operated_device", ids, study.outages["operated_device"]),
        ("feeder", [*traced.feeders["id"], *ids], rows["feeder"]),
    ):
        unknown = rows.assign(name=logged)[(logged != "") & ~logged.isin(known)].drop_duplicates("name")
        suggester = Suggester(np.array(known, object))
        names = unknown["name"].head(_MOST_LISTED)
        messages = [f"{quote(name)} is not in the register{suggester.hint(name)}" for name in names]
        problems += _listed("unknown-id", unknown, column, messages)
    return problems


def _wide_events(rows: pd.DataFrame) -> list[Problem]:
    rows = rows.assign(steps=rows.groupby("failure")["start"].transform("size"))
    wide = rows[rows["leads"] & ~rows["planned"] & (rows["event"] != "") & (rows["steps"] > _MOST_STEPS)]
    messages = [
        f"{quote(event)} joins {steps:,} rows into one failure; if the column names storms or kinds of "
        "event, list it under `ignore` in a mapping"
        for event, steps in zip(wide["event"].head(_MOST_LISTED), wide["steps"], strict=False)
    ]
    return _listed("wide-event", wide, "event", messages)


def _listed(code: str, rows: pd.DataFrame, column: str, messages: list[str]) -> list[Problem]:
    """A warning for each of the first rows, and one that counts the rest."""
    problems = [
        warning(code, message, file, int(row), column)
        for message, file, row in zip(messages, rows["file"], rows["row"], strict=False)
    ]
    if more := len(rows) - len(messages):
        problems.append(
            warning(code, f"{more:,} more rows are like this", rows["file"].iloc[-1], None, column)
        )
    return problems
