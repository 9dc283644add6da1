"""Each kind of action against a run of its exported edits, and against figures worked by hand."""

from dataclasses import replace
from datetime import date

import pytest

from gridrisk.pipeline import assess
from gridrisk.pipeline.runner import Runner
from gridrisk.risk.planning.appraisal import NOTHING
from gridrisk.risk.planning.variant import RISK
from gridrisk.study import edit_study, parse_study
from tests.decisions.builders import dual_transformers, study_of, two_feeders
from tests.plan.cases import (
    NAMES,
    all_but,
    appraiser_for,
    estimated_and_evaluated,
    mixed_files,
    plan_of,
    run_with_edits,
)
from tests.supply.networks import item

ONE_OF_EACH = (
    *("replace:G-3", "remote_control:DF", "footing:HV", "recloser:G-2"),
    *("sectionaliser:F-2", "fuse:F-L1", "tie:F-4 to G-4", "underground:DF", "trim:QG", "uprate:T0"),
    *("project:Second supply", "spare:T1"),
)


def forced(study, *names, **settings):
    return plan_of(study, **({"budget": 1e9, "force": names, "forbid": NAMES, "years": 1} | settings))


def line_of(*rates, **columns):
    """A breaker and spans in a row, each with 1 MW and 100 customers at its end."""
    rows = [item("Q", "breaker", "S", "n0", recloses=columns.pop("recloses", False))]
    rows += [
        item(f"L{n + 1}", "line", f"n{n}", f"n{n + 1}", rate, 4, **columns) for n, rate in enumerate(rates)
    ]
    return rows, [
        {"id": f"n{n + 1}", "node": f"n{n + 1}", "load_mw": 1, "customers": 100} for n in range(len(rates))
    ]


PERFECT = "".join(
    f"[types.{kind}]\nfailure_rate_per_year = 0\n" for kind in ("breaker", "fuse", "disconnector")
)


@pytest.mark.slow
def test_every_kind_removes_what_a_run_of_its_edits_removes():
    assert {name.partition(":")[0] for name in ONE_OF_EACH} == set(NAMES)
    study, runner = parse_study(mixed_files(1, stormy=True), date(2026, 6, 15)), Runner()
    answer = forced(study, *ONE_OF_EACH, runner=runner)
    before, edits = assess(study, runner).rankings.system, answer.tables["plan_edits"]
    for step in answer.tables["plan"].itertuples():
        so_far = replace(answer, tables={"plan_edits": edits[edits["step"] <= step.step]})
        after = run_with_edits(study, so_far, runner)
        assert step.risk_change < 0 and step.why
        for change, index in ((step.risk_change, "risk"), (step.saidi_change_hours, "saidi_hours")):
            assert change == pytest.approx(after[index] - before[index], rel=0.02), step.action
        before = after
    assert answer.summary["risk_after"] == pytest.approx(before["risk"], rel=1e-9)


@pytest.mark.parametrize(("kind", "hours"), [("recloser", 4), ("fuse", 4), ("sectionaliser", 3.9)])
def test_a_device_spares_the_load_above_it(kind, hours):
    """0.3 faults a year no longer keep 1 MW out for 4 h, or keep it out for 0.1 h, at 1,000 a MWh."""
    step = forced(study_of(*line_of(0.1, 0.3), toml=PERFECT), f"{kind}:L2").tables["plan"].iloc[0]
    assert step["risk_change"] == pytest.approx(-0.3 * hours * 1000, rel=1e-3)
    assert "100 other customers" in step["why"]


def test_a_device_goes_at_the_supply_end_of_a_span_that_is_listed_backwards():
    rows, loads = line_of(0.1, 0.3)
    rows[2] |= {"from_node": "n2", "to_node": "n1"}
    edits = (
        forced(study_of(rows, loads), "recloser:L2").tables["plan_edits"].set_index(["id", "column"])["value"]
    )
    assert edits["recloser at L2", "from_node"] == "n1"
    assert edits["L2", "to_node"] == edits["recloser at L2", "to_node"]


@pytest.mark.slow
def test_momentary_interruptions_cost_nothing_unless_they_are_priced():
    study = study_of(*line_of(0, 0, recloses=True, temporary_rate_per_year=2), toml=PERFECT)
    free, priced = (
        plan_of(study, budget=30_000, forbid=all_but("recloser"), momentary_cost_per_customer=each)
        for each in (0, 50)
    )
    assert free.summary["actions"] == 0
    assert priced.tables["plan"][["id", "risk_change"]].to_numpy().tolist() == [
        ["L2", pytest.approx(-2 * 100 * 50)]
    ]


@pytest.mark.slow
def test_fuses_go_on_light_laterals_only_and_not_too_many_in_series():
    rows, loads = two_feeders()
    assert appraiser_for(study_of(rows, loads), forbid=all_but("fuse")).actions.table.empty
    study = study_of(
        *line_of(*[1] * 6), toml="[plan]\nfuse_most_amps = 250\nmost_in_series = 2\neffort = 0.05"
    )
    offered = appraiser_for(study, forbid=all_but("fuse")).actions.table
    assert offered["id"].tolist() == ["L3", "L4", "L5", "L6"]  # 4 MW is 210 A at 11 kV.
    assert plan_of(study, budget=1e6, years=1, forbid=all_but("fuse")).summary["actions"] == 2


@pytest.mark.slow
def test_remote_control_earns_only_what_the_tie_can_carry():
    def saved(**rating):
        rows, loads = two_feeders()
        rows = [row | {"TIE": rating, "DF": {"control": "remote"}}.get(row["id"], {}) for row in rows]
        study = study_of(rows, loads)
        edited = assess(edit_study(study, {(None, "TIE", "control"): "remote"})).rankings.system
        found = forced(study, "remote_control:TIE").summary
        assert found["risk_after"] == pytest.approx(edited["risk"])
        return found["risk_before"] - found["risk_after"]

    assert saved(rating_mva=0.5) == pytest.approx(saved() * 0.5 / 2, rel=0.02)


@pytest.mark.slow
def test_growth_makes_an_uprating_pay():
    def plan(percent):
        toml = f"load_growth_percent_per_year = {percent}\n"
        tables = dual_transformers(rating_mva=10.5, replacement_cost=2000)
        return plan_of(study_of(*tables, toml=toml), budget=1e5, years=6, forbid=all_but("uprate")).tables[
            "plan"
        ]

    assert plan(0).empty
    grown = plan(8)
    assert sorted(grown["id"]) == ["T1", "T2"] and (grown["risk_change"] == 0).all()


def test_a_fleet_of_worn_transformers_is_replaced_and_the_young_one_is_not():
    unit = {"type": "transformer", "voltage_kv": 110, "load_at_risk_mw": 3, "has_spare": True}
    rows = [
        unit | {"id": f"T{year}", "installation_year": year, "replacement_hours": 400}
        for year in (1955, 1960, 2015)
    ]
    plan = plan_of(
        study_of(rows, [], sources=()),
        budget=1e7,
        years=10,
        costs={f"replace:{row['id']}": 5e5 for row in rows},
    )
    assert plan.tables["plan"]["id"].tolist() == ["T1955", "T1960"]
    assert (plan.tables["plan"]["benefit_per_cost"] >= 1).all()


@pytest.mark.slow
def test_the_estimates_for_switches_and_ties_are_close():
    kinds = ("recloser", "sectionaliser", "fuse", "tie", "remote_control")
    rows, loads = line_of(0.2, 0.1, 0.4, temporary_rate_per_year=0.5)
    rows[2]["from_switch"] = "disconnector"
    rows += [item("R", "breaker", "S", "m0", recloses=True), item("M", "line", "m0", "m1", 0.3, 4)]
    rows += [item("NOP", "disconnector", "n3", "m1", normally_open=True, control="remote")]
    rows += [item("SPUR", "line", "m1", "p", 0.2, 4, temporary_rate_per_year=1)]
    study = study_of(
        rows, [*loads, {"id": "p", "node": "p", "load_mw": 0.2}, {"id": "m", "node": "m1", "load_mw": 2}]
    )
    appraiser = appraiser_for(study, forbid=all_but(*kinds), momentary_cost_per_customer=1)
    found = estimated_and_evaluated(appraiser)
    assert len(found) > 9 and appraiser.measure == RISK
    within = 0.005 * appraiser.risk(NOTHING)
    assert found["estimated"].tolist() == pytest.approx(found["evaluated"].tolist(), rel=0.03, abs=within)


@pytest.mark.parametrize(("name", "is_noted"), [("Fuse 17", True), ("Mill Lane", False)])
def test_a_fuse_on_a_span_that_is_named_fuse_is_questioned(name, is_noted):
    rows, loads = line_of(0.1, 0.2, voltage_kv=20)
    rows[-1]["name"] = name
    notes = forced(study_of(rows, loads), "fuse:L2").summary["notes"]
    assert any("named fuse, such as L2" in note for note in notes) == is_noted
