"""The `[whatif]`, `[plan]` and `[trust]` sections."""

from datetime import date
from typing import Annotated

from pydantic import Field

from gridrisk.settings.equipment_types import Amount
from gridrisk.settings.section import Section

_Factor = Annotated[float, Field(ge=0, le=100)]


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
    """Where to spend. An action is `replace`, `remote_control`, `spare` or `footing`."""

    budget: Amount | None = None
    """If set, every run makes a plan for this much money."""
    years: int = Field(default=10, ge=1, le=50)
    """Over how many years benefits count."""
    discount_rate: float = Field(default=0.05, ge=0, le=0.5)
    """The real rate, a year."""
    least_benefit_per_cost: Amount = 0
    """An action that returns less is not chosen. At 1, each must pay for itself within the years."""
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
    safety_costs: dict[str, Amount] = Field(default_factory=dict)
    """The expected safety cost of one failure, by asset id or by type."""
    environmental_costs: dict[str, Amount] = Field(default_factory=dict)
    """The expected environmental cost of one failure, by asset id or by type."""
    effort: float = Field(default=1, gt=0, le=1000)
    """Scales how many times the network is evaluated in the search."""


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
