"""A stored run, assessed again and held in memory to answer what-ifs."""

import traceback
from dataclasses import replace
from datetime import date
from functools import lru_cache
from http import HTTPStatus

from gridrisk.pipeline.assessment import assess
from gridrisk.pipeline.cache import open_cache
from gridrisk.pipeline.decisions.answer import plain_answer
from gridrisk.pipeline.decisions.changes import judge_change
from gridrisk.pipeline.decisions.question import Question, answer_question
from gridrisk.pipeline.decisions.states import NOTHING, network_around
from gridrisk.pipeline.decisions.whatif import judge_undated
from gridrisk.pipeline.runner import Runner
from gridrisk.problems import InputError
from gridrisk.results.store import Store
from gridrisk.serving.replies import Reply, refusal, refusal_of, reply
from gridrisk.study import parse_study

_MOST_KEPT, _KEPT_ASSETS = 6, 20_000  # The work on so many questions is kept, for so many assets in all.


class HeldRun:
    """It reads the run's own copy of the input, so an edit counts only once it has been run."""

    def __init__(self, store: Store, run_id: str, as_of: date) -> None:
        self._summary, cache = store.summary(run_id), open_cache(store)
        study = parse_study(store.inputs(run_id), as_of, self._summary["name"])
        runner = Runner(cache=cache)
        self._assessment = assess(study, runner)
        # What most answers build on: an area and its voltages, with everything in service and as it is today.
        judge_undated(network_around(self._assessment, NOTHING, runner), NOTHING)
        judge_change(study, self._assessment, runner)
        kept = min(_MOST_KEPT, _KEPT_ASSETS // (len(study.equipment) or 1))
        self._cache_for = lru_cache(kept)(lambda question_text: cache.copy())

    def answer(self, question: Question) -> Reply:
        """Each question has its own copy of the cache. Only the last few are kept, so memory stays level."""
        cache = self._cache_for(repr(replace(question, yearly=True)))  # The page asks without, then with.
        runner = Runner(cache=cache, known=self._assessment)
        try:
            return reply(
                plain_answer(answer_question(question, self._assessment.study, runner, self._summary))
            )
        except InputError as refused:
            return refusal_of(refused.problems)
        except Exception as failure:
            traceback.print_exc()
            message = f"The what-if failed. {type(failure).__name__}: {failure}"
            return refusal(HTTPStatus.INTERNAL_SERVER_ERROR, "failed", message)
