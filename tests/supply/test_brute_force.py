"""The analysis against trying every combination, on seeded random networks."""

from collections import defaultdict
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

from gridrisk.supply import build_structure
from tests.supply.chronological import YEAR, causes_of
from tests.supply.networks import assess, loads_of, tables_of, tangle
from tests.supply.switchyard import NOTHING, Switchyard

BRIEF = 0.05


@pytest.mark.parametrize("seed", range(12))
def test_the_searches_that_are_spared_would_find_nothing(seed):
    """An interlock of one open point forbids nothing, but has every candidate searched."""
    quick, full = (
        build_structure(*tables_of(tangle(seed, 1, ("manual", "remote"), name))) for name in ("", "alone")
    )
    assert quick.cuts.complete.all() and not full.cuts.complete.any()
    assert quick.cuts.by_order[1].tolist() == full.cuts.by_order[1].tolist()
    assert quick.overlaps.tolist() == full.overlaps.tolist()


def permanent(study, yard):
    return [cause for cause in causes_of(study, yard) if cause.kind in ("active", "passive")]


def unavailability(cause):
    return cause.rate * cause.hours / (YEAR + cause.rate * cause.hours)


def brute_cuts(study):
    """By set of elements, the loads for which some way of failing them is a minimal cut."""
    yard, found = Switchyard(study), defaultdict(set)

    def unfed(causes):
        return yard.unfed(NOTHING.union(*(yard.isolated(cause.name, cause.kind) for cause in causes)))

    for order in (1, 2, 3):
        for cut in combinations(permanent(study, yard), order):
            if loads := unfed(cut).difference(*map(unfed, combinations(cut, order - 1))):
                found[
                    frozenset(row for cause in cut for row in yard.members(cause.name) or [cause.name])
                ] |= loads
    return found


def listed_cuts(study):
    listed = defaultdict(set)
    for cut in assess(study).cuts.query("`class` == 'repair'").itertuples():
        listed[frozenset(cut.element_ids)] |= set(cut.load_points)
    return listed


@pytest.mark.parametrize("seed", range(16))
def test_the_listed_cuts_are_the_minimal_cuts(seed):
    study = tangle(seed, ties=seed % 4)
    assert listed_cuts(study) == brute_cuts(study)


@pytest.mark.parametrize("seed", range(6))
def test_cuts_respect_interlocks(seed):
    """With one load point, so that none competes for an open point."""
    study = tangle(seed, ties=4, interlock="transfer")
    study = replace(study, load_points=study.load_points.tail(1))
    assert listed_cuts(study) == brute_cuts(study)


@pytest.mark.parametrize("seed", range(6))
def test_the_repair_class_equals_the_sum_over_all_states(seed):
    study = tangle(seed, ties=seed % 3)
    study.equipment["active_failure_rate_per_year"] = study.equipment["failure_rate_per_year"]
    yard = Switchyard(study)
    causes = permanent(study, yard)
    zones = [yard.isolated(cause.name, cause.kind) for cause in causes]
    hours, frequency = defaultdict(float), defaultdict(float)
    for down in product([False, True], repeat=len(causes)):
        chance = np.prod(
            [
                unavailability(c) if is_down else 1 - unavailability(c)
                for c, is_down in zip(causes, down, strict=True)
            ]
        )
        out = NOTHING.union(*(zone for zone, is_down in zip(zones, down, strict=True) if is_down))
        for load in yard.unfed(out):
            hours[load] += YEAR * chance
        for cause, zone in zip(causes, zones, strict=True):
            for load in yard.unfed(out | zone) - yard.unfed(out):
                frequency[load] += chance * cause.rate
    loads = loads_of(study)
    assert loads["repair_hours_per_year"].tolist() == pytest.approx(
        [hours[load] for load in loads.index], rel=1e-9
    )
    expected = [frequency[load] for load in loads.index]
    assert loads["repair_interruptions_per_year"].tolist() == pytest.approx(expected, rel=1e-9)


def effects(yard, out, cause, wait_hours, stuck=(), jammed=NOTHING):
    """By load, the hours for which a failure interrupts it; 0 if momentary."""
    waits = yard.waits(out, cause.name, cause.kind, cause.switching_hours, stuck, jammed)
    unfed = (
        NOTHING
        if cause.kind == "temporary"
        else yard.unfed(out | jammed | yard.isolated(cause.name, cause.kind))
    )
    return {load: wait_hours if load in unfed else hours * (hours >= BRIEF) for load, hours in waits.items()}


@pytest.mark.parametrize("seed", range(12))
def test_single_faults_equal_the_sum_over_the_open_points_that_may_fail(seed):
    """Rates are made so small that nothing overlaps. Reclosing is left to the other tests."""
    study = tangle(seed, ties=3, controls=("manual", "remote", "automatic"))
    rates = {name: 1e-7 * study.equipment[name] for name in study.equipment if name.endswith("rate_per_year")}
    rows = study.equipment.assign(**rates, transfer_probability=0.7, stuck_probability=0.0, recloses=False)
    study = replace(
        study, equipment=rows.assign(common_mode=""), sources=study.sources.assign(failure_rate_per_year=0.0)
    )
    yard, expected = Switchyard(study), defaultdict(lambda: np.zeros(2))
    causes = [cause for cause in causes_of(study, yard) if cause.kind != "maintenance"]
    for cause, size in product(causes, range(4)):
        for jammed in map(frozenset, combinations(yard.ties, size)):
            rate = cause.rate * 0.3**size * 0.7 ** (3 - size)
            for load, hours in effects(yard, NOTHING, cause, cause.hours, jammed=jammed).items():
                expected[load] += rate * np.array([hours > 0, hours])
    found = loads_of(study)[["interruptions_per_year", "outage_hours_per_year"]]
    assert found.to_numpy() == pytest.approx(
        np.array([expected[load] for load in found.index]), rel=1e-6, abs=1e-14
    )


def brute_terms(study):
    """By class and load, the effect of each fault with each stuck device and each maintenance."""
    yard, found = Switchyard(study), defaultdict(lambda: np.zeros(2))
    causes = causes_of(study, yard)

    def add(kind, rate, usual, now):
        for load, hours in now.items():
            if hours > usual.get(load, 0):
                found[kind, load] += rate * np.array([not usual.get(load, 0), hours - usual.get(load, 0)])

    for cause in (cause for cause in causes if cause.kind != "maintenance"):
        usual = effects(yard, NOTHING, cause, cause.hours)
        for device in yard.trip(NOTHING, cause.name, cause.kind)[1]:
            add(
                "stuck",
                cause.rate * device.row.stuck_probability,
                usual,
                effects(yard, NOTHING, cause, cause.hours, (device,)),
            )
        for work in (work for work in causes if work.kind == "maintenance" and work.name != cause.name):
            overlap = work.hours * cause.hours / (work.hours + cause.hours)
            now = effects(yard, yard.isolated(work.name), cause, overlap)
            add("maintenance", cause.rate * work.rate * work.hours / YEAR, usual, now)
    return found


@pytest.mark.parametrize("controls", [("manual",), ("manual", "automatic")])
@pytest.mark.parametrize("seed", range(12))
def test_stuck_and_maintenance_terms_equal_those_of_every_pair(seed, controls):
    study = tangle(seed, ties=seed % 2, controls=controls)
    loads, expected = loads_of(study), brute_terms(study)
    for kind in ("stuck", "maintenance"):
        found = loads[[f"{kind}_interruptions_per_year", f"{kind}_hours_per_year"]].to_numpy()
        assert found == pytest.approx(np.array([expected[kind, load] for load in loads.index]), rel=1e-9), (
            kind
        )
