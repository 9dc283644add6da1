"""A short list of events from which single years can be drawn."""

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.supply.indices.curtailed import Curtailed
from gridrisk.supply.indices.entries import ALONE, CLASS_OF_KIND, DURING_REPAIR
from gridrisk.supply.indices.failure_data import FailureData
from gridrisk.supply.indices.faults import HOURS, INTERRUPTED, REPAIR_HOURS, SIZES, UNSERVED
from gridrisk.supply.indices.totals import CAPACITY, CUSTOMER_HOURS, ENERGY, Totals
from gridrisk.supply.structure import Structure


def list_events(
    structure: Structure, rates: FailureData, totals: Totals, moments: Floats, curtailed: Curtailed
) -> pd.DataFrame:
    """One event for each cause alone, and one for each kind of coincidence that it takes part in.

    The latter stands for many; its size and rate keep the mean and the variance of the customers
    interrupted. All are then scaled to the exact totals, which hold the higher orders too. Load that a
    transfer cannot carry lengthens the event of the fault that tripped it.
    """
    longer = np.zeros((len(moments), UNSERVED + 1))
    longer[:, [HOURS, REPAIR_HOURS, UNSERVED]] = curtailed.longer[:, [0, 0, 1]]
    moments = moments.copy()
    moments[:, ALONE] += longer
    cause, kind = np.nonzero(moments[:, :, INTERRUPTED] > 0)
    sums = moments[cause, kind]
    size = sums[:, SIZES] / sums[:, INTERRUPTED]
    size[kind == ALONE] = (sums[:, INTERRUPTED] / rates.cause_rate[cause])[kind == ALONE]
    waits = np.isin(kind, [ALONE, DURING_REPAIR]) & (2 * sums[:, REPAIR_HOURS] > sums[:, HOURS])
    ids = structure.ids[structure.failures.cause_item[cause]]
    classes = np.where(waits, "repair", np.array(CLASS_OF_KIND, object)[kind])

    customers = totals.weights[CUSTOMER_HOURS]
    by_class = np.zeros((CAPACITY + 1, UNSERVED + 1))
    by_class[:, INTERRUPTED] = totals.counts[: CAPACITY + 1] @ customers
    by_class[:, HOURS] = by_class[:, REPAIR_HOURS] = totals.hours[: CAPACITY + 1] @ customers
    by_class[:, UNSERVED] = totals.hours[: CAPACITY + 1] @ totals.weights[ENERGY]
    by_class[CAPACITY] = (by_class[CAPACITY] - longer.sum(axis=0)).clip(0)
    others = by_class[:CAPACITY].sum(axis=0) + longer.sum(axis=0)
    for column in (INTERRUPTED, HOURS, UNSERVED):
        scale = others[column] / (sums[:, column].sum() or 1)
        sums[:, [column, REPAIR_HOURS] if column == HOURS else [column]] *= scale
    tables = [_table(ids, classes, size, sums)]
    if not len(sums) and others[INTERRUPTED] > 0:
        tables.append(_table([""], ["repair"], customers[customers > 0].mean(keepdims=True), others[None]))
    if by_class[CAPACITY, INTERRUPTED] > 0:
        size = curtailed.sizes / by_class[CAPACITY:, INTERRUPTED]
        tables.append(_table([""], ["capacity"], size, by_class[CAPACITY:]))
    return pd.concat([table for table in tables if len(table)] or tables, ignore_index=True)


def _table(
    ids: np.ndarray | list[str], classes: np.ndarray | list[str], size: Floats, sums: Floats
) -> pd.DataFrame:
    frequency = sums[:, INTERRUPTED] / size
    waiting = np.divide(
        sums[:, REPAIR_HOURS], sums[:, HOURS], out=np.zeros(len(sums)), where=sums[:, HOURS] > 0
    )
    return pd.DataFrame(
        {
            "id": pd.Series(ids, dtype=object),
            "class": pd.Series(classes, dtype=object),
            "frequency_per_year": frequency,
            "customers": size,
            "hours": sums[:, HOURS] / sums[:, INTERRUPTED],
            "energy_mwh": sums[:, UNSERVED] / frequency,
            "repair_share": waiting.clip(0, 1),
        }
    )
