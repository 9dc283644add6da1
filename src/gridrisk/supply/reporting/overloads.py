"""What the capacity check found, by item."""

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.supply.capacity import Capacity
from gridrisk.supply.capacity.tables import EMERGENCY_RATING
from gridrisk.supply.indices.failure_data import Members
from gridrisk.supply.structure import Structure

_OF_OUTAGE = ["curtailed_mw", "curtailed_customers", "unrestored_mw", "store_hours"]


def curtailed_alone(
    structure: Structure, members: Members, capacity: Capacity, customers: Floats
) -> pd.DataFrame:
    """By item, what is shed at peak while it alone is out and the stores are empty. `customers` is by row.

    `unrestored_mw` is the part that it cuts off and no transfer can carry, and `store_hours` how long stores
    supply some of it. `emergency_limited` says that the worst overload is one of an emergency rating.
    """
    count, table = structure.failures.outage_count, capacity.curtailments
    found = np.zeros((len(structure.ids), len(_OF_OUTAGE)))
    if table is not None:
        first, second = np.sort(table[["first", "second"]].to_numpy(np.int64), axis=1).T
        alone = (first < 0) & (second >= 0) & (table["peak_mw"].to_numpy() > 0)
        rows = table[alone].reindex(columns=["load", "peak_mw", "transferred", "store_hours"], fill_value=0)
        sums = (
            rows["peak_mw"],
            customers[rows["load"].to_numpy(np.int64)],
            rows["peak_mw"] * rows["transferred"],
        )
        by_outage = np.zeros((count, len(_OF_OUTAGE)))
        by_outage[:, :-1] = np.column_stack([np.bincount(second[alone], values, count) for values in sums])
        by_outage[second[alone], -1] = rows["store_hours"]
        case = members.outage if capacity.same_as is None else np.asarray(capacity.same_as)[members.outage]
        worst = np.lexsort([by_outage[case, 0], members.item])
        worst = worst[np.diff(members.item[worst], append=-1) != 0]
        found[members.item[worst]] = by_outage[case[worst]]
    overloads = capacity.overloads
    limited = overloads["outage_ids"][
        (overloads["limit"] == EMERGENCY_RATING) & (overloads["curtailed_mw"] > 0)
    ]
    flags = pd.Index(structure.ids).isin([name for ids in limited for name in ids])
    return pd.DataFrame(found, columns=_OF_OUTAGE).assign(emergency_limited=flags)


def above_rating(assets: pd.DataFrame, capacity: Capacity) -> pd.DataFrame:
    """The assets, with the size and hours of any overload that they have with all in service."""
    rows = capacity.overloads[capacity.overloads["outage"] == ""]
    percent = 100 * rows["flow_mw"] / rows["rating_mw"].clip(lower=1e-9)
    place = np.where(
        assets["kind"] == "equipment", pd.Index(rows["id"]).get_indexer(pd.Index(assets["id"])), -1
    )
    return assets.assign(
        overload_percent=np.append(percent, 0.0)[place],
        overload_hours_per_year=np.append(rows["hours_per_year"], 0.0)[place],
    )
