"""The active faults that a run's oil samples show for the first time."""

from typing import Any

import pandas as pd


def new_gas_faults(samples: pd.DataFrame, earlier: pd.DataFrame | None) -> list[dict[Any, Any]]:
    """For each unit, the newest sample with an active fault that `earlier` did not show.

    Both are a run's `oil_samples`. History is no news: a sample counts only if it is the unit's newest
    with a gas, or was taken after every sample that `earlier` has of that unit.
    """
    now = _with_gases(samples)
    before = _with_gases(samples[:0] if earlier is None else earlier)
    reported = before[before["active_fault"]].set_index(["id", "day"]).index
    last_seen = before.groupby("id")["day"].max().reindex(now["id"]).to_numpy()
    recent = ~now["id"].duplicated(keep="last") | (now["day"] > last_seen)
    new = now[now["active_fault"] & recent & ~now.set_index(["id", "day"]).index.isin(reported)]
    listed = new.drop_duplicates("id", keep="last").assign(
        date=lambda rows: rows["date"].dt.strftime("%Y-%m-%d")
    )
    return listed[["id", "date", "gas_diagnosis", "finding"]].to_dict("records")


def _with_gases(samples: pd.DataFrame) -> pd.DataFrame:
    """The samples that have a gas, with a `day` that an undated one has too."""
    tested = samples.dropna(subset=["h2_ppm", "ch4_ppm", "c2h6_ppm", "c2h4_ppm", "c2h2_ppm"], how="all")
    return tested.assign(id=tested["id"].astype(object), day=tested["date"].fillna(pd.Timestamp(0)))
