"""The risk of an outage between two dates."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from gridrisk.base.tables import stacked
from gridrisk.pipeline.assessment import Assessment
from gridrisk.pipeline.decisions.answer import Answer
from gridrisk.pipeline.decisions.states import Area, WholeNetwork
from gridrisk.pipeline.runner import Runner
from gridrisk.risk.operating import exposure
from gridrisk.risk.operating.adjusting import at_load_level
from gridrisk.risk.operating.schedule import DAY, Period, coming_outages, periods_within
from gridrisk.risk.operating.seasons import month_weights

_HOUR = pd.Timedelta(hours=1)
_MOST_COMBINATIONS = 4


def assess_window(network: WholeNetwork, outage: Period, load_level: float | None) -> Answer:
    """The outage, set against the same dates without it. The log's other outages are in force in both."""
    others, notes = _other_outages(network, outage)
    loads = at_load_level(network.assessment.study.load_points, load_level)
    months, length_hours = month_weights(outage.start, outage.end), sum(others.values())

    def spell(out: frozenset[str], hours: float) -> tuple[exposure.State, pd.DataFrame, float]:
        return network.state(out, load_level), network.figures(out, load_level, months, length_hours), hours

    without = [spell(out, hours) for out, hours in others.items()]
    during = [spell(out | outage.out, hours) for out, hours in others.items()]
    pairs = [(before, after, hours) for (before, _, hours), (after, *_) in zip(without, during, strict=True)]

    lost = [
        (after.unfed[~after.unfed["id"].isin(before.unfed["id"])], hours) for before, after, hours in pairs
    ]
    assets = network.assessment.rankings.assets
    tables = {
        "unfed": _worst((table for table, _ in lost), ["id"], "cost_per_day"),
        "single_points": _worst(
            (exposure.new_single_points(b, a, assets) for b, a, _ in pairs), ["id"], "peak_mw"
        ),
        "overloads": _worst((exposure.new_overloads(b, a) for b, a, _ in pairs), ["outage", "id"], "flow_mw"),
    }
    normal, raised = (exposure.over_window(spells, loads) for spells in (without, during))
    tables = {"exposed": exposure.exposed_loads(loads, normal, raised)} | tables
    summary = {
        "start": outage.start,
        "end": outage.end,
        "days": (outage.end - outage.start) / DAY,
        "also_out": sorted(frozenset().union(*others)),
        "isolated": sorted({name for b, a, _ in pairs for name in set(a.isolated) - set(b.isolated)}),
        "closed": sorted({name for b, a, _ in pairs for name in set(a.closed) - set(b.closed)}),
        "unfed_customers": float(tables["unfed"]["customers"].sum()),
        "unfed_mw": float(tables["unfed"]["load_mw"].sum()),
        "unfed_energy_mwh": float(sum(table["load_mw"].sum() * hours for table, hours in lost)),
        **exposure.window_summary(tables["exposed"]),
        "new_single_points": len(tables["single_points"]),
        "overloads": len(tables["overloads"]),
    }
    _add_lone_loads(summary, tables["unfed"][~tables["unfed"]["id"].isin(loads["id"])])
    return Answer(summary | {"notes": notes}, tables)


def assess_planned(assessment: Assessment, runner: Runner) -> Answer | None:
    """Each planned outage of the coming weeks; None if the log has none."""
    study, settings = assessment.study, assessment.study.settings.whatif
    coming = [] if study.outages.empty else coming_outages(study)
    if not coming[: settings.most_outages]:
        return None
    names = study.equipment.set_index("id")["name"]
    rows, answers, notes = [], [], []
    for number, outage in enumerate(coming[: settings.most_outages], 1):
        area, ids = Area(assessment, outage.out, runner), sorted(outage.out)
        answers.append(assess_window(area, outage, settings.load_level))
        row = dict(answers[-1].summary)
        notes += [*row.pop("notes"), *area.notes()]
        for key in ("also_out", "isolated", "closed"):
            row |= {key: ", ".join(row[key]), f"{key}_ids": tuple(row[key])}
        name = " + ".join(names.get(item, "") or item for item in ids)
        rows.append({"number": number, "id": " + ".join(ids), "name": name} | row | {"ids": tuple(ids)})
    if len(rows) < len(coming):
        notes.append(
            f"{len(coming) - len(rows):,} later outages are not shown; whatif.most_outages shows more."
        )
    tables = {"planned_outages": pd.DataFrame(rows)}
    for kind in ("single_points", "overloads"):
        parts = [answer.tables[kind].assign(number=number) for number, answer in enumerate(answers, 1)]
        tables[f"planned_{kind}"] = stacked(parts)[["number", *answers[0].tables[kind].columns]]
    summary = {"count": len(rows), "days_ahead": settings.days_ahead, "notes": list(dict.fromkeys(notes))}
    return Answer(summary, tables)


def _other_outages(network: WholeNetwork, outage: Period) -> tuple[dict[frozenset[str], float], list[str]]:
    """For each combination of other outages nearby, its hours within the window."""
    study = network.assessment.study
    tables = (study.sources, network.assessment.rates.equipment)
    repair_hours = pd.concat([table.set_index("id")["repair_hours"] for table in tables if len(table)])
    hours: dict[frozenset[str], float] = {}
    for period in periods_within(
        study, repair_hours[~repair_hours.index.duplicated("last")], outage.start, outage.end
    ):
        out = frozenset(name for name in period.out - outage.out if name in network.nearby_ids)
        hours[out] = hours.get(out, 0.0) + (period.end - period.start) / _HOUR
    if len(hours) <= _MOST_COMBINATIONS:
        return hours, []
    note = "So many other outages begin or end in a window that all are taken to last throughout it."
    return {frozenset().union(*hours): sum(hours.values())}, [note]


def _add_lone_loads(summary: dict[str, Any], lone: pd.DataFrame) -> None:
    """Taking out an asset without nodes cuts its `load_at_risk_mw` for certain."""
    if lone["load_mw"].sum() > 0:
        summary |= {"most_exposed": lone["id"].iloc[0], "chance": 1.0, "normal_chance": float("nan")}
        summary["energy_at_risk_mwh"] += float(lone["load_mw"].sum()) * 24 * summary["days"]
        summary["added_risk"] += float(lone["cost_per_day"].sum()) * summary["days"]


def _worst(tables: Iterable[pd.DataFrame], keys: list[str], size: str) -> pd.DataFrame:
    """Of the rows with the same keys, the largest, in the order in which they come."""
    table = stacked(list(tables))
    largest = table.sort_values(size, ascending=False, kind="stable").drop_duplicates(keys)
    return largest.sort_index().reset_index(drop=True)
