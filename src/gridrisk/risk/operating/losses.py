"""What each item's failure alone leaves without supply until it is repaired."""

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.risk.operating.shedding import shed_by_outage
from gridrisk.settings.supply import SupplySettings
from gridrisk.supply import Structure
from gridrisk.supply.capacity import Capacity
from gridrisk.supply.indices.failure_data import arrange_rates, rated_rows
from gridrisk.supply.ranges import running
from gridrisk.supply.topology.codes import PASSIVE, REPAIR

_KINDS = np.array(["equipment", "source", "common_mode"], object)


def single_losses(
    structure: Structure,
    capacity: Capacity,
    tables: tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame],
    settings: SupplySettings,
) -> pd.DataFrame:
    """By `kind` and `id`, the `customers` and `peak_mw` lost, the `curtailed_mw` in that, the rate and time.

    `tables` are the equipment, load points and sources. An item counts with its worst way of failing: a
    breaker's short circuit may strand a busbar and its opening overload a line, but never both at once.
    """
    (equipment, load_points, sources), failures = tables, structure.failures
    rates = arrange_rates(structure, rated_rows(equipment), sources, settings)
    causes = np.flatnonzero((failures.cause_column <= PASSIVE) & (rates.cause_rate > 0))
    items, modes = failures.cause_item[causes], failures.cause_mode[causes]
    peak_mw, customers = _stranded(structure, load_points)[:, modes]
    outages = failures.outages.mode_outage[modes]
    shed_mw, shed_customers, _ = shed_by_outage(structure, capacity, load_points)[:, outages]
    kinds = np.repeat(_KINDS, [len(failures.row_group), len(sources), len(failures.groups)])
    table = pd.DataFrame(
        {
            "kind": pd.Series(kinds[items], dtype=object),
            "id": pd.Series(structure.ids[items], dtype=object),
            "customers": customers + shed_customers.round(),
            "peak_mw": peak_mw + shed_mw,
            "curtailed_mw": shed_mw,
            "failure_rate_per_year": np.bincount(items, rates.cause_rate[causes])[items],
            "hours": rates.cause_hours[causes, REPAIR],
        }
    )
    order = np.lexsort([-(customers + shed_customers), -(peak_mw + shed_mw).round(9), items])
    return table.take(order[np.diff(items[order], prepend=-1) > 0]).reset_index(drop=True)


def _stranded(structure: Structure, load_points: pd.DataFrame) -> Floats:
    """Two rows: by mode of failure, the peak load and the customers that no switching brings back."""
    bands = structure.bands[structure.bands["after"] == REPAIR]
    count = len(structure.failures.outages.mode_kind)
    found = np.zeros((2, count))
    for row, name in enumerate(("peak_mw", "customers")):
        totals = running(load_points[name].to_numpy(float)[structure.numbering.loads])
        found[row] = np.bincount(bands["second"], totals[bands["stop"]] - totals[bands["start"]], count)
    return found
