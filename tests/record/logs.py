"""Networks and outage logs whose truth is known."""

from datetime import date

import numpy as np
import pandas as pd

from gridrisk.pipeline import effective_rates
from gridrisk.risk.calibration import calibrate
from gridrisk.study import parse_study

AS_OF = date(2026, 1, 1)
START, YEARS = pd.Timestamp("2016-01-01"), 3653 / 365.25
PERIOD = "[calibration]\nfirst_day = 2016-01-01\nlast_day = 2025-12-31\n"
OPERATED = '[log]\nid_means = "operated"\n'

FUSED_LATERAL = {
    "equipment.csv": "id,type,from_node,to_node,voltage_kv,length_km\nCB,breaker,S,A,12.47,\n"
    "MAIN,line,A,B,12.47,5\nF1,fuse,B,C,12.47,\nLAT,line,C,D,12.47,5\n",
    "load_points.csv": "id,node,load_mw,customers\nTOWN,B,2,990\nFARMS,D,0.02,10\n",
    "sources.csv": "id,node\nGRID,S\n",
}


def files_of(register, log=None, toml="", **tables):
    tables |= {} if log is None else {"outages": log}
    texts = {
        f"{name}.csv": rows if isinstance(rows, str) else pd.DataFrame(rows).to_csv(index=False)
        for name, rows in tables.items()
    }
    return {name: text.encode() for name, text in (register | texts | {"study.toml": toml}).items()}


def study_of(*arguments, **tables):
    return parse_study(files_of(*arguments, **tables), AS_OF)


def write(folder, *arguments, **tables):
    folder.mkdir(exist_ok=True)
    for name, content in files_of(*arguments, **tables).items():
        (folder / name).write_bytes(content)
    return folder


def radial_network(feeders=4, laterals=10, seed=0):
    """The register, and a table of what can fail with the `device` that clears it and its `feeder`.

    Each feeder is a trunk with fused laterals, of a line and a cable in varying proportion.
    """
    rng, rows, loads = np.random.default_rng(seed), [], []
    for feeder in (f"Q{number}" for number in range(feeders)):
        rows.append((feeder, "breaker", "S", f"{feeder}-0", None, "", feeder))
        for n in range(laterals):
            near, far, fuse = f"{feeder}-{n}", f"{feeder}-{n + 1}", f"{feeder}-F{n}"
            overhead = rng.uniform(0.05, 0.95)
            rows += [
                (f"{feeder}-M{n}", "line", near, far, 0.3, feeder, feeder),
                (fuse, "fuse", far, f"{fuse}a", None, "", feeder),
                (f"{fuse}-L", "line", f"{fuse}a", f"{fuse}b", 4 * overhead, fuse, feeder),
                (f"{fuse}-C", "cable", f"{fuse}b", f"{fuse}c", 4 * (1 - overhead), fuse, feeder),
            ]
            loads.append({"id": fuse, "node": f"{fuse}c", "load_mw": 0.1, "customers": 50})
    table = pd.DataFrame(
        rows, columns=["id", "type", "from_node", "to_node", "length_km", "device", "feeder"]
    )
    table["failure_rate_per_year"] = (0.1 * table["length_km"]).fillna(0)
    table["repair_hours"] = table["type"].map({"line": 4, "cable": 10}).fillna(1)
    register = {
        "equipment.csv": table.drop(columns=["device", "feeder"]).assign(voltage_kv=20).to_csv(index=False),
        "load_points.csv": pd.DataFrame(loads).to_csv(index=False),
        "sources.csv": "id,node\nGRID,S\n",
    }
    return register, table[table["device"] != ""].reset_index(drop=True)


def simulate_log(rng, assets, rate_per_year, repair_hours=4.0):
    """Ten years of Poisson failures with exponential repair times: a row of `assets` for each."""
    failed = np.repeat(np.arange(len(assets)), rng.poisson(np.asarray(rate_per_year) * YEARS))
    start = START + pd.to_timedelta(rng.integers(0, 3653 * 1440, len(failed)), unit="min")
    hours = rng.exponential(np.broadcast_to(repair_hours, len(assets))[failed])
    end = start + pd.to_timedelta(np.ceil(hours * 60).clip(min=4), unit="min")
    return assets.iloc[failed].reset_index(drop=True).assign(start=start, end=end)


def by_device(log):
    return log[["device", "start", "end"]].rename(columns={"device": "operated_device"})


def coverage(logs, scatter):
    """How often the 95 % intervals hold the true rates of types and zones, and the true repair times."""
    register, assets = radial_network()
    rng, held = np.random.default_rng(0), {"types": [], "zones": [], "times": []}
    hours = {"line": 2.5, "cable": 16}
    rated = effective_rates(study_of(register))
    for _ in range(logs):
        rate = assets["failure_rate_per_year"] * assets["type"].map({"line": 3, "cable": 1.5})
        for level, shape in (("feeder", 10), ("device", 4)) if scatter else ():
            codes, names = pd.factorize(assets[level])
            rate *= rng.gamma(shape, 1 / shape, len(names))[codes]
        log = by_device(simulate_log(rng, assets, rate, assets["type"].map(hours)))
        result = calibrate(study_of(register, log, PERIOD), lambda _: rated)
        for name, table, column, truth in (
            (
                "types",
                result.types.set_index("type"),
                "fleet_failures_per_year",
                rate.groupby(assets["type"]).sum(),
            ),
            (
                "zones",
                result.zones.set_index("id"),
                "failures_per_year",
                rate.groupby(assets["device"]).sum(),
            ),
            ("times", result.times.set_index("time"), "hours", pd.Series(hours)),
        ):
            held[name] += truth.between(
                *(table[column + end][truth.index] for end in ("_low", "_high"))
            ).tolist()
    return {name: np.mean(found) for name, found in held.items()}
