"""Analysing the network afresh while some things are out."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import pandas as pd

from gridrisk import supply
from gridrisk.network.graph import Floats
from gridrisk.pipeline.assessment import Assessment, analyse_network
from gridrisk.pipeline.network import Network
from gridrisk.pipeline.runner import Runner
from gridrisk.risk.operating import exposure
from gridrisk.risk.operating.adjusting import with_fewer_lines, within_window
from gridrisk.risk.operating.area import area_around
from gridrisk.risk.operating.exposure import State
from gridrisk.risk.operating.losses import single_losses
from gridrisk.risk.operating.seasons import seasonal_rates
from gridrisk.risk.ranking import asset_risks, system_indices
from gridrisk.study import Study

NOTHING: frozenset[str] = frozenset()


class _Remainder(NamedTuple):
    """What is left of a network while some things are out."""

    study: Study
    """With the load points and sources that are left."""
    equipment: pd.DataFrame
    network: Network
    unfed: pd.DataFrame
    isolated: tuple[str, ...] = ()
    closed: tuple[str, ...] = ()

    def state(self, supplied: supply.SupplyResult, system: dict[str, float]) -> State:
        study, network = self.study, self.network
        tables = (self.equipment, study.load_points, study.sources)
        losses = partial(single_losses, network.structure, network.capacity, tables, study.settings.supply)
        system = exposure.with_unfed(system, self.unfed)
        switching = (self.isolated, self.closed)
        return State(study.load_points, self.unfed, *switching, network.capacity, supplied, system, losses)

    def evaluate(self, study: Study, equipment: pd.DataFrame, list_cuts: bool) -> State:
        supplied = self.network.evaluate(study, equipment, list_cuts)
        return self.state(supplied, system_indices(asset_risks(study, equipment, supplied), supplied))


def normal_state(assessment: Assessment) -> State:
    """The whole network with nothing out."""
    study, equipment = assessment.study, assessment.rates.equipment
    whole = _Remainder(study, equipment, assessment.network, _unfed(study, equipment, NOTHING, ()))
    return whole.state(assessment.supply, assessment.rankings.system)


def state_without(assessment: Assessment, out: frozenset[str], runner: Runner) -> State:
    """The whole network with `out` removed, analysed as a run of that network would be."""
    rates = assessment.rates
    left = _remainder(assessment.study, rates.equipment, out, runner, assessment.network)
    rated = with_fewer_lines(left.equipment, left.study, rates.solved_designs, rates.groundwork.thunder_days)
    return left._replace(equipment=rated).evaluate(left.study, rated, list_cuts=True)


class Area:
    """The network around some items, in any state of outage.

    Far feeders are reduced to their loads and overloads are sought after one further failure, not two. Only
    the difference that an outage makes is taken from the area, and the rest from the run.
    """

    def __init__(self, assessment: Assessment, ids: Collection[str], runner: Runner) -> None:
        self.assessment, self.runner = assessment, runner
        study, settings = assessment.study, assessment.study.settings
        tables = (assessment.rates.equipment, study.load_points, study.sources)
        self.equipment, load_points = area_around(*tables, ids, settings.whatif.area_assets)
        lighter = {
            "supply": settings.supply.model_copy(update={"cut_order": 2}),
            "capacity": settings.capacity.model_copy(update={"double_outages": False}),
        }
        self.study = replace(study, load_points=load_points, settings=settings.model_copy(update=lighter))
        self.ids = frozenset([*self.equipment["id"].tolist(), *study.sources["id"].tolist()])
        whole = _remainder(self.study, self.equipment, NOTHING, runner, assessment.network)
        self._remainders: dict[tuple[frozenset[str], float | None], _Remainder] = {(NOTHING, None): whole}
        self.normal = self.state(NOTHING)

    def state(
        self,
        out: frozenset[str],
        load_level: float | None = None,
        months: Floats | None = None,
        hours: float | None = None,
    ) -> State:
        """The state with `out` removed, and every load at `load_level` of its peak if that is given.

        With `months` it stands for known dates: rates are the season's, and only the log's work is under way.
        With `hours`, a repair counts only until the end of a window that long.
        """
        if (out, load_level) not in self._remainders:
            study = replace(self.study, load_points=self.load_points(load_level))
            like = self._remainders[NOTHING, None].network
            self._remainders[out, load_level] = _remainder(study, self.equipment, out, self.runner, like)
        left = self._remainders[out, load_level]
        study, equipment = left.study, left.equipment
        if hours is not None:
            study, equipment = within_window(study, equipment, hours)
        if months is not None:
            stations = self.assessment.rates.groundwork.weather.stations
            equipment = seasonal_rates(equipment, stations, study.settings, months)
            equipment = equipment.assign(maintenance_rate_per_year=0.0)
        return left.evaluate(study, equipment, list_cuts=False)

    def whole_system(self, state: State) -> dict[str, float]:
        """The indices of the whole network, for a year in that state."""
        return exposure.shifted(self.assessment.rankings.system, self.normal.system, state.system)

    def outside(self) -> pd.DataFrame:
        """By load point, the yearly interruptions and hours that the area does not see."""
        ids = self.study.load_points["id"]
        return exposure.load_figures(self.assessment.supply, ids) - exposure.load_figures(
            self.normal.supply, ids
        )

    def load_points(self, load_level: float | None) -> pd.DataFrame:
        """Every load point, at that share of its peak."""
        table = self.study.load_points
        if load_level is None:
            return table
        return table.assign(load_mw=load_level * table["peak_mw"], peak_mw=load_level * table["peak_mw"])

    def notes(self) -> list[str]:
        """What the area leaves out."""
        notes = []
        if self.normal.capacity.curtailments is not None:
            notes.append("Overloads are sought with the outage alone and with one further failure, not two.")
        if (far := len(self.assessment.rates.equipment) - len(self.equipment)) > 0:
            notes.append(f"{far:,} assets of far feeders are taken to fail as they normally do.")
        return notes


def _remainder(
    study: Study, equipment: pd.DataFrame, out: frozenset[str], runner: Runner, like: Network
) -> _Remainder:
    tables = (equipment, study.load_points, study.sources)
    left = supply.take_out(*tables, out, study.settings.supply) if out else supply.Operated(*tables, (), ())
    ids = [{*rows["id"].tolist(), *feeds["id"].tolist()} for rows, _, feeds, *_ in (tables, left)]
    unfed = _unfed(study, equipment, out, left.unfed)
    study = replace(study, load_points=left.load_points, sources=left.sources)
    network = analyse_network(study, left.equipment, runner, like)
    return _Remainder(
        study, left.equipment, network, unfed, tuple(sorted(ids[0] - ids[1] - out)), left.closed
    )


def _unfed(study: Study, equipment: pd.DataFrame, out: frozenset[str], ids: Collection[str]) -> pd.DataFrame:
    loads, lone = study.load_points, equipment[~equipment["in_network"] & equipment["id"].isin(out)]
    return exposure.unfed_table(loads[loads["id"].isin(ids)], lone, study.settings.cost_per_mwh)
