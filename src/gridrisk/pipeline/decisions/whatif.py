"""A study set against a changed one."""

from collections.abc import Collection, Iterable, Iterator
from datetime import datetime
from typing import Any

import pandas as pd

from gridrisk.pipeline.assessment import assess
from gridrisk.pipeline.decisions.answer import Answer
from gridrisk.pipeline.decisions.changes import judge_change
from gridrisk.pipeline.decisions.states import NOTHING, FeederArea, WholeNetwork, network_around
from gridrisk.pipeline.decisions.windows import assess_window
from gridrisk.pipeline.digest import code_version
from gridrisk.pipeline.runner import Runner
from gridrisk.problems import InputError, Problem, refuse_errors
from gridrisk.reading.text import did_you_mean, quote
from gridrisk.results.store import file_digests
from gridrisk.risk.operating.exposure import new_curtailment, without_gains
from gridrisk.risk.operating.schedule import DAY, Period, schedule_of
from gridrisk.risk.operating.verdict import Judgement, Reason, conditions, reasons_of, risk_reasons
from gridrisk.study import Study

Edits = dict[tuple[str | None, str, str], str]
_TABLES = ("equipment", "load_points", "sources", "substations")
_LONGEST_DAYS = 366
_FIRST_YEAR, _LAST_YEAR = 1900, 2200


def what_if(
    study: Study,
    changed: Study | None = None,
    take_out: Collection[str] = (),
    window: tuple[datetime, datetime] | None = None,
    *,
    load_level: float | None = None,
    yearly: bool = True,
    runner: Runner | None = None,
    stored: dict[str, Any] | None = None,
) -> Answer:
    """The indices of `study` as `before`, and as `after` those of `changed` with `take_out` removed.

    The summary also has the verdict (`go_ahead`, `verdict`, `reasons`) and `lowest_voltage_pu`.
    With a `window`, the summary has the chance of an interruption in it and the tables describe those
    dates. `stored` is the summary of an earlier run, which gives `before` if it had the same input.
    Without `yearly`, an outage's `after` is None. That saves the search for double overloads and triple cuts.
    """
    runner, out, subject = runner or Runner(), frozenset(take_out), changed or study
    refuse_errors([*_unknown_ids(subject, out), *_bad_window(out, window, load_level)])
    assessment = assess(subject, runner)
    before = after = assessment.rankings.system
    if changed is not None:
        before = (
            stored["system"]
            if stored and _is_run_of(stored, study)
            else assess(study, runner).rankings.system
        )
    summary: dict[str, Any] = {"before": before, "after": after, "taken_out": sorted(out), "window": None}
    summary |= {"warnings": [str(problem) for problem in assessment.warnings], "notes": []}
    if not out:
        found = judge_change(study, assessment, runner)
        found.reasons.extend(risk_reasons(before["risk"], after["risk"], study.settings.currency))
        return Answer(summary | found.summary(), found.all_tables())

    network = network_around(assessment, out, runner)
    summary["after"] = _yearly_indices(network, out) if yearly else None
    summary |= network.switched(out)
    if window is None:
        found = judge_undated(network, out)
        summary["notes"] = network.notes() if isinstance(network, FeederArea) else []
    else:
        load_level = load_level or subject.settings.whatif.load_level
        dated = assess_window(
            network, Period(out, pd.Timestamp(window[0]), pd.Timestamp(window[1])), load_level
        )
        found = dated.judgement
        found.reasons.extend(_past_dates(subject, window[1]))
        summary["window"] = dated.summary | {"load_level": load_level} | found.voltage.summary()
        summary["notes"] = [*network.notes(), *dated.notes]
    if changed is not None:
        stops = [each for each in judge_change(study, assessment, runner).reasons if each.weight == "stop"]
        found = found._replace(reasons=[*stops, *found.reasons])
    return Answer(summary | found.summary(), found.all_tables())


def _yearly_indices(network: WholeNetwork, out: frozenset[str]) -> dict[str, float]:
    indices, state = network.indices_as_run(out), network.state(out)
    if len(state.unfed) or len(new_curtailment(network.state(NOTHING), state)):
        return without_gains(network.assessment.rankings.system, indices, state.unfed)
    return indices


def _past_dates(study: Study, end: datetime) -> Iterator[Reason]:
    """A mistyped year would otherwise pass, and miss the outages that are booked for the dates meant."""
    if end <= pd.Timestamp(study.as_of):
        yield Reason("caution", "past-dates", f"These dates lie before {study.as_of}: check the year.")


def judge_undated(network: WholeNetwork, out: frozenset[str]) -> Judgement:
    """Without dates the rest is taken to be in service, and what is out today can become a condition."""
    found = network.findings(out)
    reasons = reasons_of(found)
    out_today = schedule_of(network.assessment.study).out_today()["id"]
    if others := (frozenset(out_today) & network.nearby_ids) - out:
        reasons += conditions(sorted(others), reasons, reasons_of(network.findings(out, others)))
    return Judgement(reasons, found.voltage, found.tables() | {"steps": network.steps(out)})


def parse_edits(texts: Iterable[str]) -> Edits:
    """The edits of `edit_study`, from texts of the form `ID.COLUMN=VALUE` or `TABLE:ID.COLUMN=VALUE`."""
    edits: Edits = {}
    problems = []
    for text in texts:
        # An id may hold either sign: the value starts at the first "=" that follows a column's name.
        place = next((at for at, sign in enumerate(text) if sign == "=" and "." in text[1:at]), -1)
        item, _, column = text[: max(place, 0)].rpartition(".")
        table, colon, rest = item.partition(":")
        key = (table, rest, column.strip()) if colon and table in _TABLES else (None, item, column.strip())
        if not item or not column:
            problems.append(Problem("bad-edit", f"{quote(text)} is not ID.COLUMN=VALUE", column="--set"))
        elif edits.setdefault(key, text[place + 1 :]) != text[place + 1 :]:
            problems.append(Problem("bad-edit", f"{item}.{column} is given two values", column="--set"))
    if problems:
        raise InputError(problems)
    return edits


def _is_run_of(stored: dict[str, Any], study: Study) -> bool:
    same = {
        "inputs": file_digests(study.files),
        "as_of": study.as_of.isoformat(),
        "code_version": code_version(),
    }
    return all(stored.get(key) == value for key, value in same.items())


def _unknown_ids(study: Study, out: frozenset[str]) -> Iterator[Problem]:
    known = [*study.equipment["id"].tolist(), *study.sources["id"].tolist()]
    for name in sorted(out.difference(known)):
        message = f"{quote(name)} is neither equipment in service nor a source{did_you_mean(name, known)}"
        yield Problem("unknown-id", message, column="--take-out")


def _bad_window(
    out: frozenset[str], window: tuple[datetime, datetime] | None, load_level: float | None
) -> Iterator[Problem]:
    if load_level is not None and not 0 < load_level <= 2:
        yield Problem(
            "bad-load-level", "must be a share of the peak, above 0 and at most 2", column="--load-level"
        )
    if window is None:
        if load_level is not None:
            yield Problem("bad-window", "needs --from and --to", column="--load-level")
    elif not out:
        yield Problem("bad-window", "needs something to take out, with --take-out", column="--from")
    elif not all(_FIRST_YEAR <= time.year <= _LAST_YEAR for time in window):
        yield Problem(
            "bad-window", f"must lie between {_FIRST_YEAR} and {_LAST_YEAR}", column="--from and --to"
        )
    elif window[1] <= window[0]:
        yield Problem("bad-window", "must not lie before --from", column="--to")
    elif window[1] - window[0] > _LONGEST_DAYS * DAY:
        yield Problem("bad-window", f"must lie within {_LONGEST_DAYS} days of --from", column="--to")
