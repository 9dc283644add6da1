import pandas as pd
import pytest

from gridrisk.pipeline import assess
from gridrisk.pipeline.runner import Runner
from gridrisk.study import read_study
from tests.studies import AS_OF, rewrite_rows, set_cells, write_small_study

RUNNER = Runner()  # Shared, so that wear and lightning are worked out once.


def rankings_of(folder):
    return assess(read_study(folder, AS_OF), RUNNER).rankings


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return rankings_of(write_small_study(tmp_path_factory.mktemp("small")))


@pytest.mark.parametrize("asset", ["L1", "T2", "BB", "Q3", "Q5", "F2", "TIE", "PUMP"])
def test_an_assets_figures_are_what_goes_if_it_never_fails(small, tmp_path, asset):
    write_small_study(tmp_path)
    set_cells(tmp_path / "equipment.csv", asset, failure_rate_per_year=0, stuck_probability=0)
    without = rankings_of(tmp_path).system
    row = small.assets.set_index("id").loc[asset]
    assert row["eens_mwh"] > 0
    assert row["eens_mwh"] == pytest.approx(small.system["eens_mwh"] - without["eens_mwh"], rel=1e-6)
    assert row["risk"] == pytest.approx(small.system["risk"] - without["risk"], rel=1e-6)


@pytest.mark.filterwarnings("error::pandas.errors.PerformanceWarning")
@pytest.mark.parametrize("count", [10, 14, 60])
def test_unknown_columns_change_nothing(small, tmp_path, count):
    def widen(rows):
        for row in rows:
            row.update({f"remark {number}": "x" for number in range(count)})

    rewrite_rows(write_small_study(tmp_path) / "equipment.csv", widen)
    pd.testing.assert_frame_equal(rankings_of(tmp_path).assets, small.assets)


def test_substations_add_up(small, demo):
    for system, substations in (
        (small.system, small.substations),
        (demo.summary["system"], demo.tables["substations"]),
    ):
        caused = substations["risk_caused"].sum()
        assert caused + system["unattributed_risk"] == pytest.approx(system["risk"], rel=1e-12)
        assert caused == pytest.approx(system["risk"], rel=1e-4)
        assert substations["risk_suffered"].sum() == pytest.approx(system["risk"] - system["repair_risk"])
        assert substations["risk_caused"].is_monotonic_decreasing


def test_a_line_counts_half_to_each_end(small):
    shares = small.assets.set_index("id")["risk_share"]
    expected = shares[["Q1", "Q2"]].sum() + shares[["L1", "L2"]].sum() / 2
    assert small.substations.set_index("id").loc["Grid", "risk_caused"] == pytest.approx(expected)


def test_the_rate_follows_the_formula(small):
    assets = small.assets
    wear, lightning = assets["wear_share"], assets["lightning_share"]
    factor = (
        1 - wear - lightning + wear * assets["wear_multiplier"] + lightning * assets["lightning_multiplier"]
    )
    assert assets["failure_rate_per_year"].tolist() == pytest.approx(
        assets["register_rate_per_year"] * factor
    )
    by_id = assets.set_index("id")
    assert by_id.loc["L1", "wear_multiplier"] > 1 > by_id.loc["L2", "wear_multiplier"]
    assert by_id.loc["L1", "lightning_multiplier"] > 1
    assert by_id.loc["DC", "wear_multiplier"] == 1
    assert 1e-4 < by_id.loc["DC", "failure_rate_per_year"] < 1e-1


def test_a_register_without_connectivity_is_ranked_by_closed_form(tmp_path):
    (tmp_path / "study.toml").write_text("cost_per_mwh = 1000\n")
    (tmp_path / "equipment.csv").write_text(
        "id,type,substation,load_at_risk_mw,failure_rate_per_year,repair_hours,repair_cost,has_spare,"
        "replacement_hours\nA,transformer,S,10,0.1,50,2000,,\nB,transformer,,20,0.1,50,0,yes,5\n"
    )
    rankings = rankings_of(tmp_path)
    assert rankings.assets["id"].tolist() == ["A", "B"]
    eens_mwh = [10 * 8760 * 5 / 8765, 20 * 8760 * 0.5 / 8760.5]  # Nothing fails while it is out.
    assert rankings.assets["eens_mwh"].tolist() == pytest.approx(eens_mwh)
    assert rankings.assets["risk"].tolist() == pytest.approx([1000 * eens_mwh[0] + 200, 1000 * eens_mwh[1]])
    assert not rankings.assets["in_network"].any()
    assert rankings.system["saifi"] == rankings.system["saidi_hours"] == 0
    assert rankings.substations["risk_caused"].sum() == pytest.approx(rankings.system["risk"])


def test_a_source_that_fails_is_ranked(small, tmp_path):
    write_small_study(tmp_path)
    set_cells(tmp_path / "sources.csv", "Infeed", failure_rate_per_year=0.5, repair_hours=4)
    rankings = rankings_of(tmp_path)
    first = rankings.assets.iloc[0]
    assert (first["id"], first["type"]) == ("Infeed", "source")
    assert first["eens_mwh"] == pytest.approx(0.5 * 4 * 9, rel=0.01)
    assert rankings.substations["risk_caused"].sum() == pytest.approx(rankings.system["risk"], rel=1e-4)
    pd.testing.assert_series_equal(rankings.assets.dtypes, small.assets.dtypes)


def test_a_shared_tower_is_ranked_by_what_goes_if_it_never_fails(small, tmp_path):
    write_small_study(tmp_path, "[supply.common_mode.L1]\nfailure_rate_per_year = 0.5\nrepair_hours = 10\n")
    for line in ("L1", "L2"):
        set_cells(tmp_path / "equipment.csv", line, common_mode="L1")
    rankings = rankings_of(tmp_path)
    first = rankings.assets.iloc[0]
    assert (first["id"], first["type"], first["uses_default"]) == ("L1 (common mode)", "common_mode", False)
    assert first["eens_mwh"] == pytest.approx(0.5 * 10 * 9, rel=0.01)
    assert first["risk"] == pytest.approx(rankings.system["risk"] - small.system["risk"], rel=1e-4)
    assert "L1, L2 fail together; a fault leaves 2,015 customers" in first["reason"]
    assert rankings.substations["risk_caused"].sum() == pytest.approx(rankings.system["risk"], rel=1e-4)
    pd.testing.assert_series_equal(rankings.assets.dtypes, small.assets.dtypes)


def test_the_reason_names_age_and_customers(small):
    reasons = small.assets.set_index("id")["reason"]
    assert reasons["F1"].startswith("Line F1 from Town: 61 years old")
    assert "trips 2,000 customers, 1,200 of them until it is repaired" in reasons["F1"]
    assert "not from the network" in reasons["PUMP"]
