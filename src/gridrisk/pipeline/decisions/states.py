"""Analysing the network afresh while some things are out."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import pandas as pd

from gridrisk import supply
from gridrisk.base.arrays import Floats
from gridrisk.base.background import in_background
from gridrisk.pipeline.assessment import Assessment, start_network, with_other_loads
from gridrisk.pipeline.network import Network
from gridrisk.pipeline.runner import Runner
from gridrisk.risk.operating import exposure
from gridrisk.risk.operating.adjusting import at_load_level, with_fewer_lines, within_window
from gridrisk.risk.operating.area import area_around
from gridrisk.risk.operating.exposure import State
from gridrisk.risk.operating.losses import single_losses
from gridrisk.risk.operating.seasons import seasonal_rates
from gridrisk.risk.ranking import asset_risks, system_indices
from gridrisk.study import Study
from gridrisk.supply.assess import book_failures, complete

NOTHING: frozenset[str] = frozenset()
_OF_CAPACITY = {
    "capacity_interruptions_per_year": "interruptions_per_year",
    "capacity_hours_per_year": "outage_hours_per_year",
}


class _Remainder(NamedTuple):
    """What is left of a network while some things are out."""

    study: Study
    """With the load points and sources that are left."""
    equipment: pd.DataFrame
    network: Network
    unfed: tuple[str, ...] = ()
    isolated: tuple[str, ...] = ()
    closed: tuple[str, ...] = ()


class WholeNetwork:
    """A network in any state of outage, with every load at `load_level` of its peak if that is given.

    Except in `start_as_run`, overloads are sought after one further failure; those after two are the run's.
    """

    def __init__(self, assessment: Assessment, ids: Collection[str], runner: Runner) -> None:
        self.assessment, self.runner, self._ids = assessment, runner, ids
        self._remainders: dict[tuple[frozenset[str], float | None], _Remainder] = {}
        self._remainders[NOTHING, None] = self._normal()

    def start_as_run(self, out: frozenset[str]) -> Callable[[], dict[str, float]]:
        """Analyse the network without `out`, and start to find the indices that its run would give."""
        rates, whole = self.assessment.rates, self._remainders[NOTHING, None]
        whole = whole._replace(study=self.assessment.study)
        study, left = _take_out(whole, out)
        structure, network_done = start_network(study, left.equipment, self.runner, whole.network)
        rated = with_fewer_lines(left.equipment, study, rates.solved_designs, rates.groundwork.thunder_days)
        booked = book_failures(structure, rated, study.load_points, study.sources, study.settings.supply)
        network = network_done()
        self._remainders[out, None] = _lighter(_remainder_of(whole, out, study, left, network))
        overloads = network.own_overloads()
        supplied = in_background(lambda: complete(booked, *overloads))
        return lambda: self._indices(out, study, rated, supplied())

    def state(self, out: frozenset[str], load_level: float | None = None) -> State:
        """How the network is operated without `out`."""
        study, equipment, network, _, isolated, closed = self._remainder(out, load_level)
        tables = (equipment, study.load_points, study.sources)
        losses = partial(single_losses, network.structure, network.capacity, tables, study.settings.supply)
        unfed = self._unfed(out, load_level)
        return State(study.load_points, unfed, isolated, closed, network.capacity, losses)

    def start_figures(
        self, out: frozenset[str], load_level: float | None, months: Floats, hours: float
    ) -> Callable[[], pd.DataFrame]:
        """Start to find each load point's interruptions and hours, at a yearly rate, in so long a window."""
        left = self._remainder(out, load_level)
        study, equipment = within_window(left.study, left.equipment, hours)
        found = left.network.start_loads(study, self._dated(equipment, months))
        ids = self.assessment.study.load_points["id"]
        return lambda: (self._unseen + exposure.load_figures(found(), ids)).clip(lower=0)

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
        study, equipment, lighter, *_ = self._remainders[NOTHING, None]
        tables = (
            self.assessment.supply.load_points[["id", *_OF_CAPACITY]].rename(columns=_OF_CAPACITY),
            lighter.start_loads(study, equipment, capacity_only=True)(),
        )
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
            whole = self._remainders[NOTHING, None]
            study, operated = _take_out(whole, out)
            network = start_network(study, operated.equipment, self.runner, whole.network)[1]()
            self._remainders[out, None] = _remainder_of(whole, out, study, operated, network)
        if (out, load_level) not in self._remainders:
            left = self._remainders[out, None]
            study = replace(left.study, load_points=at_load_level(left.study.load_points, load_level))
            network = with_other_loads(left.network, study, left.equipment, self.runner)
            self._remainders[out, load_level] = left._replace(study=study, network=network)
        return self._remainders[out, load_level]

    def _unfed(self, out: frozenset[str], load_level: float | None = None) -> pd.DataFrame:
        study, equipment, *_ = self._remainders[NOTHING, None]
        loads = study.load_points[study.load_points["id"].isin(self._remainder(out).unfed)]
        lone = equipment[~equipment["in_network"] & equipment["id"].isin(out)]
        return exposure.unfed_table(at_load_level(loads, load_level), lone, study.settings.cost_per_mwh)

    def _dated(self, equipment: pd.DataFrame, months: Floats) -> pd.DataFrame:
        """On known dates the rates are the season's, and only the log's work is under way."""
        stations, settings = self.assessment.rates.groundwork.weather.stations, self.assessment.study.settings
        return seasonal_rates(equipment, stations, settings, months).assign(maintenance_rate_per_year=0.0)

    def _indices(
        self, out: frozenset[str], study: Study, rated: pd.DataFrame, supplied: supply.SupplyResult
    ) -> dict[str, float]:
        system = system_indices(asset_risks(study, rated, supplied), supplied)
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
        return _Remainder(study, equipment, start_network(study, equipment, self.runner, whole.network)[1]())

    def _own_system(self, out: frozenset[str], months: Floats | None) -> dict[str, float]:
        study, equipment, network, *_ = self._remainder(out)
        rated = equipment if months is None else self._dated(equipment, months)
        return self._indices(out, study, rated, network.evaluate(study, rated, list_cuts=False))

    @cached_property
    def _normal_system(self) -> dict[str, float]:
        return self._own_system(NOTHING, None)

    @cached_property
    def _unseen(self) -> pd.DataFrame:
        study, equipment, network, *_ = self._remainder(NOTHING)
        tables = (self.assessment.supply.load_points, network.start_loads(study, equipment)())
        run, area = (exposure.load_figures(table, study.load_points["id"]) for table in tables)
        return run - area


def _take_out(whole: _Remainder, out: frozenset[str]) -> tuple[Study, supply.Operated]:
    study = whole.study
    tables = (whole.equipment, study.load_points, study.sources)
    left = supply.take_out(*tables, out, study.settings.supply, structure=whole.network.structure)
    return replace(study, load_points=left.load_points, sources=left.sources), left


def _remainder_of(
    whole: _Remainder, out: frozenset[str], study: Study, left: supply.Operated, network: Network
) -> _Remainder:
    before, after = (
        {*equipment["id"].tolist(), *sources["id"].tolist()}
        for equipment, sources in ((whole.equipment, whole.study.sources), (left.equipment, left.sources))
    )
    return _Remainder(
        study, left.equipment, network, left.unfed, tuple(sorted(before - after - out)), left.closed
    )


def _lighter(left: _Remainder) -> _Remainder:
    """Without the overloads of double outages, and with settings that seek neither those nor triple cuts."""
    settings = left.study.settings
    lighter = {
        "supply": settings.supply.model_copy(update={"cut_order": 2}),
        "capacity": settings.capacity.model_copy(update={"double_outages": False}),
    }
    study = replace(left.study, settings=settings.model_copy(update=lighter))
    return left._replace(study=study, network=left.network.without_double_overloads())
