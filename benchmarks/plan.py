"""How good plans are, and what they cost: `python -m benchmarks.plan [PART ...]`.

The parts `sites` and `mux` need the third-party cases in `GRIDRISK_CASES`.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from datetime import date
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

from benchmarks.utility import write_utility
from gridrisk import supply
from gridrisk.pipeline import assess
from gridrisk.pipeline.runner import Runner
from gridrisk.risk.planning.appraisal import NOTHING
from gridrisk.study import read_study
from gridrisk.study.defaults import type_defaults
from tests.plan.cases import (
    NAMES,
    all_but,
    appraiser_for,
    mixed_study,
    plan_of,
    run_with_edits,
    share_of_best,
)

AS_OF = date(2026, 6, 1)
SEEDS = range(10)


def gridrisk(*words):
    """The CPU seconds of one command, in a process of its own."""
    before = os.times()
    subprocess.run([sys.executable, "-m", "gridrisk", *map(str, words)], check=True, capture_output=True)
    return sum(os.times()[2:4]) - sum(before[2:4])


def write_mux(scratch):
    folder = scratch / "mux"
    folder.mkdir(exist_ok=True)
    shutil.copyfile(Path(os.environ["GRIDRISK_CASES"]) / "gis/mux/mux.gpkg", folder / "mux.gpkg")
    shutil.copyfile(Path(__file__).parents[1] / "tests/study/mappings/mux.toml", folder / "study.toml")
    return folder


def falls_by_span(study):
    """The fall in risk with a recloser put into each span of medium voltage, by none of the plan's code."""
    equipment, rest = study.equipment, (study.load_points, study.sources)
    settings = study.settings.supply.model_copy(update={"cut_order": 2})
    graph = nx.Graph(equipment.loc[~equipment["normally_open"], ["from_node", "to_node"]].to_numpy().tolist())
    depth = nx.multi_source_dijkstra_path_length(graph, set(study.sources["node"]) & set(graph))
    device = {"id": "R", "type": "breaker", "from_switch": "", "recloses": True, "control": "remote"}

    def risk(table):
        structure = supply.build_structure(table, *rest, settings)
        return supply.assess_supply(structure, table, *rest, settings, list_cuts=False).system["risk"]

    spans = (
        equipment["type"].isin(["line", "cable"])
        & ~(equipment["voltage_kv"] <= 1)
        & ~equipment["normally_open"]
    )
    before, falls = risk(equipment), {}
    for row in equipment.index[spans & equipment["from_node"].isin(depth)]:
        head = min(("from_node", "to_node"), key=lambda end: depth[equipment.at[row, end]])
        table = equipment.loc[[*equipment.index, row]].reset_index(drop=True)
        usual = type_defaults("breaker", equipment.at[row, "voltage_kv"], study.settings).values
        own = {name: usual[name] for name in ("failure_rate_per_year", "repair_hours")}
        own["active_failure_rate_per_year"] = own["failure_rate_per_year"]
        for name, value in (device | own | {"from_node": table.at[row, head], "to_node": "R"}).items():
            table.at[len(equipment), name] = value
        table.at[row, head] = "R"
        falls[table.at[row, "id"]] = before - risk(table)
    return pd.Series(falls)


def sites(scratch):
    """The plan's site for one recloser, against the supply analysis with one at every span in turn."""
    gridrisk("import", Path(os.environ["GRIDRISK_CASES"]) / "opendss/ckt5/Master_ckt5.dss", scratch / "ckt5")
    for folder in (write_mux(scratch), scratch / "ckt5"):
        study = read_study(folder, AS_OF)
        site = plan_of(study, budget=30_000, forbid=all_but("recloser"), years=10).tables["plan"]["id"].item()
        tried = falls_by_span(study)
        print(
            f"{folder.name}: the plan chose {site}; the best of {len(tried):,} spans is {tried.idxmax()}; "
            f"ratio of their benefits {tried[site] / tried.max():.6f}",
            flush=True,
        )


def best_sets(scratch):
    shares = np.zeros(len(SEEDS))
    for seed in SEEDS:
        shares[seed] = share_of_best(seed, size=8)
        print(f"seed {seed}: {shares[seed]:.4f}", flush=True)
    print(
        f"net benefit over the best set's, {len(shares)} cases: "
        f"least {shares.min():.4f}, mean {shares.mean():.4f}"
    )


def exports(scratch):
    """The best action of each kind alone: what the search saw, and what the plan reports, against a run."""
    errors = {name: [] for name in NAMES}
    for seed in range(3):
        study, runner = mixed_study(seed, stormy=True), Runner()
        before, appraiser = assess(study, runner).rankings.system["risk"], appraiser_for(study, years=1)
        for name, own in appraiser.actions.table.groupby("action"):
            falls = {each: appraiser.risk(NOTHING) - appraiser.risk(frozenset([each])) for each in own.index}
            best = max(falls, key=falls.get)
            answer = plan_of(
                study, runner, budget=1e9, years=1, force=(f"{name}:{own['id'][best]}",), forbid=NAMES
            )
            fall = before - run_with_edits(study, answer, runner)["risk"]
            seen = falls[best] / appraiser.discounts.sum()
            errors[name].append((seen / fall - 1, -answer.tables["plan"]["risk_change"].item() / fall - 1))
    for name, found in errors.items():
        seen, reported = np.abs(found).max(axis=0)
        print(f"{name}: the search is off by at most {seen:.1e}, and the plan by {reported:.1e}", flush=True)


def mux(scratch):
    """The plan for 300,000 over a cold run, each in a new process with no cache; then its rows."""
    folder, day = write_mux(scratch), ("--as-of", AS_OF)
    gridrisk("run", folder, "--direct", "--out", scratch / "compiling", *day)
    run = gridrisk("run", folder, "--direct", "--out", scratch / "run", *day)
    plan = gridrisk("plan", folder, "--budget", 300_000, "--out", scratch / "plan", *day)
    print(
        f"Mux: a cold run takes {run:.1f} CPU-s, and the plan {plan:.1f}, or {plan / run:.1f} runs",
        flush=True,
    )
    study, runner = read_study(folder, AS_OF), Runner()
    answer = plan_of(study, runner, budget=300_000, years=10)
    table, edits = answer.tables["plan"], answer.tables["plan_edits"]
    risks = [
        run_with_edits(study, replace(answer, tables={"plan_edits": edits[edits["step"] <= step]}), runner)[
            "risk"
        ]
        for step in range(len(table) + 1)
    ]
    print(
        f"{len(table)} actions of {answer.summary['candidates']:,} for {answer.summary['spent']:,.0f}; "
        f"least benefit over cost {table['benefit_per_cost'].min():.3f}; "
        "a row is off a run of the edits up to it by at most "
        f"{np.abs(table['risk_change'] / np.diff(risks) - 1).max():.1e}"
    )


def utility(scratch):
    """The plan's stage over the assessment, for 100,000 assets."""
    study, runner, started = (
        read_study(write_utility(scratch / "utility"), AS_OF),
        Runner(),
        time.process_time(),
    )
    runner.known = assess(study, runner)
    assessed = time.process_time()
    summary = plan_of(study, runner, budget=5e6, years=10).summary
    seconds = time.process_time() - assessed
    print(
        f"{len(study.equipment):,} assets: {summary['actions']} actions of {summary['candidates']:,} for "
        f"{summary['spent']:,.0f} in {seconds:.0f} CPU-s, or {seconds / (assessed - started):.1f} assessments"
    )


if __name__ == "__main__":
    for part in (sites, best_sets, exports, mux, utility):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            with tempfile.TemporaryDirectory() as name:
                part(Path(name))
