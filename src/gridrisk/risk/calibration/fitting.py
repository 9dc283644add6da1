"""Calibrating a study: lives first, then lightning shares, then the factors that fit what those leave."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gridrisk.problems import InputError, Problem, warning
from gridrisk.risk.calibration.adopted import overrides_toml
from gridrisk.risk.calibration.exposure import service_records
from gridrisk.risk.calibration.lives import adoptable_lives, fit_lives, lifetimes_in_register
from gridrisk.risk.calibration.log import FAILURE, Window, classify, find_window
from gridrisk.risk.calibration.rates import fit_type
from gridrisk.risk.calibration.weibull import WeibullFit
from gridrisk.settings.wear import LifeSettings
from gridrisk.study import Study

RatesOf = Callable[[Study], pd.DataFrame]

# Chance gives no failure where this many are expected once in twenty logs.
_MOST_EXPECTED_UNSEEN = 3.0


@dataclass(frozen=True)
class Calibration:
    """What the log says. `outages` counts its rows by kind; `overrides` is text for `study.toml`."""

    window: Window
    outages: Mapping[str, int]
    types: pd.DataFrame
    assets: pd.DataFrame
    lives: Mapping[str, WeibullFit]
    overrides: str
    warnings: tuple[Problem, ...]


def calibrate(study: Study, rates_of: RatesOf, lifetimes: pd.DataFrame | None = None) -> Calibration:
    """Fit the study to its outage log. `rates_of` is `gridrisk.pipeline.effective_rates`.

    The fit starts from the register, not from factors adopted earlier, so no failure counts twice.
    `lifetimes`, from `read_lifetimes`, replaces the register's records of the types that it holds.
    """
    settings = study.settings.calibration
    if study.outages.empty:
        raise InputError(Problem("no-outages", "the study has no outage log to calibrate to", "outages"))
    window = find_window(study.outages, settings, study.as_of)
    log = classify(study.outages, pd.concat([study.equipment["id"], study.retired["id"]]), window, settings)
    records = service_records(study.equipment, study.retired, log, window)
    units = lifetimes_in_register(records, settings.replaced_within_days)
    if lifetimes is not None:
        units = pd.concat([lifetimes, units[~units["type"].isin(lifetimes["type"])]])
    fits, warnings = fit_lives(units, study.settings.wear.shape, settings.confidence)
    lives, more = adoptable_lives(fits, study.settings.wear.complete_models())
    lives = _in_reference_climate(study, lives, rates_of)
    rated = rates_of(_starting_point(study, lives))
    types, assets = _fit_rates(rated, records, log, study)
    warnings += [*more, *_doubts(window, log, rated, records, types)]
    counts = {str(kind): int(count) for kind, count in sorted(log["kind"].value_counts().items())}
    return Calibration(
        window, counts, types, assets, fits, _overrides(window, types, assets, lives), tuple(warnings)
    )


def _starting_point(study: Study, lives: Mapping[str, Mapping[str, float]]) -> Study:
    """The study with these lives, and without any adopted factor or share."""
    settings = study.settings
    fitted = {kind: LifeSettings(**life) for kind, life in lives.items()}
    wear = settings.wear.model_copy(update={"lives": {**settings.wear.lives, **fitted}})
    blank = settings.calibration.model_copy(
        update={"type_factors": {}, "asset_factors": {}, "lightning_shares": {}}
    )
    return replace(study, settings=settings.model_copy(update={"wear": wear, "calibration": blank}))


def _in_reference_climate(
    study: Study, lives: dict[str, dict[str, float]], rates_of: RatesOf
) -> dict[str, dict[str, float]]:
    """Lives are observed in the operator's weather and loading, but set for the reference ones.

    Scale each so that new assets in the fleet's own places, averaged by hazard, last as long as observed.
    """
    if not lives or not study.settings.wear.enabled:
        return lives
    renewed = study.equipment.assign(condition="new", condition_date=pd.Timestamp(study.as_of))
    rated = rates_of(replace(_starting_point(study, lives), equipment=renewed, oil_tests=study.oil_tests[:0]))
    converted = {}
    for kind, life in lives.items():
        ratios = rated.loc[rated["type"] == kind, "mean_life_years"].dropna() / life["mean_years"]
        at_sites = (ratios ** -life["shape"]).mean() ** (-1 / life["shape"]) if len(ratios) else 1.0
        converted[kind] = life | {
            "mean_years": round(float(np.clip(life["mean_years"] / at_sites, 1, 10_000)), 2)
        }
    return converted


def _fit_rates(
    rated: pd.DataFrame, records: pd.DataFrame, log: pd.DataFrame, study: Study
) -> tuple[pd.DataFrame, pd.DataFrame]:
    modelled = rated["model"] != ""
    if modelled.all():
        raise InputError(
            Problem("nothing-to-calibrate", "every asset takes its rate from a fault tree", "equipment")
        )
    records = records[~records["id"].isin(rated.loc[modelled, "id"])]
    logged = records["id"].isin(log.loc[log["kind"] != "outside the window", "id"])
    rows, tables = [], []
    for kind, fleet in rated[~modelled].groupby("type"):
        of_type = records["type"] == kind
        figures, assets = fit_type(
            fleet, records[of_type], study.settings.calibration, bool(records["lightning"].any())
        )
        expected = figures["expected_failures"]
        adopted = expected > 0 and (logged[of_type].any() or expected <= _MOST_EXPECTED_UNSEEN)
        rows.append({"type": kind, **figures, "adopted": bool(adopted)})
        tables.append(assets)
    types = pd.DataFrame(rows)
    lightning = [
        "failures_with_cause",
        "lightning_failures",
        *(f"lightning_share{end}" for end in ("", "_low", "_high")),
    ]
    types = types.reindex(columns=[*types.columns.drop(lightning, errors="ignore"), *lightning])
    return types, pd.concat(tables).sort_values("id", ignore_index=True)


def _overrides(
    window: Window, types: pd.DataFrame, assets: pd.DataFrame, lives: Mapping[str, Mapping[str, float]]
) -> str:
    def rounded(keys: "pd.Series[str]", values: "pd.Series[float]") -> dict[str, float]:
        return {key: float(f"{value:.5g}") for key, value in zip(keys, values, strict=True)}

    adopted = types[types["adopted"]]
    struck = adopted.dropna(subset="lightning_share")
    apart = assets[assets["type"].isin(adopted["type"]) & (abs(assets["factor"] - 1) > 1e-4)]
    tables = {
        "calibration.type_factors": rounded(adopted["type"], adopted["factor"]),
        "calibration.lightning_shares": rounded(struck["type"], struck["lightning_share"]),
        **{f"wear.lives.{kind}": life for kind, life in lives.items()},
        "calibration.asset_factors": rounded(apart["id"], apart["factor"]),
    }
    return overrides_toml(f"Fitted to the outage log from {window.first_day} to {window.last_day}.", tables)


def _doubts(
    window: Window, log: pd.DataFrame, rated: pd.DataFrame, records: pd.DataFrame, types: pd.DataFrame
) -> Iterator[Problem]:
    if window.inferred:
        message = (
            f"the log is taken to be complete from {window.first_day} to {window.last_day}, as its records "
            "suggest; every rate depends on that, so give --from and --to if you know better"
        )
        yield warning("inferred-window", message)
    if unplaced := int((log["kind"] == "no known asset").sum()):
        message = f"{unplaced:,} unplanned outages name no asset in service, so the rates may be too low"
        yield warning("outage-without-asset", message)
    for kind in types.loc[~types["adopted"] & (types["expected_failures"] > 0), "type"]:
        message = f"the log has no row for any {kind}, though several are due; that type keeps its rates"
        yield warning("type-not-logged", message)
    room = 1 - types["type"].map(rated.groupby("type")["wear_share"].max())
    for kind in types.loc[types["lightning_share"] > room - 1e-5, "type"]:
        message = f"the lightning share of {kind} is cut to what its wear share leaves; lower the wear share"
        yield warning("lightning-share-cut", message)
    failed = rated[rated["id"].isin(log.loc[log["kind"] == FAILURE, "id"])]
    fixed = {
        "their fault trees set their rates": failed["model"] != "",
        "no factor can raise their rate of 0; empty it or type one": failed["register_rate_per_year"] == 0,
    }
    for reason, chosen in fixed.items():
        if chosen.any():
            yield warning(
                "rate-not-fitted",
                f"{chosen.sum():,} assets failed ({', '.join(failed['id'][chosen][:5])}), but {reason}",
            )
    if records["with_cause"].any() and not records["lightning"].any() and rated["lightning_share"].any():
        message = (
            "no cause names lightning, so the lightning shares stay; see lightning_causes under [calibration]"
        )
        yield warning("no-lightning-cause", message)
