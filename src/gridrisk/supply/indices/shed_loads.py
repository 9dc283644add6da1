"""The capacity check's tables, arranged by what each failure has already done to the loads that are shed.

A load that the fault tripped is out anyway until its step of restoration, its *band*. So the loads of a state
are divided into groups of one band, and each group can be given one duration.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Floats, Ints, Records
from gridrisk.supply.ranges import expand
from gridrisk.supply.structure import Structure
from gridrisk.supply.topology.codes import NEVER, UNAFFECTED


class Shed(NamedTuple):
    """Rows of shed loads in groups. The rows of group i lie from `start[i]` to `start[i + 1]`."""

    start: Ints
    load: Ints
    """In the tree's order."""
    part: Floats
    """The share of the load's energy that is lost."""
    probability: Floats
    """The share of the time in which any is."""

    def group_of_rows(self) -> Ints:
        """By row, its group."""
        return np.repeat(np.arange(len(self.start) - 1), np.diff(self.start))

    def repeated(self, groups: Ints) -> "Shed":
        """Those groups, which may repeat."""
        sizes = np.diff(self.start)[groups]
        rows = expand(self.start[groups], sizes)[1]
        return Shed(np.append(0, np.cumsum(sizes)), self.load[rows], self.part[rows], self.probability[rows])

    def divided(self, band: Ints) -> tuple["Shed", Ints, Ints]:
        """The groups divided by each row's `band`; and for each new group, the old one and its band."""
        shed, keys = _grouped(self.group_of_rows() * NEVER + band, *self[1:])
        return shed, *np.divmod(self.group_of_rows()[keys] * NEVER + band[keys], NEVER)


class Cases(NamedTuple):
    """A group for each state, or two or more if some loads are transferred or supplied by stores."""

    shed: Shed
    source_row: Ints
    """By group, a row of the table that it comes from."""
    transferred: Flags
    store_hours: Floats
    """By group, for how long stores put off its shedding."""


def group_cases(structure: Structure, table: pd.DataFrame, state: Ints, load_mw: Floats) -> Cases:
    """`state` numbers the state of each row, and `load_mw` is in the tree's order."""
    place = np.full(len(structure.load_ids), -1)
    place[structure.numbering.loads] = np.arange(len(structure.numbering.loads))
    load, transferred = place[table["load"].to_numpy()], table["transferred"].to_numpy(bool)
    expected_mw, stored_mw, probability = table[["expected_mw", "stored_mw", "probability"]].to_numpy(float).T
    mw = np.append(load_mw, 0.0)[load]
    shed_mw = np.array([expected_mw - stored_mw, stored_mw])
    stored, row = np.nonzero((shed_mw > 1e-9 * mw) & (mw > 0) & (probability > 0))
    key = 4 * state[row] + 2 * transferred[row] + stored
    shed, heads = _grouped(key, load[row], shed_mw[stored, row] / mw[row], probability[row])
    store_hours = table["store_hours"].to_numpy(float)[row[heads]] * stored[heads]
    return Cases(shed, row[heads], transferred[row[heads]], store_hours)


def beyond_smaller_states(curtailments: pd.DataFrame) -> pd.DataFrame:
    """What each state sheds beyond the states within it, with `first` < `second`.

    If outages i and j shed 1 and 2 MW of a load, and 5 MW together, the pair is left with 2 MW.
    """
    defaults = {"transferred": False, "stored_mw": 0.0, "store_hours": 0.0}
    table = curtailments.assign(
        **{name: value for name, value in defaults.items() if name not in curtailments}
    )
    first, second = np.sort(table[["first", "second"]].to_numpy(np.int64), axis=1).T
    load, expected_mw = table["load"].to_numpy(np.int64), table["expected_mw"].to_numpy(float)
    span, single = load.max(initial=0) + 1, np.flatnonzero(first < 0)
    known = pd.Index((second * span + load)[single])
    within = [known.get_indexer(pd.Index(outage * span + load)) for outage in (-1, first, second)]

    def added(mw: Floats) -> Floats:
        intact, one, two = np.append(mw[single], 0.0)[np.array(within)]
        both = np.maximum(one, intact) + np.maximum(two, intact) - intact
        return np.asarray((mw - np.select([first >= 0, second >= 0], [both, intact])).clip(0))

    added_mw = added(expected_mw)
    stored_mw = (added_mw - added(expected_mw - table["stored_mw"].to_numpy(float))).clip(0)
    return table.assign(first=first, second=second, expected_mw=added_mw, stored_mw=stored_mw, load=load)


def find_bands(structure: Structure, shed: Shed, mode: Ints, outage: Ints | None = None) -> Ints:
    """By row, the step that restores its load after its group's `mode`, alone or during an `outage`."""
    modes, group = len(structure.failures.outages.mode_kind), shed.group_of_rows()
    rows = _of_modes(structure.bands, mode, modes)
    band = _look_up(rows, rows["second"], rows["after"], mode[group], shed.load, UNAFFECTED)
    if outage is not None and len(mode):
        rows = _of_modes(structure.overlaps, mode, modes)
        keys, wanted = rows["first"].astype(np.int64) * modes + rows["second"], outage * modes + mode
        kept = (rows["share"] == 1) & pd.Index(keys).isin(wanted)
        later = _look_up(rows[kept], keys[kept], rows["after"][kept], wanted[group], shed.load, UNAFFECTED)
        band = np.maximum(band, later)
    return band.astype(np.int64)


def where_transfer_works(structure: Structure, shed: Shed, mode: Ints, step: Ints) -> Shed:
    """Without the share of faults at which the open points of that step fail to close: all is out then."""
    rows, group = structure.transfers, shed.group_of_rows()
    keys = rows["second"].astype(np.int64) * NEVER + rows["before"]
    fails = _look_up(rows, keys, rows["share"], (mode * NEVER + step)[group], shed.load, 0.0)
    return shed._replace(part=shed.part * (1 - fails), probability=shed.probability * (1 - fails))


def _grouped(key: Ints, load: Ints, part: Floats, probability: Floats) -> tuple[Shed, Ints]:
    """A group for each key, and one of its rows as they were given."""
    order = np.argsort(key, kind="stable")
    heads = np.flatnonzero(np.diff(key[order], prepend=-1))
    return Shed(np.append(heads, len(key)), load[order], part[order], probability[order]), order[heads]


def _of_modes(rows: Records, mode: Ints, count: int) -> Records:
    return rows.compress((np.bincount(mode, minlength=count) > 0)[rows["second"]])


def _look_up(
    rows: Records, keys: np.ndarray, values: np.ndarray, key: Ints, load: Ints, missing: float
) -> np.ndarray:
    """For each key and load, the value of the row that has that key and whose range holds the load."""
    if not len(rows):
        return np.full(len(load), missing)
    span = 1 + max(rows["stop"].max(), load.max(initial=0))
    starts = keys.astype(np.int64) * span + rows["start"]
    order = np.argsort(starts, kind="stable")
    row = order[np.searchsorted(starts[order], key * span + load, side="right") - 1]
    holds = (keys[row] == key) & (rows["start"][row] <= load) & (load < rows["stop"][row])
    return np.where(holds, values[row], missing)
