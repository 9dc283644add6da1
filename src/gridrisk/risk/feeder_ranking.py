"""The indices and the risk of each feeder, protection zone and section."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import pdtrc

from gridrisk.base.arrays import Floats, Indices
from gridrisk.base.tables import rows_of
from gridrisk.feeders import TracedFeeders, trace_feeders
from gridrisk.feeders.descriptions import describe_extents
from gridrisk.risk.ranking import Rankings, ranked
from gridrisk.study import Study
from gridrisk.supply import CLASSES

CEMI_COUNTS = (1, 3, 5)
_PLACES = ["feeder", "zone", "section"]
_CAUSES = {"lines": "line", "cables": "cable", "transformers": "transformer"}


@dataclass(frozen=True, eq=False)
class FeederRankings:
    """`assets` and `load_points` are those of the rankings, with their feeder, zone and section."""

    feeders: pd.DataFrame
    zones: pd.DataFrame
    sections: pd.DataFrame
    assets: pd.DataFrame
    load_points: pd.DataFrame
    balance: dict[str, float]
    """The system's risk, divided between the feeders and what lies upstream of them."""


def rank_feeders(study: Study, rankings: Rankings) -> FeederRankings:
    """Sum the assets' shares of risk, and average the load points' interruptions, at each level."""
    traced = trace_feeders(study.equipment, study.load_points, study.sources)
    is_equipment = ~rankings.assets["type"].isin(["source", "common_mode"]).to_numpy()
    asset_rows = np.where(is_equipment, rows_of(rankings.assets["id"], study.equipment["id"]), -1)
    assets = _with_places(rankings.assets, traced.equipment, asset_rows)
    load_rows = rows_of(rankings.load_points["id"], study.load_points["id"])
    load_points = _with_places(rankings.load_points, traced.load_points, load_rows)
    length_km = np.append(np.nan_to_num(study.equipment["length_km"].to_numpy(float)), 0.0)[asset_rows]

    of_assets, of_loads = _asset_terms(assets, length_km), _load_terms(load_points)
    tables = {}
    for place, table in zip(_PLACES, (traced.feeders, traced.zones, traced.sections), strict=True):
        caused = _sums(of_assets, rows_of(assets[place], table["id"]), len(table))
        suffered = _sums(of_loads, rows_of(load_points[place], table["id"]), len(table))
        figures = _figures(caused, suffered, detailed=place == "feeder")
        tables[place] = ranked(_described(table, figures, place, traced), ["risk_caused", "risk_suffered"])

    upstream, at_substations = (table["feeder"].to_numpy() == "" for table in (assets, load_points))
    balance = {
        "feeders_risk_caused": tables["feeder"]["risk_caused"].sum(),
        "upstream_risk_caused": of_assets["risk_caused"][upstream].sum(),
        "feeders_risk_suffered": tables["feeder"]["risk_suffered"].sum(),
        "upstream_risk_suffered": of_loads["risk"][at_substations].sum() + of_assets["risk"][upstream].sum(),
        "upstream_customers": of_loads["customers"][at_substations].sum(),
    }
    return FeederRankings(
        tables["feeder"],
        tables["zone"],
        tables["section"],
        assets,
        load_points,
        {key: float(value) for key, value in balance.items()},
    )


def _with_places(table: pd.DataFrame, places: pd.DataFrame, rows: Indices) -> pd.DataFrame:
    """New columns go last, so that the others keep their positions."""
    return table.assign(**{name: np.append(places[name].to_numpy(object), "")[rows] for name in _PLACES})


def _asset_terms(assets: pd.DataFrame, length_km: Floats) -> dict[str, Floats]:
    """What each asset adds to its feeder. One without nodes is also its own load."""
    share, alone = assets["risk_share"].to_numpy(float), ~assets["in_network"].to_numpy(bool)
    kinds = {name: assets["type"].to_numpy() == kind for name, kind in _CAUSES.items()}
    kinds["other"] = ~np.any(list(kinds.values()), axis=0)
    return {
        "assets": np.ones(len(assets)),
        "transformers": kinds["transformers"].astype(float),
        "length_km": length_km * (kinds["lines"] | kinds["cables"]),
        "overhead_km": length_km * kinds["lines"],
        "failures_per_year": assets["failure_rate_per_year"].to_numpy(float),
        "risk_caused": share,
        "risk_on_defaults": share * assets["uses_default"].to_numpy(bool),
        "risk": np.where(alone, assets["interruption_risk"], 0.0),
        "eens_mwh": np.where(alone, assets["eens_mwh"], 0.0),
        **{f"{name}_risk": share * is_kind for name, is_kind in kinds.items()},
    }


def _load_terms(load_points: pd.DataFrame) -> dict[str, Floats]:
    """What each load point adds. An index is held as customers times the load point's figure."""
    customers = load_points["customers"].to_numpy(float) * load_points["fed"].to_numpy(bool)
    interruptions = load_points["interruptions_per_year"].to_numpy(float)
    per_customer = {
        "saifi": interruptions,
        "saidi_hours": load_points["outage_hours_per_year"],
        "maifi": load_points["momentary_interruptions_per_year"],
        **{
            f"cemi_{count}": pdtrc(count, interruptions) for count in CEMI_COUNTS
        },  # Poisson: more than so many.
        **{f"{name}_saidi_hours": load_points[f"{name}_hours_per_year"] for name in CLASSES},
    }
    totals = {name: load_points[name].to_numpy(float) for name in ("load_mw", "eens_mwh", "risk")}
    weighted = {name: customers * np.asarray(values, float) for name, values in per_customer.items()}
    return {"customers": customers, **totals, **weighted}


def _sums(terms: dict[str, Floats], group: Indices, count: int) -> dict[str, Floats]:
    """A group of -1 is upstream."""
    return {
        name: np.bincount(group + 1, values, count + 1)[1:].astype(float) for name, values in terms.items()
    }


def _figures(caused: dict[str, Floats], suffered: dict[str, Floats], detailed: bool) -> dict[str, np.ndarray]:
    """Indices are 0 where there are no customers, as the system's are."""
    indices = ["saifi", "saidi_hours", "maifi", *(f"cemi_{count}" for count in CEMI_COUNTS)]
    indices += [f"{name}_saidi_hours" for name in CLASSES if detailed]
    sizes = ["length_km", "overhead_km", "assets", "transformers", "failures_per_year"]
    return {
        "customers": suffered["customers"],
        "load_mw": suffered["load_mw"],
        **{name: caused[name] for name in sizes},
        **{name: _ratio(suffered[name], suffered["customers"]) for name in indices},
        "caidi_hours": _ratio(suffered["saidi_hours"], suffered["saifi"]),
        "eens_mwh": suffered["eens_mwh"] + caused["eens_mwh"],
        "risk_caused": caused["risk_caused"],
        "risk_suffered": suffered["risk"] + caused["risk"],
        **{f"{name}_risk": caused[f"{name}_risk"] for name in (*_CAUSES, "other")},
        "uses_default": caused["risk_on_defaults"] > 0,
    }


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, out=np.zeros(len(above)), where=below > 0)


def _described(
    table: pd.DataFrame, figures: dict[str, np.ndarray], place: str, traced: TracedFeeders
) -> pd.DataFrame:
    table = table.assign(**figures)
    if place == "feeder":
        return table.assign(
            zones=np.bincount(rows_of(traced.zones["feeder"], table["id"]), minlength=len(table))
        )
    downstream = table["customers"].tolist()
    for row, parent in reversed(list(enumerate(rows_of(table["parent"], table["id"]).tolist()))):
        if parent >= 0:
            downstream[parent] += downstream[row]
    return table.assign(customers_downstream=np.array(downstream, float), extent=describe_extents(table))
