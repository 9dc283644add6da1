"""The voltages of the whole network while some things are out."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import pandas as pd

from gridrisk import supply
from gridrisk.pipeline.executors import Step
from gridrisk.pipeline.runner import Runner, cached
from gridrisk.risk.operating.adjusting import Loading
from gridrisk.risk.operating.voltage_check import VoltageCheck, check_voltages, why_unchecked
from gridrisk.study import Study
from gridrisk.voltage import Voltages, find_voltages
from gridrisk.voltage.extremes import electrical_columns

_VOLTAGES = Step("find-voltages", find_voltages)


def voltages_of(
    study: Study, equipment: pd.DataFrame, load_points: pd.DataFrame, sources: pd.DataFrame, runner: Runner
) -> Voltages:
    """The voltages of these tables at the study's own nodes, not at the dead ends of opened switches."""
    tables = electrical_columns(equipment, load_points, sources)
    with runner.active():
        found = cached(_VOLTAGES, *tables, study.hours, study.settings.voltage)
    own = study.equipment[["from_node", "to_node", "third_node"]].to_numpy().ravel()
    return replace(found, nodes=found.nodes[found.nodes.index.isin(own)])


class VoltageChecker:
    """Far feeders count in full here: an outage in the meshed network lowers their voltages too."""

    def __init__(
        self,
        study: Study,
        operate: Callable[[frozenset[str]], supply.Operated],
        loaded: Callable[[Loading], Study],
        runner: Runner,
    ) -> None:
        """`operate` gives the whole network without some items, and `loaded` the study under a loading."""
        self._study, self._loaded, self._runner = study, loaded, runner
        self._operated, self._voltages = operate, cache(self._solve)

    def check(self, out: frozenset[str], others: frozenset[str], loading: Loading) -> VoltageCheck:
        """The voltages without `out`, set against those with it, while `others` are out anyway."""
        if unchecked := why_unchecked(self._study):
            return unchecked
        closed = set(self._operated(others | out).closed) - set(self._operated(others).closed)
        before, after = self._voltages(others, loading), self._voltages(others | out, loading)
        return check_voltages(before, after, self._study, out | closed)

    def _solve(self, out: frozenset[str], loading: Loading) -> Voltages:
        left, study = self._operated(out), self._loaded(loading)
        loads = study.load_points[~study.load_points["id"].isin(left.unfed)]
        return voltages_of(study, left.equipment, loads, left.sources, self._runner)
