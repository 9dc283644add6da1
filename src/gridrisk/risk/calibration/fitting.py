"""Calibrating a study: lives first, then shares and rates, then times, then feeders known only by indices."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridrisk import supply
from gridrisk.base.arrays import Flags
from gridrisk.feeders import TracedFeeders, trace_feeders
from gridrisk.problems import InputError, Problem
from gridrisk.record import Log, read_log
from gridrisk.record.naming import ITEM, NOTHING
from gridrisk.record.window import Window
from gridrisk.risk.calibration.adopted import ADOPTED, adopted_tables, overrides_toml
from gridrisk.risk.calibration.doubts import doubt_fit, doubt_indices
from gridrisk.risk.calibration.exposure import service_records
from gridrisk.risk.calibration.fleet import Fleet, watch_fleet
from gridrisk.risk.calibration.indices import fit_indices, recorded_periods
from gridrisk.risk.calibration.lives import adoptable_lives, fit_lives, lifetimes_in_register
from gridrisk.risk.calibration.rates import FittedRates, fit_rates
from gridrisk.risk.calibration.times import fit_times
from gridrisk.risk.calibration.weibull import WeibullFit
from gridrisk.settings.wear import LifeSettings
from gridrisk.study import Study

RatesOf = Callable[[Study], pd.DataFrame]
Lives = Mapping[str, Mapping[str, float]]


@dataclass(frozen=True)
class Calibration:
    """What the record says. `outages` counts the log's rows by kind; `overrides` is text for `study.toml`.

    A table is empty where the record tells nothing of its subject.
    """

    window: Window
    outages: Mapping[str, int]
    types: pd.DataFrame
    assets: pd.DataFrame
    lives: Mapping[str, WeibullFit]
    overrides: str
    warnings: tuple[Problem, ...]
    feeders: pd.DataFrame = field(default_factory=pd.DataFrame)
    zones: pd.DataFrame = field(default_factory=pd.DataFrame)
    times: pd.DataFrame = field(default_factory=pd.DataFrame)
    indices: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The feeders that were fitted to their recorded indices."""
    named: Mapping[str, int] = field(default_factory=dict)
    """The failures by what their rows name: item, device, feeder or nothing."""


class LogFit(NamedTuple):
    """The failure rates that a log gives, and the fleet and lives that they were fitted with."""

    fleet: Fleet
    rates: FittedRates
    weibull: Mapping[str, WeibullFit]
    lives: Lives
    warnings: list[Problem]


def calibrate(study: Study, rates_of: RatesOf, lifetimes: pd.DataFrame | None = None) -> Calibration:
    """Fit the study to its log and recorded indices. `rates_of` is `gridrisk.pipeline.effective_rates`.

    The fit starts from the register, not from factors adopted earlier, so no failure counts twice.
    `lifetimes`, from `read_lifetimes`, replaces the register's records of the types that it holds.
    """
    traced = trace_feeders(study.equipment, study.load_points, study.sources)
    periods = recorded_periods(study, traced)
    if periods.empty and study.outages.empty and not study.recorded_indices.empty:
        message = "none of these periods is over and lies within the stated window"
        raise InputError(Problem("calibration-window", message, study.recorded_indices["file"].iloc[0]))
    if periods.empty or not study.outages.empty:
        log = read_log(study)
        periods = periods[~periods["id"].isin(log.failures["feeder"])]
        result, lives = _fit_log(study, log, rates_of, lifetimes, periods["id"])
    else:
        window = Window(periods["first_day"].min(), periods["last_day"].max(), inferred=False)
        result, lives = Calibration(window, {}, pd.DataFrame(), pd.DataFrame(), {}, "", ()), {}
    if not periods.empty:
        result = _add_indices(
            result, _with_adopted(study, lives, _adopted(result)), periods, traced, rates_of
        )
    tables = {f"wear.lives.{kind}": life for kind, life in lives.items()}
    tables |= {f"calibration.{name}": values for name, values in _adopted(result).items()}
    heading = f"Fitted to the record from {result.window.first_day} to {result.window.last_day}."
    return replace(result, overrides=overrides_toml(heading, tables))


def fit_failure_rates(
    study: Study,
    log: Log,
    rates_of: RatesOf,
    lifetimes: pd.DataFrame | None = None,
    unlogged: Flags | None = None,
) -> LogFit:
    """The lives, shares and rates. `unlogged` marks the assets that the log is known not to cover."""
    settings = study.settings.calibration
    if (study.equipment["model"] != "").all():
        message = "every asset takes its rate from a fault tree"
        raise InputError(Problem("nothing-to-calibrate", message, "equipment"))
    records = service_records(study.equipment, study.retired, log)
    units = lifetimes_in_register(records, settings.replaced_within_days)
    if lifetimes is not None:
        units = pd.concat([lifetimes, units[~units["type"].isin(lifetimes["type"])]])
    weibull, warnings = fit_lives(units, study.settings.wear.shape, settings.confidence)
    lives, more = adoptable_lives(weibull, study.settings.wear.complete_models())
    lives = _in_reference_climate(study, lives, rates_of)
    fleet = watch_fleet(rates_of(_with_adopted(study, lives, {})), records, log)
    if unlogged is not None:
        fleet = replace(fleet, years=fleet.years * ~unlogged)
    rates = fit_rates(fleet, log, settings)
    return LogFit(fleet, rates, weibull, lives, [*warnings, *more, *doubt_fit(log, fleet, rates.types)])


def _fit_log(
    study: Study,
    log: Log,
    rates_of: RatesOf,
    lifetimes: pd.DataFrame | None,
    unlogged_feeders: "pd.Series[str]",
) -> tuple[Calibration, Lives]:
    failures = log.failures
    unlogged = log.traced.equipment["feeder"].isin(unlogged_feeders) & (NOTHING not in set(failures["names"]))
    fit = fit_failure_rates(study, log, rates_of, lifetimes, unlogged.to_numpy(bool))
    waits = np.ones(len(study.equipment), bool)
    if len(study.load_points) and ((failures["names"] != ITEM) | (failures["customers"] > 0)).any():
        waits = _customers_wait(study, fit.fleet.rated)
    confidence = study.settings.calibration.confidence
    times, warnings = fit_times(fit.fleet, fit.rates.rate_per_year, waits, log, confidence)
    result = Calibration(
        window=log.window,
        outages=log.count_kinds(),
        types=fit.rates.types,
        assets=fit.rates.assets,
        lives=fit.weibull,
        overrides="",
        warnings=(*fit.warnings, *warnings),
        feeders=fit.rates.feeders,
        zones=fit.rates.zones,
        times=times,
        named={str(level): int(count) for level, count in sorted(failures["names"].value_counts().items())},
    )
    return result, fit.lives


def _add_indices(
    result: Calibration, study: Study, periods: pd.DataFrame, traced: TracedFeeders, rates_of: RatesOf
) -> Calibration:
    """`study` has adopted what the log gave."""
    indices = fit_indices(study, periods, traced, _assess_supply(study, rates_of(study)))
    return replace(result, indices=indices, warnings=(*result.warnings, *doubt_indices(periods, indices)))


def _adopted(result: Calibration) -> dict[str, dict[str, float]]:
    return adopted_tables(
        result.types, result.feeders, result.zones, result.assets, result.times, result.indices
    )


def _with_adopted(study: Study, lives: Lives, tables: Mapping[str, Any]) -> Study:
    """The study with these lives and these tables of `[calibration]`, in place of all that it had adopted."""
    settings = study.settings
    fitted = {kind: LifeSettings(**life) for kind, life in lives.items()}
    wear = settings.wear.model_copy(update={"lives": {**settings.wear.lives, **fitted}})
    adopted = settings.calibration.model_copy(update={name: tables.get(name, {}) for name in ADOPTED})
    return replace(study, settings=settings.model_copy(update={"wear": wear, "calibration": adopted}))


def _in_reference_climate(
    study: Study, lives: dict[str, dict[str, float]], rates_of: RatesOf
) -> dict[str, dict[str, float]]:
    """Lives are observed in the operator's weather and loading, but set for the reference ones.

    Scale each so that new assets in the fleet's own places, averaged by hazard, last as long as observed.
    """
    if not lives or not study.settings.wear.enabled:
        return lives
    renewed = study.equipment.assign(condition="new", condition_date=pd.Timestamp(study.as_of))
    rated = rates_of(
        replace(_with_adopted(study, lives, {}), equipment=renewed, oil_tests=study.oil_tests[:0])
    )
    converted = {}
    for kind, life in lives.items():
        ratios = rated.loc[rated["type"] == kind, "mean_life_years"].dropna() / life["mean_years"]
        at_sites = (ratios ** -life["shape"]).mean() ** (-1 / life["shape"]) if len(ratios) else 1.0
        converted[kind] = life | {
            "mean_years": round(float(np.clip(life["mean_years"] / at_sites, 1, 10_000)), 2)
        }
    return converted


def _assess_supply(study: Study, rated: pd.DataFrame) -> supply.SupplyResult:
    """Without overloads, which no factor on one feeder explains."""
    tables = (
        rated,
        study.load_points,
        study.sources,
        study.settings.supply.model_copy(update={"cut_order": 2}),
    )
    return supply.assess_supply(supply.build_structure(*tables), *tables)


def _customers_wait(study: Study, rated: pd.DataFrame) -> Flags:
    """For each asset, whether its failure usually leaves some customers without supply until the repair."""
    events = _assess_supply(study, rated).events
    usual = events.sort_values("frequency_per_year", ascending=False, kind="stable").drop_duplicates("id")
    return (~rated["in_network"] | rated["id"].isin(usual["id"][usual["repair_share"] > 0])).to_numpy(bool)
