"""What the notes say of the terms that are in no total."""

import re

import pytest

from tests.supply.markov import solve_chain
from tests.supply.networks import assess, assess_with_capacity, item, study_of

LOAD = {"id": "B", "node": "B", "load_mw": 16}


def parallel(repairs, **columns):
    rows = [item(f"L{n}", "line", "S", "B", 0.1, hours, **columns) for n, hours in enumerate(repairs)]
    return study_of(rows, [LOAD], toml="has_breakers = true")


def noted(result, pattern):
    return float(re.search(pattern.replace("#", r"(\d[\d.e+-]*)"), " ".join(result.notes))[1])


def test_an_overload_during_maintenance_is_estimated():
    upkeep = {"rating_mva": 10, "maintenance_rate_per_year": 1, "maintenance_hours": 50}
    two, three = (assess_with_capacity(parallel([10] * count, **upkeep)) for count in (2, 3))
    assert noted(two, "# MWh a year during maintenance") == 2 * 50 * 6
    expected_mwh = 3 * 2 * 50 * (0.1 * 10 / 8760) * 6
    assert noted(three, "# MWh a year from failures during") == pytest.approx(expected_mwh, rel=0.005)
    assert not any("no account of the load" in note for note in three.notes)


def test_an_overload_that_storms_add_is_estimated():
    """Any two of three lines out shed 6 MW, for as long as that pair alone would leave no route."""
    result = assess_with_capacity(parallel([5, 20, 40], rating_mva=10), bad_weather_share=0.04)
    pairs = [parallel(repairs) for repairs in ([5, 20], [5, 40], [20, 40])]
    hours = sum((solve_chain(pair, 0.04) - solve_chain(pair, 0.5))[1, 0] for pair in pairs)
    assert noted(result, "# MWh a year from the double outages") == pytest.approx(6 * hours, rel=0.02)


def test_the_notes_say_how_likely_a_third_event_is():
    result = assess(parallel([10, 876], stuck_probability=0.02))
    assert noted(result, "under repair at up to # %") == pytest.approx(100 / 101, rel=0.005)
    assert noted(result, "sticks at up to # %") == 2
    assert not any("Overloads" in note for note in result.notes)
