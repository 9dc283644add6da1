"""Each asset's time in service within the window, and its failures there."""

import numpy as np
import pandas as pd

from gridrisk.base.units import DAYS_PER_YEAR
from gridrisk.record import Log
from gridrisk.record.naming import ITEM
from gridrisk.record.window import DAY, Window

_COLUMNS = ["id", "type", "installation_year", "length_km", "retired_date"]


def service_records(equipment: pd.DataFrame, retired: pd.DataFrame, log: Log) -> pd.DataFrame:
    """A row for each asset, present or retired, and for each unlisted forerunner that the log reveals.

    Columns: id, type, length_km, `present`, `years` logged, `entry_years` and `exit_years` of age (NaN
    if undated), `failures`, `with_cause`, `lightning`, and `days_to_retirement` from the last failure.
    Leaving out the retired would leave out the failures that ended them.
    """
    assets = pd.concat(
        [
            table.reindex(columns=_COLUMNS).assign(present=table is equipment)
            for table in (equipment, retired)
            if len(table)
        ],
        ignore_index=True,
    )
    installed = _as_time(assets["installation_year"])
    retirement = pd.to_datetime(assets["retired_date"].where(~assets["present"]))
    assets = assets.assign(installed=installed, left=retirement + DAY)
    failures, window = log.failures[log.failures["names"] == ITEM], log.window
    earliest = assets.sort_values("installed", na_position="first").drop_duplicates("id")
    revealed = earliest[
        earliest["id"].map(failures.groupby("id")["start"].min().to_dict()).astype("datetime64[ns]")
        < earliest["installed"]
    ]
    if len(revealed):
        forerunners = revealed.assign(
            present=False, left=revealed["installed"], installed=installed.where(installed.isna())
        )
        assets = pd.concat([assets, forerunners], ignore_index=True)
    start = _within(window, assets["installed"].fillna(window.start))
    end = _within(window, assets["left"].fillna(window.end))
    own = failures.assign(owner=_owners(assets, failures)).groupby("owner")
    counts = own.agg(
        failures=("start", "size"), with_cause=("lightning", "count"), lightning=("lightning", "sum")
    )
    last_failure = own["start"].max().reindex(assets.index)
    return assets[["id", "type", "length_km", "present"]].assign(
        years=(window.years_before(end) - window.years_before(start)).clip(min=0),
        entry_years=_years(start - assets["installed"]),
        exit_years=_years(end - assets["installed"]),
        days_to_retirement=(assets["left"] - last_failure).dt.total_seconds() / DAY.total_seconds() - 1,
        **{
            str(name): column.astype(int)
            for name, column in counts.reindex(assets.index, fill_value=0).items()
        },
    )


def _years(spans: "pd.Series[pd.Timedelta]") -> "pd.Series[float]":
    return spans.dt.total_seconds() / DAY.total_seconds() / DAYS_PER_YEAR


def _within(window: Window, times: "pd.Series[pd.Timestamp]") -> "pd.Series[pd.Timestamp]":
    return times.mask(times < window.start, window.start).mask(times > window.end, window.end)


def _owners(assets: pd.DataFrame, failures: pd.DataFrame) -> "pd.Series[int]":
    """The row of each failure: of several with its id, the first not yet retired, else the last."""
    pairs = (
        failures[["id", "start"]]
        .reset_index(names="failure")
        .merge(assets[["id", "left"]].reset_index(names="owner"), on="id")
    )
    pairs = pairs.assign(
        gone=pairs["left"] <= pairs["start"], distance=(pairs["left"] - pairs["start"]).abs()
    )
    return pairs.sort_values(["gone", "distance"]).drop_duplicates("failure").set_index("failure")["owner"]


def _as_time(years: "pd.Series[float]") -> "pd.Series[pd.Timestamp]":
    """Decimal years as times. Dates before 1905 are a spreadsheet's empty cells, and count as unknown."""
    values = years.to_numpy(dtype=float)
    known = (values >= 1905) & (values < 2200)
    values = np.where(known, values, 2000.0)
    start = (np.floor(values) - 1970).astype(np.int64).astype("datetime64[Y]")
    first_day, next_first_day = start.astype("datetime64[D]"), (start + 1).astype("datetime64[D]")
    days = np.round(values % 1 * (next_first_day - first_day).astype(float)).astype("timedelta64[D]")
    return pd.Series((first_day + days).astype("datetime64[ns]"), index=years.index).where(known)
