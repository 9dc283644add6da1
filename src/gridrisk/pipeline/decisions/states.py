"""Analysing the network afresh while some things are out."""

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import pandas as pd

from gridrisk import supply
from gridrisk.base.arrays import Floats
from gridrisk.pipeline.assessment import Assessment
from gridrisk.pipeline.network import Network, analyse_network
from gridrisk.pipeline.runner import Runner
from gridrisk.risk.operating import exposure
from gridrisk.risk.operating.adjusting import at_load_level, with_fewer_lines, within_window
from gridrisk.risk.operating.area import area_around
from gridrisk.risk.operating.exposure import State
from gridrisk.risk.operating.losses import single_losses
from gridrisk.risk.operating.seasons import seasonal_rates
from gridrisk.risk.ranking import asset_risks, system_indices
from gridrisk.risk.rates import RatedEquipment
from gridrisk.study import Study

NOTHING: frozenset[str] = frozenset()


class _Remainder(NamedTuple):
    """What is left of a network while some things are out."""

    study: Study
    """With the load points and sources that are left."""
    equipment: RatedEquipment
    network: Network
    unfed: tuple[str, ...] = ()
    isolated: tuple[str, ...] = ()
    closed: tuple[str, ...] = ()


class WholeNetwork:
    """A network in any state of outage, with every load at `load_level` of its peak if that is given.

    Except in `indices_as_run`, overloads are sought after one further failure; those after two are the run's.
    """

    def __init__(self, assessment: Assessment, ids: Collection[str], runner: Runner) -> None:
        self.assessment, self.runner, self._ids = assessment, runner, ids
        self._remainders: dict[tuple[frozenset[str], float | None], _Remainder] = {}
        self._remainders[NOTHING, None] = self._normal()

    def indices_as_run(self, out: frozenset[str]) -> dict[str, float]:
        """The indices that a run of the study without `out` would give."""
        rates, study = self.assessment.rates, self.assessment.study
        left = self._without(self._remainders[NOTHING, None]._replace(study=study), out)
        self._remainders[out, None] = _lighter(left)
        rated = with_fewer_lines(left.equipment, study, rates.solved_designs, rates.climate.thunder_days)
        return self._indices(out, left, rated, list_cuts=True)

    def state(self, out: frozenset[str], load_level: float | None = None) -> State:
        """How the network is operated without `out`."""
        study, equipment, network, _, isolated, closed = self._remainder(out, load_level)
        tables = (equipment, study.load_points, study.sources)
        losses = partial(single_losses, network.structure, network.capacity, tables, study.settings.supply)
        unfed = self._unfed(out, load_level)
        return State(study.load_points, unfed, isolated, closed, network.capacity, losses)

    def figures(
        self, out: frozenset[str], load_level: float | None, months: Floats, hours: float
    ) -> pd.DataFrame:
        """Each load point's interruptions and hours, at a yearly rate, in so long a window."""
        left = self._remainder(out, load_level)
        study, equipment = within_window(left.study, self._dated(left.equipment, months), hours)
        found = left.network.evaluate(study, equipment, list_cuts=False).load_points
        ids = self.assessment.study.load_points["id"]
        return (self._unseen + exposure.load_figures(found, ids)).clip(lower=0)

    @cached_property
    def nearby_ids(self) -> frozenset[str]:
        """The items whose outages may matter to this one."""
        return frozenset([*self._area[0]["id"].tolist(), *self.assessment.study.sources["id"].tolist()])

    def notes(self) -> list[str]:
        """What the figures leave out."""
        if self._remainders[NOTHING, None].network.capacity.curtailments is None:
            return []
        return [
            "Overloads are sought with the outage alone and with one further failure. "
            "Those after two failures are taken to be as they normally are."
        ]

    @cached_property
    def _unseen(self) -> pd.DataFrame:
        """By load point, the run's yearly interruptions and hours that the states leave out."""
        study, equipment, network, *_ = self._remainder(NOTHING)
        lighter = network.evaluate(study, equipment, list_cuts=False)
        tables = (self.assessment.supply.load_points, lighter.load_points)
        run, seen = (exposure.load_figures(table, study.load_points["id"]) for table in tables)
        return run - seen

    def _normal(self) -> _Remainder:
        return _lighter(
            _Remainder(self.assessment.study, self.assessment.rates.equipment, self.assessment.network)
        )

    @cached_property
    def _area(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        study = self.assessment.study
        tables = (self.assessment.rates.equipment, study.load_points, study.sources)
        return area_around(*tables, self._ids, study.settings.whatif.area_assets)

    def _remainder(self, out: frozenset[str], load_level: float | None = None) -> _Remainder:
        if (out, None) not in self._remainders:
            self._remainders[out, None] = self._without(self._remainders[NOTHING, None], out)
        if (out, load_level) not in self._remainders:
            left = self._remainders[out, None]
            study = replace(left.study, load_points=at_load_level(left.study.load_points, load_level))
            with self.runner.active():
                network = left.network.with_loads_of(study, left.equipment)
            self._remainders[out, load_level] = left._replace(study=study, network=network)
        return self._remainders[out, load_level]

    def _without(self, whole: _Remainder, out: frozenset[str]) -> _Remainder:
        tables = (whole.equipment, whole.study.load_points, whole.study.sources)
        left = supply.take_out(*tables, out, whole.study.settings.supply, structure=whole.network.structure)
        study = replace(whole.study, load_points=left.load_points, sources=left.sources)
        gone = _ids(whole.equipment, whole.study.sources) - _ids(left.equipment, left.sources)
        analysed = self._analysed(study, RatedEquipment(left.equipment), whole.network)
        return analysed._replace(unfed=left.unfed, isolated=tuple(sorted(gone - out)), closed=left.closed)

    def _analysed(self, study: Study, equipment: RatedEquipment, like: Network) -> _Remainder:
        with self.runner.active():
            return _Remainder(study, equipment, analyse_network(study, equipment, like))

    def _unfed(self, out: frozenset[str], load_level: float | None = None) -> pd.DataFrame:
        study, equipment, *_ = self._remainders[NOTHING, None]
        loads = study.load_points[study.load_points["id"].isin(self._remainder(out).unfed)]
        lone = equipment[~equipment["in_network"] & equipment["id"].isin(out)]
        return exposure.unfed_table(at_load_level(loads, load_level), lone, study.settings.cost_per_mwh)

    def _dated(self, equipment: RatedEquipment, months: Floats) -> RatedEquipment:
        """On known dates the rates are the season's, and only the log's work is under way."""
        stations, settings = self.assessment.rates.climate.weather.stations, self.assessment.study.settings
        seasonal = seasonal_rates(equipment, stations, settings, months)
        return RatedEquipment(seasonal.assign(maintenance_rate_per_year=0.0))

    def _indices(
        self, out: frozenset[str], left: _Remainder, rated: RatedEquipment, list_cuts: bool = False
    ) -> dict[str, float]:
        supplied = left.network.evaluate(left.study, rated, list_cuts)
        system = system_indices(asset_risks(left.study, rated, supplied), supplied)
        return exposure.with_unfed(system, self._unfed(out))


class Area(WholeNetwork):
    """The network around some items, with far feeders reduced to their loads, for runs that try many states.

    Only the difference that an outage makes is taken from the area, and the rest from the run.
    """

    def system(self, out: frozenset[str], months: Floats | None = None) -> dict[str, float]:
        """The whole network's indices for a year without `out`, at the rates of `months` if given."""
        after = self._own_system(out, months)
        return exposure.shifted(self.assessment.rankings.system, self._normal_system, after)

    def notes(self) -> list[str]:
        notes = super().notes()
        if (far := len(self.assessment.rates.equipment) - len(self._area[0])) > 0:
            notes.append(f"{far:,} assets of far feeders are taken to fail as they normally do.")
        return notes

    def _normal(self) -> _Remainder:
        (equipment, load_points), whole = self._area, super()._normal()
        if equipment is whole.equipment:
            return whole
        study = replace(whole.study, load_points=load_points)
        return self._analysed(study, RatedEquipment(equipment), whole.network)

    def _own_system(self, out: frozenset[str], months: Floats | None) -> dict[str, float]:
        left = self._remainder(out)
        return self._indices(
            out, left, left.equipment if months is None else self._dated(left.equipment, months)
        )

    @cached_property
    def _normal_system(self) -> dict[str, float]:
        return self._own_system(NOTHING, None)


def _ids(*tables: pd.DataFrame) -> set[str]:
    return {name for table in tables for name in table["id"].tolist()}


def _lighter(left: _Remainder) -> _Remainder:
    """Without the overloads of double outages, and with settings that seek neither those nor triple cuts."""
    settings = left.study.settings
    lighter = {
        "supply": settings.supply.model_copy(update={"cut_order": 2}),
        "capacity": settings.capacity.model_copy(update={"double_outages": False}),
    }
    study = replace(left.study, settings=settings.model_copy(update=lighter))
    return left._replace(study=study, network=left.network.without_double_overloads())
