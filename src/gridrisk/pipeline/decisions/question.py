"""A what-if as the command line and the served page put it, so that both get the same answer."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from gridrisk.pipeline.decisions.answer import Answer
from gridrisk.pipeline.decisions.whatif import Edits, parse_edits, what_if
from gridrisk.pipeline.runner import Runner
from gridrisk.problems import InputError, Problem
from gridrisk.results.store import file_digests
from gridrisk.study import Study, edit_study


@dataclass(frozen=True)
class Question:
    """What to take out and when, and which cells to change."""

    take_out: tuple[str, ...]
    window: tuple[datetime, datetime] | None
    edits: Edits
    load_level: float | None
    yearly: bool = True
    """Whether an outage gets the yearly indices too."""


def parse_question(
    take_out: Sequence[str],
    first: str | None,
    last: str | None,
    edits: Sequence[str],
    load_level: float | None,
    yearly: bool = True,
) -> Question:
    """The question from its texts. Whether the study has those ids is not yet checked."""
    return Question(tuple(take_out), _window(first, last), parse_edits(edits), load_level, yearly)


def answer_question(
    question: Question,
    study: Study,
    runner: Runner,
    stored: dict[str, Any] | None,
    against: Study | None = None,
) -> Answer:
    """The answer of `what_if`, with the id of the `stored` run if that read the same files as `study`."""
    answer = what_if(
        study,
        edit_study(against or study, question.edits) if question.edits else against,
        question.take_out,
        question.window,
        load_level=question.load_level,
        yearly=question.yearly,
        runner=runner,
        stored=stored,
    )
    run_id = stored["run_id"] if stored and stored["inputs"] == file_digests(study.files) else None
    return Answer(answer.summary | {"run_id": run_id, "as_of": study.as_of}, answer.tables)


def _window(first: str | None, last: str | None) -> tuple[datetime, datetime] | None:
    if first is None and last is None:
        return None
    if first is None or last is None:
        raise InputError(Problem("bad-window", "give both --from and --to, or neither"))
    return _moment(first, "--from", 0), _moment(last, "--to", 1)


def _moment(text: str, flag: str, days_after: int) -> datetime:
    """A bare date counts from its start for `--from`, and to its end for `--to`."""
    for form, days in (("%Y-%m-%d", days_after), ("%Y-%m-%d %H:%M", 0), ("%Y-%m-%d %H:%M:%S", 0)):
        try:
            return datetime.strptime(text.strip().replace("T", " "), form) + timedelta(days=days)
        except (ValueError, OverflowError):
            continue
    raise InputError(
        Problem("bad-date", f'"{text}" is not a date like 2027-03-01 or 2027-03-01T08:00', column=flag)
    )
