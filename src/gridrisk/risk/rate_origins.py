"""Where each register rate comes from, in words."""

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Texts
from gridrisk.study.defaults import shipped_defaults

_RATE = "failure_rate_per_year"


def rate_origins(equipment: pd.DataFrame, defaults: pd.DataFrame) -> Texts:
    """For each row of a study's equipment, a phrase such as "typed per km, times its length"."""
    filled = defaults[(defaults["table"] == "equipment") & (defaults["column"] == _RATE)]
    factor, modelled = equipment["rate_factor"], equipment["model"] != ""
    by_length = equipment["failure_rate_per_km_year"] * equipment["length_km"] * factor
    first_that_holds = {
        "from its fault tree": modelled,
        "a default": equipment["id"].isin(shipped_defaults(filled, _RATE)["id"]),
        "set for its type in study.toml": equipment["id"].isin(filled["id"]),
        "typed per km, times its length": np.isclose(by_length, equipment[_RATE], rtol=1e-12, atol=0),
        "the typed rate": factor != 1,
    }
    origins = np.select(list(first_that_holds.values()), list(first_that_holds), "as typed").astype(object)
    scaled = ((factor != 1) & ~modelled).to_numpy()
    origins[scaled] += np.array([f", times a rate factor of {value:g}" for value in factor[scaled]], object)
    return origins
