"""Risk in money a year, and the rankings of assets and substations."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridrisk.base.tables import rows_of_kind
from gridrisk.base.units import DAYS_PER_YEAR
from gridrisk.risk.rate_origins import rate_origins
from gridrisk.risk.rates import RATE_PARTS, RatedEquipment, hours_out
from gridrisk.risk.reasons import describe_assets, describe_common_modes
from gridrisk.study import Study
from gridrisk.study.defaults import shipped_defaults
from gridrisk.study.substations import NO_SUBSTATION
from gridrisk.supply import SupplyResult

_ASSET_COLUMNS = [
    *("id", "type", "substation", "failure_rate_per_year", "wear_multiplier", "wear_out_probability"),
    *("lightning_multiplier", "eens_mwh", "risk", "name", "reason", "in_network", "uses_default"),
    *("interruption_risk", "repair_risk", "risk_share", "saifi", "saidi_hours"),
    *("customers_at_stake", "load_at_stake_mw", "customers_tripped", "curtailed_mw"),
    *("overload_percent", "overload_hours_per_year"),
    *("register_rate_per_year", "calibration_factor", "wear_share", "lightning_share"),
    *("repair_hours", "model", "rate_origin", *RATE_PARTS),
    *("voltage_kv", "age_years", "weather_station", "wear_out_stderr", "life_used", "mean_life_years"),
    *("limiting_part", "driving_disturbance", "flash_density_per_km2_year", "lightning_design"),
    *("lightning_sustained_per_year", "lightning_momentary_per_year"),
    *("subject", "why", "from_substation", "to_substation"),
    *(
        "health_score",
        "health_band",
        "apparent_age_years",
        "gas_diagnosis",
        "active_fault",
        "risk_per_failure",
    ),
    *(
        "typical_wear_out_probability",
        "wear_loading_percent",
        "loading_ageing_factor",
        "weather_ageing_factor",
    ),
]
_FROM_SUPPLY = [
    *("eens_mwh", "risk", "risk_share", "saifi", "saidi_hours"),
    *("customers_at_stake", "load_at_stake_mw", "customers_tripped"),
    *("overload_percent", "overload_hours_per_year"),
]
_FROM_N_MINUS_1 = ["curtailed_mw", "unrestored_mw", "store_hours", "emergency_limited"]
_FROM_RATED = [
    *_ASSET_COLUMNS,
    *("installation_year", "load_at_risk_mw", "repair_cost"),
]
_RANK_DIGITS = 10


@dataclass(frozen=True)
class Rankings:
    """The system's indices, and the tables that rank its parts."""

    system: dict[str, float]
    assets: pd.DataFrame
    substations: pd.DataFrame
    load_points: pd.DataFrame


def rank(study: Study, rated: RatedEquipment, supply: SupplyResult) -> Rankings:
    """Add repair costs and the assets without connectivity to the supply analysis, and rank.

    An asset's `risk` is what would go if it never failed, so the column does not add up. Its `risk_share`
    splits each event equally among its items, and does; a substation's `risk_caused` sums that.
    """
    assets = asset_risks(study, rated, supply)
    of_sources = np.full(len(assets) - len(rated), "as typed", object)
    assets["rate_origin"] = np.append(rate_origins(study.equipment, study.defaults), of_sources)
    for column, texts in describe_assets(assets, study.substations).items():
        assets[column] = texts
    listed = _with_rows(assets.loc[:, _ASSET_COLUMNS], _common_modes(rated, supply))
    known = ["id", "substation", "category", "customers", "load_mw", "peak_mw", "cost_per_mwh", "name"]
    figures = supply.load_points.drop(columns=known[1:], errors="ignore")
    load_points = figures.merge(study.load_points[known], on="id", validate="1:1")
    names = study.substations.set_index("id")["name"]
    for table in (listed, load_points):
        table["substation_name"] = table["substation"].map(names).fillna("")
    return Rankings(
        system_indices(assets, supply),
        ranked(listed, ["risk", "eens_mwh", "failure_rate_per_year"]),
        _rank_substations(study.substations, assets, load_points),
        load_points,
    )


def asset_risks(study: Study, rated: RatedEquipment, supply: SupplyResult) -> pd.DataFrame:
    """The rated equipment, and the sources that can fail, with the energy and risk of each."""
    equipment = rated.reindex(columns=[name for name in _FROM_RATED if name in rated])
    assets = _with_sources(equipment, study)
    ids = {"equipment": rated["id"], "source": assets["id"].iloc[len(rated) :]}
    for table, columns in ((supply.assets, _FROM_SUPPLY), (supply.n_minus_1, _FROM_N_MINUS_1)):
        rows = np.concatenate([rows_of_kind(table, kind, own) for kind, own in ids.items()])
        for column in columns:
            found = np.append(table[column].to_numpy(float), 0.0)[rows]
            assets[column] = np.where(np.isnan(found), 0.0, found)

    alone = ~assets["in_network"]
    load_mw = assets.loc[alone, "load_at_risk_mw"]
    eens_mwh = load_mw * hours_out(assets["failure_rate_per_year"][alone], assets["repair_hours"][alone])
    assets.loc[alone, "load_at_stake_mw"] = load_mw
    assets.loc[alone, "eens_mwh"] = eens_mwh
    for column in ("risk", "risk_share"):
        assets.loc[alone, column] = eens_mwh * study.settings.cost_per_mwh

    assets["interruption_risk"] = assets["risk"]
    assets["repair_risk"] = assets["failure_rate_per_year"] * assets["repair_cost"]
    assets["risk"] += assets["repair_risk"]
    assets["risk_share"] += assets["repair_risk"]
    rates = assets["failure_rate_per_year"]
    assets["risk_per_failure"] = assets["risk"] / rates.where(rates > 0)
    year = study.as_of.year + (study.as_of.timetuple().tm_yday - 1) / DAYS_PER_YEAR
    assets["age_years"] = (year - assets["installation_year"]).clip(lower=0)
    return assets


def system_indices(assets: pd.DataFrame, supply: SupplyResult) -> dict[str, float]:
    """The supply indices, with energy and risk raised by repairs and by the assets without connectivity."""
    alone = assets[["eens_mwh", "interruption_risk"]][~assets["in_network"]]
    system = dict(supply.system)
    system["eens_mwh"] += float(alone["eens_mwh"].sum())
    system["interruption_risk"] = system["risk"] + float(alone["interruption_risk"].sum())
    system["repair_risk"] = float(assets["repair_risk"].sum())
    system["risk"] = system["interruption_risk"] + system["repair_risk"]
    system["eens_outside_network_mwh"] = float(alone["eens_mwh"].sum())
    system["risk_outside_network"] = float(alone["interruption_risk"].sum())
    remainder = system["risk"] - float(assets["risk_share"].sum())
    system["unattributed_risk"] = remainder if abs(remainder) > 1e-12 * system["risk"] else 0.0
    return system


def _with_sources(rated: pd.DataFrame, study: Study) -> pd.DataFrame:
    """A source that can fail is ranked with the equipment, as type "source"."""
    failing = study.sources.loc[study.sources["failure_rate_per_year"] > 0]
    defaults = shipped_defaults(study.defaults[study.defaults["table"] == "sources"], "repair_hours")
    rows = failing[["id", "substation", "failure_rate_per_year", "repair_hours"]].assign(
        type="source",
        from_substation=failing["substation"],
        to_substation=failing["substation"],
        repair_cost=0.0,
        name=failing["name"],
        uses_default=failing["id"].isin(defaults["id"]),
    )
    return _with_rows(rated, rows)


def _common_modes(rated: pd.DataFrame, supply: SupplyResult) -> pd.DataFrame:
    """A row for each group whose joint failure costs something: no member's own risk holds that."""
    figures = supply.assets[supply.assets["kind"].to_numpy() == "common_mode"][["id", *_FROM_SUPPLY]]
    groups = supply.common_modes.merge(figures[figures["eens_mwh"] > 0], on="id")
    members = rated[["id", "substation", "common_mode"]][
        rated["in_network"] & (rated["common_mode"].to_numpy() != "")
    ]
    by_group = members.groupby("common_mode")
    alone = supply.n_minus_1[supply.n_minus_1["kind"] == "common_mode"].set_index("id")
    groups = groups.assign(
        name=groups["id"],
        type="common_mode",
        substation=groups["id"].map(by_group["substation"].first()),
        interruption_risk=groups["risk"],
        repair_risk=0.0,
        **{name: groups["id"].map(alone[name].astype(float)).fillna(0.0) for name in _FROM_N_MINUS_1},
        uses_default=groups["id"].isin(supply.defaults["id"]),
    )
    reasons = describe_common_modes(groups, by_group["id"].agg(list).to_dict())
    groups = groups.drop(columns=[name for name in _FROM_N_MINUS_1 if name not in _ASSET_COLUMNS])
    return groups.assign(id=[f"{name} (common mode)" for name in groups["id"]], **reasons)


def _with_rows(assets: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """Add things that are not equipment: their rates are as typed, and their other texts and flags blank."""
    if rows.empty:
        return assets
    texts = {name: "" for name, column in assets.items() if pd.api.types.is_string_dtype(column.dtype)}
    flags = {name: False for name, column in assets.items() if column.dtype == bool}
    rows = rows.assign(
        register_rate_per_year=rows["failure_rate_per_year"],
        other_rate_per_year=rows["failure_rate_per_year"],
        wear_rate_per_year=0.0,
        lightning_rate_per_year=0.0,
        wear_multiplier=1.0,
        lightning_multiplier=1.0,
        wear_share=0.0,
        lightning_share=0.0,
        in_network=True,
    )
    blanks = {str(name): value for name, value in (texts | flags).items() if name not in rows}
    return pd.concat([assets, rows.assign(**blanks)], ignore_index=True)


def _rank_substations(
    substations: pd.DataFrame, assets: pd.DataFrame, load_points: pd.DataFrame
) -> pd.DataFrame:
    def total(table: pd.DataFrame, column: str, by: str = "substation") -> "pd.Series[float]":
        places = table[by].to_numpy(object)
        return table[column].groupby(np.where(places == "", NO_SUBSTATION, places)).sum().astype(float)

    alone = assets[~assets["in_network"]]
    halves = [total(assets, "risk_share", end) / 2 for end in ("from_substation", "to_substation")]
    sums = {
        "risk_caused": halves[0].add(halves[1], fill_value=0),
        "risk_suffered": total(load_points, "risk").add(total(alone, "interruption_risk"), fill_value=0),
        "eens_suffered_mwh": total(load_points, "eens_mwh").add(total(alone, "eens_mwh"), fill_value=0),
        "customers": total(load_points, "customers"),
        "load_mw": total(load_points, "load_mw"),
        "assets": total(assets[["substation"]].assign(count=1), "count"),
        "risk_on_defaults": total(
            assets.loc[assets["uses_default"], ["substation", "risk_share"]], "risk_share"
        ),
    }
    table = pd.DataFrame(sums)
    table = table.reindex(table.index.union(pd.Index(substations["id"]))).fillna(0.0)
    table = table.join(substations.set_index("id")[["name", "latitude", "longitude"]])
    table["name"] = table["name"].fillna("")
    table["uses_default"] = table.pop("risk_on_defaults") > 0
    return ranked(table.rename_axis("id").reset_index(), ["risk_caused", "risk_suffered"])


def ranked(table: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Sort from the largest down. Figures that differ by rounding alone tie, and ties go by id."""
    ids = table["id"].tolist()
    by_id = np.array(sorted(range(len(ids)), key=ids.__getitem__), dtype=np.intp)
    order = np.lexsort([-_rounded(table[column].to_numpy(float)[by_id]) for column in reversed(by)])
    ordered = table.take(by_id[order])
    ordered.index = pd.RangeIndex(len(ordered))
    ordered.insert(0, "rank", np.arange(1, len(ordered) + 1))
    return ordered


def _rounded(values: np.ndarray) -> np.ndarray:
    mantissa, exponent = np.frexp(values)
    return np.asarray(np.ldexp(mantissa.round(_RANK_DIGITS), exponent))
