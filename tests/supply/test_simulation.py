"""The analysis against the chronological simulation, class by class."""

import numpy as np
import pytest

from tests.supply.chronological import KINDS, simulate
from tests.supply.markov import solve_chain
from tests.supply.networks import assess, assess_with_capacity, controlled, exposed, meshed, rated


def assert_agrees(expected, yearly, label):
    error = yearly.std() / np.sqrt(len(yearly))
    assert yearly.mean() > 4 * error, f"too few events to judge {label}"
    assert abs(yearly.mean() - expected) < 3 * error + 0.02 * expected, label


@pytest.mark.parametrize("seed", range(3))
def test_every_class_agrees_on_random_meshed_networks(seed):
    study = meshed(seed)
    loads, years = assess(study).load_points, simulate(study, 3000, seed)
    customers = study.load_points["customers"].to_numpy()
    for place, kind in enumerate(KINDS[: KINDS.index("capacity")]):
        assert_agrees(
            loads[f"{kind}_interruptions_per_year"] @ customers,
            years.interruptions[:, place] @ customers,
            kind,
        )
        if kind != "momentary":
            assert_agrees(
                loads[f"{kind}_hours_per_year"] @ customers,
                years.hours[:, place] @ customers,
                f"{kind} hours",
            )


@pytest.mark.parametrize("seed", range(2))
def test_the_storm_class_is_what_bad_weather_adds_on_random_meshed_networks(seed):
    study, years = exposed(seed), 6000
    loads, customers = assess(study, bad_weather_share=0.04).load_points, study.load_points["customers"]
    stormy, calm = simulate(study, years, seed, 0.04), simulate(study, years, seed + 10)
    for figure in ("interruptions", "hours"):
        added = (getattr(stormy, figure) - getattr(calm, figure)).sum(axis=1) @ customers.to_numpy()
        assert_agrees(loads[f"storm_{figure}_per_year"] @ customers, added, figure)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("scale", "tolerance"), [(1, 0.06), (0.01, 0.0006)])
def test_the_storm_class_tends_to_the_exact_markov_chain(seed, scale, tolerance):
    """What is left out needs a third outage, so its share falls with the rates."""
    study = exposed(seed)
    for column in ("failure_rate_per_year", "active_failure_rate_per_year"):
        study.equipment[column] *= scale
    loads = assess(study, bad_weather_share=0.04).load_points
    added = solve_chain(study, 0.04) - solve_chain(study, study.settings.supply.storm_failure_share)
    found = loads[["storm_interruptions_per_year", "storm_hours_per_year"]].sum()
    assert found.tolist() == pytest.approx(added.sum(axis=1), rel=tolerance)


@pytest.mark.parametrize(("seed", "reactances"), [(0, True), (4, False), (2, True)])
def test_the_capacity_class_agrees_on_random_meshed_networks(seed, reactances):
    study = rated(seed, reactances)
    loads, years = assess_with_capacity(study).load_points, simulate(study, 2000, seed)
    customers = study.load_points["customers"].to_numpy()
    for figure in ("interruptions", "hours"):
        yearly = getattr(years, figure)[:, KINDS.index("capacity")]
        assert_agrees(loads[f"capacity_{figure}_per_year"] @ customers, yearly @ customers, figure)


@pytest.mark.slow
def test_restoration_maintenance_and_storage_agree():
    study = controlled(1)
    loads, years = assess_with_capacity(study).load_points, simulate(study, 2500, 1)
    store = (loads["id"] == "H").to_numpy()
    for figure in ("interruptions", "hours"):
        for kind, chosen in (("capacity", ~store), ("planned", ~store)):
            yearly = getattr(years, figure)[:, KINDS.index(kind)] @ chosen
            assert_agrees(loads[f"{kind}_{figure}_per_year"] @ chosen, yearly, f"{kind} {figure}")
    unplanned = [KINDS.index(kind) for kind in KINDS if kind not in ("planned", "momentary")]
    for column, figure in (("interruptions_per_year", "interruptions"), ("outage_hours_per_year", "hours")):
        assert_agrees(loads[column] @ store, getattr(years, figure)[:, unplanned].sum(axis=1) @ store, column)


def test_the_events_span_the_simulated_years():
    study = meshed(0)
    events, log = assess(study).events, simulate(study, 1000, 1).log
    yearly = log.groupby("year")["customers"].sum().reindex(range(1000), fill_value=0)
    assert_agrees(events["frequency_per_year"] @ events["customers"], yearly.to_numpy(), "customers")
    assert yearly.std() == pytest.approx(
        np.sqrt(events["frequency_per_year"] @ events["customers"] ** 2), rel=0.1
    )
