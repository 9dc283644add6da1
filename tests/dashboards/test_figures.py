import numpy as np
import pandas as pd
import pytest

from gridrisk.dashboards.breakdowns import BANDS, risk_by_class, risk_by_origin, risk_matrix
from gridrisk.dashboards.wording import figure

ROUNDED = {
    92287.4: "92,300",
    999.6: "1,000",
    1.2: "1.2",
    0.125: "0.125",
    1.125: "1.13",
    -0.00012345: "-0.000123",
    5.62e-21: "5.62e-21",
    0.0: "0",
    float("nan"): "–",
}


def test_figures_have_three_digits():
    assert [figure(value) for value in ROUNDED] == list(ROUNDED.values())


def test_both_breakdowns_add_up_to_the_total(demo):
    total = demo.summary["system"]["risk"]
    assert sum(risk_by_class(demo).values()) == pytest.approx(total, rel=1e-9)
    assert sum(risk_by_origin(demo).values()) == pytest.approx(total, rel=1e-9)
    assert all(0 < part < total for part in risk_by_origin(demo).values())


def test_wear_and_lightning_get_no_blame_where_they_were_not_modelled(awkward):
    assert list(risk_by_origin(awkward)) == ["Other, or not modelled"]


def test_the_matrix_puts_each_asset_in_the_band_that_its_labels_name():
    rate = np.array([1e-4, 0.002, 0.03, 0.4, 5.0, 0.0, 1.0])
    risk = np.array([100, 100, 100, 100, 100, 100, 0.0])
    matrix = risk_matrix(pd.DataFrame({"failure_rate_per_year": rate, "risk": risk}))
    bands = [(matrix.rate_labels[c // BANDS], matrix.cost_labels[c % BANDS]) for c in matrix.cells[:5]]
    assert bands == [
        ("Under 0.001", "1M or more"),
        ("0.001 to 0.01", "10k to 100k"),
        ("0.01 to 0.1", "1k to 10k"),
        ("0.1 to 1", "Under 1k"),
        ("1 or more", "Under 1k"),
    ]
    assert matrix.cells[5:].tolist() == [-1, -1]


def test_the_matrix_narrows_its_bands_where_assets_are_alike():
    rate = np.array([0.011, 0.03, 0.06])
    matrix = risk_matrix(pd.DataFrame({"failure_rate_per_year": rate, "risk": 1000 * rate}))
    assert len(set(matrix.cells)) == 3
