"""More equipment, or better, never makes supply worse."""

import random

import numpy as np
import pytest

from tests.supply.networks import assess_with_capacity, capacity_of, item, study_of

RARE = 1e-5  # At such rates only single faults count.
SINGLES = "has_breakers = false\n[capacity]\ndouble_outages = false"


def radial(draw):
    """Three branching feeders with ratings just above their peaks, and some weak ties."""
    rows, loads, above = [], [], {}
    for feeder in "FGH":
        rows.append(item(f"Q{feeder}", "breaker", "S", f"{feeder}0"))
        for number in range(1, draw.randint(3, 5)):
            node, parent = f"{feeder}{number}", f"{feeder}{draw.randint(min(1, number - 1), number - 1)}"
            above[node], peak_mw = parent, draw.uniform(1, 3)
            kind, control = draw.choice(["disconnector"] * 3 + ["breaker"]), draw.choice(["manual", "remote"])
            rows.append(item(f"L{node}", "cable", parent, f"x{node}", RARE * draw.uniform(1, 3), 12))
            rows.append(item(f"D{node}", kind, f"x{node}", node, control=control))
            loads.append(
                {"id": node, "node": node, "peak_mw": peak_mw, "load_mw": peak_mw * draw.uniform(0.4, 1)}
            )
    carried_mw = {load["id"]: load["peak_mw"] for load in loads}
    for node in reversed(above):
        carried_mw[above[node]] = carried_mw.get(above[node], 0) + carried_mw[node]
    for row in rows:
        if row["type"] == "cable":
            row["rating_mva"] = carried_mw[row["id"][1:]] * draw.uniform(1.05, 2)
    return rows + [new_tie(draw, f"T{n}", list(above)) for n in range(draw.randint(1, 3))], loads


def new_tie(draw, name, nodes):
    columns = {"rating_mva": draw.uniform(0.3, 5), "control": draw.choice(["manual", "remote"])}
    return item(name, "disconnector", *draw.sample(nodes, 2), normally_open=True, **columns)


def improved(draw, change, rows, nodes):
    """The rows and the sources."""
    rows, source = [row.copy() for row in rows], {"id": "LOCAL", "node": draw.choice(nodes)}
    if change == "tie":
        rows.append(new_tie(draw, "NEW", nodes))
    elif change == "rating":
        for row in draw.sample([row for row in rows if "rating_mva" in row], 3):
            row["rating_mva"] *= draw.uniform(1, 2)
    elif change == "remote":
        for row in draw.sample([row for row in rows if "control" in row], 3):
            row["control"] = "remote"
    else:
        source |= {"capacity_mw": draw.choice([0.005, 1, 3, None]), "can_island": change != "generator"}
        return rows, ["S", source | {"energy_mwh": 4 if change == "store" else None}]
    return rows, ["S"]


def check_radial(change, seed):
    draw = random.Random(seed)
    rows, loads = radial(draw)
    better, sources = improved(draw, change, rows, [load["id"] for load in loads])
    before = assess_with_capacity(study_of(rows, loads, toml=SINGLES))
    after = assess_with_capacity(study_of(better, loads, sources, SINGLES))
    assert after.system["risk"] <= before.system["risk"] * (1 + 1e-4)
    counts = [result.load_points["interruptions_per_year"] for result in (before, after)]
    assert (counts[1] <= counts[0] * (1 + 1e-6) + 1e-12).all()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("change", ["tie", "rating", "remote", "source", "generator", "store"])
def test_an_improvement_never_raises_risk_or_interruptions_on_radial_networks(change, seed):
    check_radial(change, seed)


@pytest.mark.parametrize("seed", range(4))
def test_a_higher_rating_never_raises_the_cost_of_shedding_on_a_mesh(seed):
    draw = random.Random(seed)
    ends = [*zip("SABCD", "ABCDS", strict=True), *(draw.sample("SABCD", 2) for _ in range(2))]
    rows = [
        item(
            f"L{n}", "line", *pair, RARE, rating_mva=draw.uniform(11, 14), reactance_pu=draw.uniform(0.1, 0.2)
        )
        for n, pair in enumerate(ends)
    ]
    loads = [
        {"id": bus, "node": bus, "peak_mw": 5, "load_mw": 4, "cost_per_mwh": draw.choice([1, 3, 10])}
        for bus in "ABCD"
    ]
    costs = []
    for row in draw.sample(rows, 4):
        study = study_of(rows, loads, toml="has_breakers = true")
        assert "" not in set(capacity_of(study).overloads["outage"])
        costs.append(assess_with_capacity(study).system["risk"])
        row["rating_mva"] *= 1.2
    assert (np.diff(costs) <= 1e-4 * costs[0]).all()
