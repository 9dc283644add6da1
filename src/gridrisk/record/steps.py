"""Joining the rows that are steps in the restoration of one failure."""

import numpy as np
import pandas as pd

from gridrisk.record.naming import DEVICE, FEEDER, ITEM, LEVELS, UNKNOWN
from gridrisk.record.window import DAY


def number_failures(rows: pd.DataFrame, long_circuits: "pd.Series[str]") -> "pd.Series[int]":
    """One number for all the rows of a failure, or of a piece of planned work.

    Rows with the same `event` are one, unless a day passes between them: some logs reuse their numbers.
    Without an event, a row continues one of the same item or device that is still running. On a feeder or
    a long circuit two faults can overlap, so there it must have the same cause, and start at the very
    time at which the other starts or ends.
    """
    has_event = rows["event"] != ""
    place = np.select(
        [rows["names"] == DEVICE, rows["names"] == FEEDER], [rows["zone"], rows["feeder"]], rows["id"]
    )
    place = np.where((place == "") & (rows["id"] == ""), rows["operated_device"], place)
    wide = (
        (place == "") | (rows["names"] == FEEDER) | ((rows["names"] == ITEM) & rows["id"].isin(long_circuits))
    )
    table = rows.assign(
        place=np.where(place == "", rows["feeder"], place), end=rows["end"].fillna(rows["start"])
    )
    table = table.sort_values(["start", "end"], kind="stable")
    placed = ~has_event & (table["place"] != "") & ~rows["momentary"]
    timed = rows["start"] != rows["start"].dt.normalize()

    first = rows.index.to_series()
    first.update(_overlapping(table.loc[has_event], ["event"], DAY))
    first.update(_overlapping(table.loc[placed & ~wide], ["names", "place"], 0 * DAY))
    first.update(_touching(table.loc[placed & wide & timed]))
    return first


def find_leading_rows(rows: pd.DataFrame) -> "pd.Series[bool]":
    """The row that stands for each failure: the most telling, then the earliest, then the largest."""
    level = rows["names"].map({name: rank for rank, name in enumerate((*LEVELS, UNKNOWN))})
    ordered = rows.assign(level=level).sort_values(
        ["level", "start", "customers", "cause"], ascending=[True, True, False, False]
    )
    return ~ordered["failure"].duplicated().reindex(rows.index)


def newly_interrupted(rows: pd.DataFrame) -> "pd.Series[float]":
    """Each row's customers, less those that an earlier step of the same failure hands on to it.

    With 1,000 out from 10:00 to 11:00 and 200 from 11:00 to 13:00, the 200 were among the 1,000.
    Steps that start together hold different customers, and add up.
    """
    lasting = rows[rows["end"] > rows["start"]]
    handed_on = lasting.groupby(["failure", "end"])["customers"].sum()
    steps = pd.MultiIndex.from_frame(rows[["failure", "start"]])
    starting = rows.groupby(["failure", "start"])["customers"].transform("sum")
    known_share = (handed_on.reindex(steps).to_numpy(float) / starting).fillna(0).clip(upper=1)
    return pd.Series(rows["customers"] * (1 - known_share), dtype=float)


def _overlapping(table: pd.DataFrame, keys: list[str], slack: pd.Timedelta) -> "pd.Series[int]":
    """The first row of each run of rows with the same keys that leaves no longer pause than `slack`."""
    group = table.groupby([*keys, "planned"]).ngroup()
    out_until = table["end"].groupby(group).cummax().groupby(group).shift()
    starts_anew = ~(table["start"] <= out_until + slack)
    return table.index.to_series().where(starts_anew).groupby(group).ffill().astype(np.int64)


def _touching(table: pd.DataFrame) -> "pd.Series[int]":
    """The first row of each set of rows, with one place and cause, that share a start or follow on."""
    first_at: dict[tuple[int, int], int] = {}
    firsts = []
    group = table.groupby(["place", "cause", "planned"]).ngroup()
    starts, ends = (table[name].astype(np.int64) for name in ("start", "end"))
    for row, key, start, end in zip(table.index, group, starts, ends, strict=True):
        firsts.append(first_at.setdefault((key, start), row))
        first_at.setdefault((key, end), firsts[-1])
    return pd.Series(firsts, table.index, np.int64)
