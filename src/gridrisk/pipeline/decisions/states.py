"""Analysing the network afresh while some things are out."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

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

NOTHING: frozenset[str] = frozenset()


class Area:
    """The network around some items, in any state of outage.

    If `exact`, it is the whole network, analysed as a run does. Otherwise far feeders are reduced to their
    loads and overloads are sought after one further failure, not two; only the difference that an outage
    makes is then taken from it, and the rest from the run.
    """

    def __init__(
        self, assessment: Assessment, ids: Collection[str], runner: Runner, exact: bool = False
    ) -> None:
        self.assessment, self.runner, self.exact = assessment, runner, exact
        self.study, self.equipment = assessment.study, assessment.rates.equipment
        self._networks: dict[tuple[frozenset[str], float | None], tuple[supply.Operated, Network]] = {}
        if exact:
            whole = supply.Operated(self.equipment, self.study.load_points, self.study.sources, (), ())
            self._networks[NOTHING, None] = whole, assessment.network
        else:
            self._reduce(ids)
        self.ids = frozenset([*self.equipment["id"].tolist(), *self.study.sources["id"].tolist()])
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
        operated, network = self._network(out, load_level)
        study = replace(self.study, load_points=operated.load_points, sources=operated.sources)
        equipment, rates = operated.equipment, self.assessment.rates
        isolated = self.ids - out - {*equipment["id"].tolist(), *operated.sources["id"].tolist()}
        if self.exact and out:
            equipment = with_fewer_lines(
                equipment, study, rates.solved_designs, rates.groundwork.thunder_days
            )
        tables = (equipment, study.load_points, study.sources)
        losses = partial(single_losses, network.structure, network.capacity, tables, study.settings.supply)
        if hours is not None:
            study, equipment = within_window(study, equipment, hours)
        if months is not None:
            stations = rates.groundwork.weather.stations
            equipment = seasonal_rates(equipment, stations, study.settings, months)
            equipment = equipment.assign(maintenance_rate_per_year=0.0)
        supplied = network.evaluate(study, equipment, list_cuts=self.exact and months is None and bool(out))
        loads = self.load_points(load_level)
        lone = self.equipment[~self.equipment["in_network"] & self.equipment["id"].isin(out)]
        unfed = exposure.unfed_table(
            loads[loads["id"].isin(operated.unfed)], lone, study.settings.cost_per_mwh
        )
        system = exposure.with_unfed(system_indices(asset_risks(study, equipment, supplied), supplied), unfed)
        return State(
            study.load_points,
            unfed,
            tuple(sorted(isolated)),
            operated.closed,
            network.capacity,
            supplied,
            system,
            losses,
        )

    def whole_system(self, state: State) -> dict[str, float]:
        """The indices of the whole network, for a year in that state."""
        if self.exact:
            return state.system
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
        if not self.exact and self.normal.capacity.curtailments is not None:
            notes.append("Overloads are sought with the outage alone and with one further failure, not two.")
        if (far := len(self.assessment.rates.equipment) - len(self.equipment)) > 0:
            notes.append(f"{far:,} assets of far feeders are taken to fail as they normally do.")
        return notes

    def _reduce(self, ids: Collection[str]) -> None:
        study, settings = self.study, self.study.settings
        tables = (self.equipment, study.load_points, study.sources)
        self.equipment, load_points = area_around(*tables, ids, settings.whatif.area_assets)
        lighter = {
            "supply": settings.supply.model_copy(update={"cut_order": 2}),
            "capacity": settings.capacity.model_copy(update={"double_outages": False}),
        }
        self.study = replace(study, load_points=load_points, settings=settings.model_copy(update=lighter))

    def _network(self, out: frozenset[str], load_level: float | None) -> tuple[supply.Operated, Network]:
        if (out, load_level) not in self._networks:
            tables = (self.equipment, self.load_points(load_level), self.study.sources)
            operated = supply.Operated(*tables, (), ())
            if out:
                operated = supply.take_out(*tables, out, self.study.settings.supply)
            study = replace(self.study, load_points=operated.load_points, sources=operated.sources)
            like = self._networks[NOTHING, None][1] if self._networks else self.assessment.network
            network = analyse_network(study, operated.equipment, self.runner, like)
            self._networks[out, load_level] = operated, network
        return self._networks[out, load_level]
