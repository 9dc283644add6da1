"""Condition in whole runs: ranks, warnings and the alert."""

import pandas as pd
import pytest

from gridrisk.flows.alerts import findings
from gridrisk.pipeline import assess, run_study
from gridrisk.results.gas_faults import new_gas_faults
from gridrisk.risk.calibration.adopted import overrides_toml
from gridrisk.study import parse_study
from tests.condition.units import GASES, TODAY, condition_of, study_of

CLEAN, ARCING = "5,2,2,1,0", "2820,500,60,1400,2190"


def test_a_very_poor_or_critical_unit_ranks_above_its_uninspected_twin():
    register = b"""id,type,voltage_kv,installation_year,loading_percent,condition,load_at_risk_mw
uninspected,transformer,110,1976,90,,10
very-poor,transformer,110,1976,90,very poor,10
critical,transformer,110,1976,90,critical,10
"""
    assets = assess(parse_study({"equipment.csv": register}, TODAY)).rankings.assets
    assert assets.id.tolist() == ["critical", "very-poor", "uninspected"]
    assert assets.risk.is_unique


def test_an_arcing_unit_ranks_first_and_says_why():
    more = "Clean,transformer,10,2011,33,,\nUntested,transformer,10,2011,33,,"
    study = study_of(f"id,{GASES}\nT,{ARCING}\nClean,{CLEAN}", age=15, more=more)
    assets = assess(study).rankings.assets.set_index("id")
    assert assets.gas_diagnosis.to_dict() == {"T": "D2", "Clean": "", "Untested": ""}
    assert assets.risk["T"] > 4 * assets.risk["Clean"]
    assert assets.risk["Clean"] == assets.risk["Untested"]
    assert "active fault" in assets.reason["T"]
    assert assets.risk_per_failure.tolist() == pytest.approx(
        [10 * assets.repair_hours["T"] * study.settings.cost_per_mwh] * 3,
        rel=2e-3,  # Nothing fails while it is out.
    )


def samples(*years_and_gases):
    rows = [f"T,{year and f'{year}-03-01'},{gases}" for year, gases in years_and_gases]
    return condition_of(study_of("\n".join([f"id,date,{GASES}", *rows]))).samples


@pytest.mark.parametrize(
    ("before", "added", "alerted"),
    [
        ([(2023, CLEAN)], [(2024, ARCING)], "2024-03-01"),
        ([(2023, CLEAN)], [(2024, CLEAN)], None),
        ([(2023, CLEAN)], [(2024, ARCING), (2025, ARCING)], "2024-03-01"),
        ([(2024, ARCING)], [], None),
        ([("", ARCING)], [], None),
        ([(2024, ARCING)], [(2025, "3500,600,70,1700,2600")], "2025-03-01"),
        ([(2024, CLEAN)], [(2010, ARCING)], None),
        ([], [(2010, ARCING), (2024, CLEAN)], None),
        ([], [(2010, CLEAN), (2024, ARCING)], "2024-03-01"),
    ],
)
def test_only_a_new_active_fault_is_news(before, added, alerted):
    faults = new_gas_faults(samples(*before, *added), samples(*before) if before else None)
    assert [fault["date"] for fault in faults] == [alerted] * bool(alerted)


@pytest.mark.slow
def test_the_alert_goes_out_once(tmp_path):
    (tmp_path / "equipment.csv").write_text("id,type,load_at_risk_mw,installation_year\nT,transformer,5,1950")
    rows, messages = [f"id,date,{GASES}"], []
    for added in (f"T,2024-03-01,{CLEAN}", f"T,2025-03-01,{ARCING}", ""):
        rows.append(added)
        (tmp_path / "oil_tests.csv").write_text("\n".join(rows))
        messages.append(findings(run_study(tmp_path, as_of=TODAY).summary, risk_jump_percent=1000))
    assert messages[0] == messages[2] == []
    assert messages[1][1].startswith("- T, 2025-03-01: arcing (D2)")


@pytest.mark.parametrize(
    ("settings", "warned"),
    [
        ("", False),
        ("[calibration.type_factors]\ntransformer = 1.4", True),
        ("[calibration.asset_factors]\nT = 1.4", True),
        ("[calibration.type_factors]\ntransformer = 1.4\n[wear]\nenabled = false", False),
        ("[calibration]\n" + overrides_toml("", {"calibration.type_factors": {"transformer": 1.4}}), False),
    ],
)
def test_factors_fitted_with_earlier_wear_values_ask_for_a_new_calibration(settings, warned):
    warnings = assess(study_of(settings=settings)).warnings
    assert any("calibrate again" in warning.message for warning in warnings) == warned


def test_a_corrected_result_is_news():
    (fault,) = new_gas_faults(samples(("", ARCING)), samples(("", CLEAN)))
    assert pd.isna(fault["date"])
    assert fault["finding"].startswith("arcing (D2), with hydrogen 2,820")
