"""The analysis against the chronological simulation, class by class."""

import numpy as np
import pytest

from tests.supply.chronological import KINDS, simulate
from tests.supply.networks import assess, item, meshed, study_of


def assert_agrees(expected, yearly, label):
    error = yearly.std() / np.sqrt(len(yearly))
    assert yearly.mean() > 4 * error, f"too few events to judge {label}"
    assert abs(yearly.mean() - expected) < 3 * error + 0.02 * expected, label


@pytest.mark.parametrize("seed", range(3))
def test_every_class_agrees_on_random_meshed_networks(seed):
    study = meshed(seed)
    loads, years = assess(study).load_points, simulate(study, 3000, seed)
    customers = study.load_points["customers"].to_numpy()
    for place, kind in enumerate(KINDS):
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


def test_the_storm_class_is_what_bad_weather_adds():
    rows = [item(name, "line", "S", "B", 2, repair) for name, repair in (("L1", 6), ("L2", 12))]
    study = study_of(rows, ["B"], toml="has_breakers = true")
    load, years = assess(study, bad_weather_share=0.04).load_points.iloc[0], simulate(study, 8000, 0, 0.04)
    assert load["storm_hours_per_year"] > 3 * load["repair_hours_per_year"]
    assert_agrees(load["interruptions_per_year"], years.interruptions.sum(axis=(1, 2)), "interruptions")
    assert_agrees(load["outage_hours_per_year"], years.hours.sum(axis=(1, 2)), "hours")


def test_the_events_span_the_simulated_years():
    study = meshed(0)
    events, log = assess(study).events, simulate(study, 1000, 1).log
    yearly = log.groupby("year")["customers"].sum().reindex(range(1000), fill_value=0)
    assert_agrees(events["frequency_per_year"] @ events["customers"], yearly.to_numpy(), "customers")
    assert yearly.std() == pytest.approx(
        np.sqrt(events["frequency_per_year"] @ events["customers"] ** 2), rel=0.1
    )
