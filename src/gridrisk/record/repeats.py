"""CEMI from the log: the customers who were interrupted again and again."""

import pandas as pd

from gridrisk.feeders import TracedFeeders
from gridrisk.study import Study

COUNTS = (1, 3, 5)
_TOLERANCE = 0.1  # Of a zone's customers, who come and go between the log and the register.
_LEAST_TRACED = 0.9


def recorded_cemi(study: Study, traced: TracedFeeders, sustained: pd.DataFrame) -> dict[str, float] | None:
    """The share of customers with more than 1, 3 and 5 of these interruptions; None if the log cannot tell.

    A log names no customers. They are known only where a failure interrupted as many as its protection zone
    supplies. `traced_share` is the part of SAIFI that is traced so, and the shares are lower bounds.
    """
    customers = study.load_points["customers"].groupby(traced.load_points["zone"]).sum()
    parents = dict(zip(traced.zones["id"], traced.zones["parent"], strict=True))
    supplied = {zone: float(customers.get(zone, 0)) for zone in parents}
    for zone, parent in reversed(parents.items()):
        if parent:
            supplied[parent] += supplied[zone]
    rows = sustained.assign(zone=sustained["zone"].where(sustained["zone"] != ""))
    steps = rows.sort_values("leads", ascending=False, kind="stable").groupby("failure")
    zones, interrupted = steps["zone"].first(), steps["interrupted"].sum()
    behind = zones.map(supplied).astype(float)
    is_traced = (interrupted - behind).abs() <= _TOLERANCE * behind
    if not interrupted.sum() or (share := interrupted[is_traced].sum() / interrupted.sum()) < _LEAST_TRACED:
        return None
    trips, times = zones[is_traced].value_counts(), {"": 0}
    for zone, parent in parents.items():
        times[zone] = times[parent] + trips.get(zone, 0)
    by_zone = customers.index.map(times)
    shares = {f"cemi_{count}": float(customers[by_zone > count].sum() / customers.sum()) for count in COUNTS}
    return shares | {"traced_share": float(share)}


def describe_cemi(cemi: dict[str, float]) -> str:
    """The figures as a sentence."""
    shares = ", ".join(f"{100 * cemi[f'cemi_{count}']:.1f} % more than {count}" for count in COUNTS)
    text = f"CEMI, the customers by their sustained unplanned interruptions: {shares}."
    if cemi["traced_share"] < 1:
        text += f" These are lower bounds: {100 * cemi['traced_share']:.1f} % of SAIFI is traced."
    return text
