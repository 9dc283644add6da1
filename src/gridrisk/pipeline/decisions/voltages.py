"""The voltages of the whole network while some things are out."""

from collections.abc import Callable
from functools import cache

from gridrisk import supply
from gridrisk.risk.operating.adjusting import Loading
from gridrisk.risk.operating.voltage_check import VoltageCheck, check_voltages, voltages_of, why_unchecked
from gridrisk.study import Study
from gridrisk.voltage import Voltages


class VoltageChecker:
    """Far feeders count in full here: an outage in the meshed network lowers their voltages too."""

    def __init__(
        self,
        study: Study,
        operate: Callable[[frozenset[str]], supply.Operated],
        loaded: Callable[[Loading], Study],
    ) -> None:
        """`operate` gives the whole network without some items, and `loaded` the study under a loading."""
        self._study, self._loaded = study, loaded
        self._operated, self._voltages = cache(operate), cache(self._solve)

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
        return voltages_of(study, left.equipment, loads, left.sources)
