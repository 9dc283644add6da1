"""Seeded feeders on which every kind of action has something to do, and ways to plan and run them."""

import random
from itertools import combinations

import numpy as np
import pandas as pd

from gridrisk.pipeline import assess
from gridrisk.pipeline.decisions.plan import appraiser_of, make_plan
from gridrisk.pipeline.runner import Runner
from gridrisk.risk.planning.appraisal import NOTHING
from gridrisk.risk.planning.estimates import Estimator
from gridrisk.risk.planning.kinds import KINDS
from gridrisk.study import parse_study
from tests.decisions.builders import TODAY, files_of
from tests.supply.networks import item

NAMES = tuple(kind.name for kind in KINDS)


def all_but(*kinds):
    return tuple(name for name in NAMES if name not in kinds)


def plan_of(study, runner=None, **settings):
    """For two years unless `settings` say otherwise, since each is evaluated."""
    runner, settings = runner or Runner(), {"years": 2} | settings
    return make_plan(assess(study, runner), runner, study.settings.plan.model_copy(update=settings))


def appraiser_for(study, **settings):
    return appraiser_of(assess(study), Runner(), study.settings.plan.model_copy(update=settings))


def run_with_edits(study, answer, runner=None, as_of=None):
    """The system's indices, from the files with the exported table beside them."""
    files = dict(study.files) | {"plan_edits.csv": answer.tables["plan_edits"].to_csv(index=False).encode()}
    return assess(parse_study(files, as_of or study.as_of), runner).rankings.system


def csv_of(*rows):
    return pd.DataFrame(rows).to_csv(index=False).encode()


def mixed_files(seed, toml="", stormy=False):
    """Two ageing transformers, and two drawn feeders of four spans with a switch and two laterals each."""
    rng = random.Random(seed)
    rows, loads = [], []

    def span(name, start, end, here, there, **more):
        km = rng.uniform(0.6, 3)
        faults = {
            "temporary_rate_per_year": km * rng.uniform(0, 0.3),
            "installation_year": rng.randint(1960, 2010),
        }
        shape = f"LINESTRING ({here[0]} {here[1]}, {there[0]} {there[1]})"
        more |= {"length_km": km, "voltage_kv": 20, "geometry": shape, **faults}
        return item(name, "line", start, end, km * rng.uniform(0.05, 0.3), rng.uniform(3, 8), **more)

    def load(node, most_mw):
        mw = rng.uniform(0.1, 1) * most_mw
        return {
            "id": node,
            "node": node,
            "load_mw": mw,
            "peak_mw": 1.5 * mw,
            "customers": rng.randint(20, 500),
        }

    for n, name in enumerate("FG"):
        unit = {"from_switch": "breaker", "to_switch": "breaker", "voltage_kv": 110, "replacement_hours": 24}
        unit |= {"installation_year": rng.randint(1960, 1990), "rating_mva": 8, "reactance_pu": 0.5}
        rows.append(
            item(f"T{n}", "transformer", "S", "B", rng.uniform(0.02, 0.06), rng.uniform(300, 900), **unit)
        )
        rows.append(item(f"Q{name}", "breaker", "B", f"{name}0", recloses=rng.random() < 0.6, voltage_kv=20))
        rows.append(item(f"D{name}", "disconnector", f"{name}2", f"{name}2x", 0.002, 4, voltage_kv=20))
        places = [(1000 * k, (1 - 2 * n) * y) for k, y in enumerate((0, 900, 900, 900, 150))]
        for k in range(1, 5):
            start = f"{name}{k - 1}" + "x" * (k == 3)
            rows.append(span(f"{name}-{k}", start, f"{name}{k}", *places[k - 1 : k + 1], rating_mva=8))
            loads.append(load(f"{name}{k}", 1.2))
        for k in (1, 3):
            tip = (places[k][0], 2 * places[k][1])
            rows.append(span(f"{name}-L{k}", f"{name}{k}", f"{name}p{k}", places[k], tip))
            loads.append(load(f"{name}p{k}", 0.5))
    rows[0]["from_node"] = "S1"
    line = {"voltage_kv": 110, "length_km": 30, "from_switch": "breaker"}
    line |= {"footing_ohm": 60, "flash_density_per_km2_year": 4} if stormy else {}
    rows.append(item("HV", "line", "S", "S1", 0.4, 10, **line))
    second = {"project": "Second supply", "id": "X", "type": "cable", "from_node": "F2", "to_node": "G3"}
    second |= {"length_km": 2, "voltage_kv": 20, "normally_open": "yes", "control": "remote", "cost": 90_000}
    files = files_of(rows, loads, toml=f'reading.crs = "local"\n{toml}')
    files["study.toml"] = files["study.toml"].replace(b"= 1000", b"= 5000", 1)
    return files | {"projects.csv": csv_of(second)}


def mixed_study(seed, toml="", stormy=False):
    return parse_study(mixed_files(seed, toml, stormy), TODAY)


def share_of_best(seed, size=10, years=10):
    """The plan's net benefit over that of the best affordable set, among actions of mixed kinds.

    Each costs a random share of what it would remove alone, so that all kinds compete.
    """
    rng, study = random.Random(seed), mixed_study(seed)
    everything = appraiser_for(study, budget=1e9, years=years)
    table = everything.actions.table
    names = (table["action"] + ":" + table["id"]).drop_duplicates()
    drawn = [rng.choice(list(own.index)) for _, own in names.groupby(table["action"])]
    drawn = rng.sample(drawn, size - 2)
    switches = names[table["action"].isin(["recloser", "sectionaliser", "remote_control"])]
    drawn += rng.sample([each for each in switches.index if each not in drawn], size - len(drawn))
    alone = {names[each]: everything.risk(NOTHING) - everything.risk(frozenset([each])) for each in drawn}
    floor = np.median(list(alone.values())) / 2
    costs = {name: round(max(gain, floor) * rng.uniform(0.2, 1.5)) for name, gain in alone.items()}
    settings = {
        "budget": rng.uniform(0.15, 0.5) * sum(costs.values()),
        "costs": costs,
        "years": years,
        "forbid": tuple(name for name in names if name not in costs),
    }
    appraiser = appraiser_for(study, **settings)
    table = appraiser.actions.table

    def net_benefit(chosen):
        own = table.iloc[sorted(chosen)]
        removed = appraiser.risk(NOTHING) - appraiser.risk(chosen)
        return removed + (own["value_left"] - own["upkeep"] - own["cost"]).sum()

    sets = (frozenset(each) for count in range(len(table) + 1) for each in combinations(table.index, count))
    cost = table["cost"].to_numpy()
    best = max(
        net_benefit(each)
        for each in sets
        if cost[list(each)].sum() <= settings["budget"]
        and not any(appraiser.actions.clash(one, each) for one in each)
        and appraiser.is_sound(each)
    )
    found = plan_of(study, **settings).summary
    assert found["spent"] <= settings["budget"]
    return (found["benefit"] - found["spent"]) / best


def estimated_and_evaluated(appraiser):
    """The table of actions, with what each would remove alone."""
    evaluated = [
        appraiser.harm(NOTHING) - appraiser.harm(frozenset([each])) for each in appraiser.actions.table.index
    ]
    return appraiser.actions.table.assign(estimated=Estimator(appraiser).gains(NOTHING), evaluated=evaluated)
