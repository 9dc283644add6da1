"""Published and independently computed systems, with default settings."""

import json

import numpy as np
import pytest

from tests.supply.networks import assess, study_from

INDICES = {"SAIFI": "saifi", "SAIDI": "saidi_hours", "CAIDI": "caidi_hours", "EENS_mwh": "eens_mwh"}
ARRANGEMENTS = "single-bus sectionalised main-and-transfer ring breaker-and-a-half double-bus-double-breaker"


def assert_matches(result, system, load_points):
    """The references leave out double outages, which add up to 1.1 % at a load point."""
    for name in INDICES.keys() & system.keys():
        assert result.system[INDICES[name]] == pytest.approx(system[name], rel=0.005), name
    loads = result.load_points.set_index("id")
    for name, load in load_points.items():
        found = loads.loc[name, ["interruptions_per_year", "outage_hours_per_year"]].tolist()
        assert found == pytest.approx([load["lambda"], load["U"]], rel=0.015), name


@pytest.mark.parametrize(("system", "count"), [("rbts-bus2", 8), ("textbook-radial", 6)])
def test_radial_systems_and_their_variants(cases, system, count):
    folder = cases / "studies" / system
    variants = json.loads((folder / "expected.json").read_text())["cases"]
    assert len(variants) == count
    for case in variants.values():
        study = study_from(folder, case["equipment"])
        stuck = np.where(study.equipment["type"] == "fuse", case.get("fuse_failure_probability", 0.0), 0.0)
        result = assess(
            study, stuck_probability=stuck, transfer_probability=case.get("transfer_probability", 1.0)
        )
        assert_matches(result, **{part: case["computed"][part] for part in ("system", "load_points")})


def test_rbts_bus_2_as_published(cases):
    result = assess(study_from(cases / "studies" / "rbts-bus2"))
    assert_matches(result, {"SAIFI": 0.248, "SAIDI": 3.61, "EENS_mwh": 37.746}, {})
    assert not result.warnings


def test_the_cineldi_grid(cases):
    folder = cases / "studies" / "cineldi"
    expected = json.loads((folder / "computed.json").read_text())
    assert_matches(assess(study_from(folder)), {"EENS_mwh": 4.1665}, expected["load_points"])


@pytest.mark.parametrize("name", ARRANGEMENTS.split())
def test_busbar_arrangements(cases, name):
    folder = cases / "studies" / "stations"
    expected = json.loads((folder / "computed.json").read_text())["arrangements"][name]
    result = assess(study_from(folder, f"equipment-{name}.csv"))
    load, terms = result.load_points.iloc[0], expected["by_event_class"]
    totals = load[["interruptions_per_year", "outage_hours_per_year"]].tolist()
    assert totals == pytest.approx([expected["lambda"], expected["U"]], rel=0.001)
    for kind, term in (
        ("stuck", "stuck_breaker"),
        ("maintenance", "maintenance_overlap"),
        ("planned", "planned"),
    ):
        found = load[[f"{kind}_interruptions_per_year", f"{kind}_hours_per_year"]].tolist()
        assert found == pytest.approx(
            [terms.get(term, {}).get(part, 0) for part in ("lambda", "U")], rel=0.001
        )

    # With one failure at a time: shrink every rate until overlaps vanish.
    study = study_from(folder, f"equipment-{name}.csv")
    rates = {
        rate: 1e-6 * study.equipment[rate]
        for rate in ("failure_rate_per_year", "active_failure_rate_per_year")
    }
    alone = assess(study, stuck_probability=0.0, maintenance_rate_per_year=0.0, **rates).load_points.iloc[0]
    for column, part in (("interruptions_per_year", "lambda"), ("outage_hours_per_year", "U")):
        single = sum(values[part] for term, values in terms.items() if term.startswith("single"))
        assert 1e6 * alone[column] == pytest.approx(single, rel=1e-6)
