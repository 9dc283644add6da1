"""The `[whatif]`, `[plan]` and `[trust]` sections."""

from datetime import date
from typing import Annotated

from pydantic import Field

from gridrisk.settings.equipment_types import Amount
from gridrisk.settings.section import Section

_Factor = Annotated[float, Field(ge=0, le=100)]
_Life = Annotated[float, Field(ge=1, le=200)]
_Share = Annotated[float, Field(ge=0, le=1)]


class WhatIfSettings(Section):
    """Outages that are in force or planned."""

    days_ahead: int = Field(default=42, ge=0, le=366)
    """Each run assesses the log's planned outages that start within this many days."""
    most_outages: int = Field(default=10, ge=0, le=1000)
    """How many of them, the soonest first."""
    load_level: float | None = Field(default=None, gt=0, le=2)
    """The load during a planned outage, as a share of the peak. If unset, the year's load curve."""
    line_factors_by_month: Annotated[tuple[_Factor, ...], Field(min_length=12, max_length=12)] | None = None
    """Factors on the failure rates of overhead lines, January first, in place of those from the weather."""
    area_assets: int = Field(default=2000, ge=1)
    """About how many assets of the feeders around an outage a run analyses afresh."""


class PlanSettings(Section):
    """Where to spend. [The plan](plan.md) lists the kinds of action."""

    budget: Amount | None = None
    """If set, every run makes a plan for this much money."""
    saidi_target_hours: float | None = Field(default=None, ge=0, le=8760)
    """If set, every run seeks the cheapest way to this SAIDI, within the budget if there is one."""
    years: int = Field(default=10, ge=1, le=50)
    """Over how many years benefits count."""
    discount_rate: float = Field(default=0.05, ge=0, le=0.5)
    """The real rate, a year."""
    least_benefit_per_cost: Amount = 1
    """An action that returns less is not chosen. At 0, the budget goes on whatever lowers risk."""
    momentary_cost_per_customer: Amount = 0
    """The cost of one momentary interruption to one customer."""
    life_years: dict[str, _Life] = Field(default_factory=dict)
    """How long each kind of action lasts, as in `recloser = 20`."""
    upkeep_share: dict[str, _Share] = Field(default_factory=dict)
    """The yearly upkeep of each kind of action, as a share of its cost."""
    force: tuple[str, ...] = ()
    """Actions to take whatever they return, as in `"replace:T1"`."""
    forbid: tuple[str, ...] = ()
    """Actions not to take: `"spare:T1"`, or `"spare"` for all of a kind."""
    costs: dict[str, Amount] = Field(default_factory=dict)
    """The costs of single actions, as in `"remote_control:D4" = 9000`."""
    remote_control_cost: Amount | None = None
    """The cost of remote control for one switch. By voltage if unset."""
    footing_cost_per_km: Amount | None = None
    """The cost of better footings along a kilometre of line. By voltage if unset."""
    footing_ohm: float = Field(default=10, gt=0, le=1000)
    """The resistance of an improved footing."""
    spare_cost_share: Amount = 0.6
    """The cost of a spare, as a share of the replacement cost, which includes the work."""
    spare_least_hours: Amount = 3
    """A spare that shortens an outage by less is considered only if it is forced."""
    spare_restock_days: float = Field(default=180, ge=0, le=3650)
    """How long a pool waits for a unit that it gave out; never less than the failed unit's repair."""
    recloser_cost: Amount | None = None
    """The cost of one recloser with remote control. By voltage if unset, like the next six."""
    sectionaliser_cost: Amount | None = None
    """The cost of one sectionaliser."""
    fuse_cost: Amount | None = None
    """The cost of one set of line fuses."""
    tie_switch_cost: Amount | None = None
    """The cost of a tie's remote-controlled switch."""
    tie_cost_per_km: Amount | None = None
    """The cost of a kilometre of a tie's line or cable."""
    underground_cost_per_km: Amount | None = None
    """The cost of putting a kilometre of line underground."""
    trim_cost_per_km: Amount | None = None
    """The cost of cutting back the trees along a kilometre of line, once."""
    trim_share: _Share = 0.2
    """The share of an overhead line's faults that trimming prevents."""
    tie_reach_km: float = Field(default=0.5, ge=0, le=20)
    """Ties are sought between feeders that come this close."""
    fuse_most_amps: Amount = 40
    """No fuse is proposed on a span that carries more at peak."""
    most_in_series: int = Field(default=3, ge=1, le=100)
    """No new device may put more line fuses, or more reclosers, in series than this."""
    uprate_factor: float = Field(default=1.5, gt=1, le=10)
    """The rating of an uprated item over its present one."""
    uprate_cost_share: Amount = 1.2
    """The cost of uprating, as a share of the replacement cost."""
    safety_costs: dict[str, Amount] = Field(default_factory=dict)
    """The expected safety cost of one failure, by asset id or by type."""
    environmental_costs: dict[str, Amount] = Field(default_factory=dict)
    """The expected environmental cost of one failure, by asset id or by type."""
    effort: float = Field(default=1, gt=0, le=1000)
    """Scales how many times the network is evaluated in the search."""

    def is_wanted(self) -> bool:
        """Whether there is a budget or a target to plan for."""
        return self.budget is not None or self.saidi_target_hours is not None


class TrustSettings(Section):
    """How far single years and ranks may stray."""

    coverage: float = Field(default=0.9, ge=0.5, le=0.98)
    """The share of years, or of draws, that a range holds."""
    simulated_years: int = Field(default=10_000, ge=1000, le=100_000)
    """How many years are drawn from the list of events."""
    rate_error_factor: float = Field(default=2, ge=1, le=100)
    """A typed failure rate lies within this factor of the truth nine times in ten."""
    default_error_factor: float = Field(default=3, ge=1, le=100)
    """The same for an asset that rests on a default."""
    top_assets: int = Field(default=30, ge=1, le=1000)
    """How many assets get a range of ranks."""
    backtest: bool = True
    """Whether every run makes a back-test, if its log is long enough."""
    backtest_split: date | None = None
    """The first day that a back-test predicts. If unset, a New Year's Day at about two thirds of the log."""
    wear_causes: tuple[str, ...] = (
        *("wear", "worn", "ageing", "aging", "corros", "deteriorat", "fatigue"),
        *("знос", "старін", "износ", "старен"),
    )
    """A cause in the log with a word that starts like one of these is wear."""
