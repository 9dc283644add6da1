"""Analysing the network afresh while some things are out."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import NamedTuple

import pandas as pd

from gridrisk import supply
from gridrisk.base.arrays import Floats
from gridrisk.pipeline.assessment import Assessment
from gridrisk.pipeline.decisions.voltages import VoltageChecker
from gridrisk.pipeline.network import Network, analyse_area, analyse_connections, analyse_network
from gridrisk.pipeline.outlook.weather import WindowForecast, window_forecast
from gridrisk.pipeline.runner import Runner
from gridrisk.record.in_force import opened_devices
from gridrisk.risk.operating import exposure
from gridrisk.risk.operating.adjusting import (
    ALL_YEAR,
    Loading,
    with_fewer_lines,
    with_loading,
    with_loads_of,
    within_window,
)
from gridrisk.risk.operating.area import Surroundings, area_around
from gridrisk.risk.operating.exposure import State
from gridrisk.risk.operating.findings import Findings, compare
from gridrisk.risk.operating.losses import single_losses
from gridrisk.risk.operating.schedule import Period
from gridrisk.risk.operating.seasons import month_weights, seasonal_rates
from gridrisk.risk.operating.shedding import local_overloads
from gridrisk.risk.operating.switching import switching_steps
from gridrisk.risk.ranking import asset_risks, system_indices
from gridrisk.risk.rates import RatedEquipment
from gridrisk.study import Study

NOTHING: frozenset[str] = frozenset()
_LARGEST_AREA_SHARE = 0.25


class _Remainder(NamedTuple):
    """What is left of a network while some things are out."""

    study: Study
    """With the load points and sources that are left."""
    equipment: RatedEquipment
    network: Network
    unfed: tuple[str, ...] = ()
    isolated: tuple[str, ...] = ()
    closed: tuple[str, ...] = ()
    opened: tuple[str, ...] = ()


class WholeNetwork:
    """A network in any state of outage, under any loading.

    Except in `indices_as_run`, overloads are sought after one further failure; those after two are the run's.
    """

    def __init__(
        self, assessment: Assessment, ids: Collection[str], runner: Runner, area: Surroundings | None = None
    ) -> None:
        self.assessment, self.runner, self._ids = assessment, runner, ids
        self._area = area or _surroundings(assessment, ids)
        self._remainders: dict[tuple[frozenset[str], Loading], _Remainder] = {}
        self._operations: dict[tuple[bool, frozenset[str]], supply.Operated] = {}
        """By whether it is the whole network and not an area, and by what is out."""
        self.loaded = cache(partial(with_loading, assessment.study))
        """The whole study under a loading."""
        whole = _Remainder(assessment.study, assessment.rates.equipment, assessment.network)
        self._voltages = VoltageChecker(assessment.study, partial(self._operate, whole), self.loaded, runner)
        self._remainders[NOTHING, ALL_YEAR] = self._normal()
        self._layouts = {NOTHING: self._remainders[NOTHING, ALL_YEAR]}

    def indices_as_run(self, out: frozenset[str]) -> dict[str, float]:
        """The indices that a run of the study without `out` would give."""
        rates, study = self.assessment.rates, self.assessment.study
        left = self._without(self._remainders[NOTHING, ALL_YEAR]._replace(study=study), out)
        self._remainders[out, ALL_YEAR] = self._layouts[out] = _lighter(left)
        rated = with_fewer_lines(left.equipment, study, rates.solved_designs, rates.climate.thunder_days)
        return self._indices(left, rated, self._unfed(out, ALL_YEAR), list_cuts=True)

    def state(self, out: frozenset[str], loading: Loading = ALL_YEAR) -> State:
        """How the network is operated without `out`."""
        left = self._remainder(out, loading)
        loads, structure, capacity = left.study.load_points, left.network.structure, left.network.capacity
        tables = (left.equipment, loads, left.study.sources)
        return State(
            loads,
            self._unfed(out, loading),
            *(left.isolated, left.closed, left.opened),
            capacity,
            local_overloads(structure, capacity, tables),
            partial(single_losses, structure, capacity, tables, left.study.settings.supply),
        )

    def switched(self, out: frozenset[str]) -> dict[str, list[str]]:
        """What is `isolated` with `out`, and the open points that are `closed` for it."""
        left = self._layout(out)
        return {"isolated": list(left.isolated), "closed": list(left.closed)}

    def findings(
        self, out: frozenset[str], others: frozenset[str] = NOTHING, loading: Loading = ALL_YEAR
    ) -> Findings:
        """What taking `out` does while `others` are out anyway."""
        before, after = self.state(others, loading), self.state(others | out, loading)
        voltage = self._voltages.check(out, others, loading)
        return compare(before, after, self.assessment.rankings.assets, voltage)

    def steps(self, out: frozenset[str], others: frozenset[str] = NOTHING) -> pd.DataFrame:
        """The switching that takes `out` while `others` are out anyway."""
        whole, before, after = (self._layout(each) for each in (NOTHING, others, others | out))
        return switching_steps(
            *(whole.network.structure.layout, whole.equipment, whole.study.sources, out),
            closed=set(after.closed) - set(before.closed),
            closed_before=before.closed,
            split_at=set(after.opened) - set(before.opened),
        )

    def figures(self, out: frozenset[str], loading: Loading, window: Period, hours: float) -> pd.DataFrame:
        """Each load point's interruptions and hours, at a yearly rate, in a window of so many hours.

        The rates are the forecast's where it reaches, and the season's in the rest of the window.
        """
        left, total = self._remainder(out, loading), self._unseen
        months = month_weights(window.start, window.end)
        ahead, rest = self.forecast.within(left.equipment, window)
        for share, rated in [*ahead, *([(rest, self._dated(left.equipment, months))] if rest else [])]:
            found = left.network.evaluate(*within_window(left.study, rated, hours), list_cuts=False)
            ids = self.assessment.study.load_points["id"]
            total = total + share * exposure.load_figures(found.load_points, ids)
        return total.clip(lower=0)

    @cached_property
    def forecast(self) -> WindowForecast:
        """The study's forecast, which may reach no day."""
        with self.runner.active():
            return window_forecast(self.assessment.study, self.assessment.rates.climate)

    @cached_property
    def opened(self) -> dict[str, frozenset[str]]:
        """The log's open devices, each with the nodes that it cuts off. Not those asked about."""
        return _opened_besides(self.assessment.study, self._ids)

    @cached_property
    def nearby_ids(self) -> frozenset[str]:
        """The items whose outages may matter to this one."""
        return frozenset(_ids(self._area.equipment, self.assessment.study.sources))

    def notes(self) -> list[str]:
        """What the figures leave out."""
        if self._remainders[NOTHING, ALL_YEAR].network.capacity.curtailments is None:
            return []
        return [
            "Overloads are sought with the outage alone and with one further failure. "
            "Those after two failures are taken to be as they normally are."
        ]

    @cached_property
    def _unseen(self) -> pd.DataFrame:
        """By load point, the run's yearly interruptions and hours that the states leave out."""
        tables = (self.assessment.supply.load_points, self._normal_supply.load_points)
        run, seen = (exposure.load_figures(each, self.assessment.study.load_points["id"]) for each in tables)
        return run - seen

    @cached_property
    def _normal_supply(self) -> supply.SupplyResult:
        study, equipment, network, *_ = self._remainder(NOTHING)
        return network.evaluate(study, equipment, list_cuts=False)

    def _normal(self) -> _Remainder:
        return _lighter(
            _Remainder(self.assessment.study, self.assessment.rates.equipment, self.assessment.network)
        )

    def _remainder(self, out: frozenset[str], loading: Loading = ALL_YEAR) -> _Remainder:
        if (out, loading) not in self._remainders:
            left = self._layout(out)
            if loading != ALL_YEAR:
                left = left._replace(study=with_loads_of(left.study, self.loaded(loading)))
            with self.runner.active():
                network = left.network.with_loads_of(left.study, left.equipment)
            self._remainders[out, loading] = left._replace(network=network)
        return self._remainders[out, loading]

    def _layout(self, out: frozenset[str]) -> _Remainder:
        """What holds under any loading: the network's capacity may be unchecked."""
        if out not in self._layouts:
            self._layouts[out] = self._reconnected(self._layouts[NOTHING], out, analyse_connections)
        return self._layouts[out]

    def _operate(self, whole: _Remainder, out: frozenset[str]) -> supply.Operated:
        key = (whole.equipment is self.assessment.rates.equipment, out)
        if key not in self._operations:
            self._operations[key] = self._take_out(whole, out)
        return self._operations[key]

    def _take_out(self, whole: _Remainder, out: frozenset[str]) -> supply.Operated:
        tables = (whole.equipment, whole.study.load_points, whole.study.sources)
        settings, structure, hours = whole.study.settings, whole.network.structure, whole.study.hours
        opened = out & self.opened.keys()
        return supply.take_out(
            *tables,
            out - opened,
            settings.supply,
            structure=structure,
            capacity=settings.capacity,
            hours=hours,
            nodes=NOTHING.union(*(self.opened[name] for name in opened)),
        )

    def _without(self, whole: _Remainder, out: frozenset[str]) -> _Remainder:
        return self._reconnected(whole, out, analyse_network)

    def _reconnected(
        self,
        whole: _Remainder,
        out: frozenset[str],
        analyse: Callable[[Study, pd.DataFrame, Network], Network],
    ) -> _Remainder:
        left = self._operate(whole, out)
        study = replace(whole.study, load_points=left.load_points, sources=left.sources)
        gone = _ids(whole.equipment, whole.study.sources) - _ids(left.equipment, left.sources)
        equipment, isolated = RatedEquipment(left.equipment), tuple(sorted(gone - out))
        with self.runner.active():
            network = analyse(study, equipment, whole.network)
        return _Remainder(study, equipment, network, left.unfed, isolated, left.closed, left.opened)

    def _unfed(self, out: frozenset[str], loading: Loading) -> pd.DataFrame:
        study, equipment = self.loaded(loading), self._remainder(NOTHING).equipment
        loads = study.load_points[study.load_points["id"].isin(self._layout(out).unfed)]
        lone = equipment[~equipment["in_network"] & equipment["id"].isin(out)]
        return exposure.unfed_table(loads, lone, study.settings.cost_per_mwh)

    def _dated(self, equipment: RatedEquipment, months: Floats) -> RatedEquipment:
        """On known dates the rates are the season's, and only the log's work is under way."""
        stations, settings = self.assessment.rates.climate.weather.stations, self.assessment.study.settings
        seasonal = seasonal_rates(equipment, stations, settings, months)
        return RatedEquipment(seasonal.assign(maintenance_rate_per_year=0.0))

    def _indices(
        self, left: _Remainder, rated: RatedEquipment, unfed: pd.DataFrame, list_cuts: bool = False
    ) -> dict[str, float]:
        supplied = left.network.evaluate(left.study, rated, list_cuts)
        system = system_indices(asset_risks(left.study, rated, supplied), supplied)
        return exposure.with_unfed(system, unfed)


class Area(WholeNetwork):
    """The network around some items, with far feeders reduced to their loads, for runs that try many states.

    Only the difference that an outage makes is taken from the area, and the rest from the run.
    """

    @cached_property
    def opened(self) -> dict[str, frozenset[str]]:
        """The items of an area come from the log, so each is out as its row says."""
        return opened_devices(self.assessment.study)

    def system(
        self, out: frozenset[str], months: Floats | None = None, loading: Loading = ALL_YEAR
    ) -> dict[str, float]:
        """The whole network's indices for a year without `out`, at the rates of `months` if given."""
        after = self._own_system(out, months, loading)
        return exposure.shifted(self.assessment.rankings.system, self._normal_system, after)

    def notes(self) -> list[str]:
        notes = super().notes()
        if (far := len(self.assessment.rates.equipment) - len(self._area.equipment)) > 0:
            notes.append(f"{far:,} assets of far feeders are taken to fail as they normally do.")
        return notes

    def _normal(self) -> _Remainder:
        (equipment, load_points, _), whole = self._area, super()._normal()
        if equipment is whole.equipment:
            return whole
        study = replace(whole.study, load_points=load_points)
        with self.runner.active():
            return _Remainder(study, RatedEquipment(equipment), analyse_area(study, equipment, whole.network))

    def _own_system(self, out: frozenset[str], months: Floats | None, loading: Loading) -> dict[str, float]:
        left = self._remainder(out, loading)
        rated = left.equipment if months is None else self._dated(left.equipment, months)
        return self._indices(left, rated, self._unfed(out, loading))

    @cached_property
    def _normal_system(self) -> dict[str, float]:
        (study, equipment, *_), supplied = self._remainder(NOTHING), self._normal_supply
        return system_indices(asset_risks(study, equipment, supplied), supplied)


class FeederArea(Area):
    """The area around an outage on feeders that someone asks about."""

    @cached_property
    def opened(self) -> dict[str, frozenset[str]]:
        """As for the whole network: what is asked about is out, whatever the log says of it."""
        return _opened_besides(self.assessment.study, self._ids)

    def indices_as_run(self, out: frozenset[str]) -> dict[str, float]:
        """The run's indices, moved as the area's move. No cuts are listed, so their energy is unknown."""
        return dict.fromkeys(self.assessment.rankings.system, float("nan")) | self.system(out)


def network_around(assessment: Assessment, out: frozenset[str], runner: Runner) -> WholeNetwork:
    """The whole network; or only the area, if `out` lies on feeders and the area is a small part of it."""
    area = _surroundings(assessment, out)
    is_small = len(area.equipment) <= _LARGEST_AREA_SHARE * len(assessment.rates.equipment)
    return (FeederArea if area.on_feeders and is_small else WholeNetwork)(assessment, out, runner, area)


def _surroundings(assessment: Assessment, ids: Collection[str]) -> Surroundings:
    study = assessment.study
    tables = (assessment.rates.equipment, study.load_points, study.sources)
    return area_around(*tables, ids, study.settings.whatif.area_assets)


def _opened_besides(study: Study, ids: Collection[str]) -> dict[str, frozenset[str]]:
    return {name: nodes for name, nodes in opened_devices(study).items() if name not in ids}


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
