import numpy as np
import pandas as pd
import pytest
from pytest import approx

from gridrisk.risk.calibration.gamma import asset_factors, cause_share, type_factor
from gridrisk.risk.calibration.rates import fit_type
from gridrisk.settings.calibration import CalibrationSettings


def holds(estimate, truth, scale=1.0):
    return np.mean((scale * estimate.low <= truth) & (truth <= scale * estimate.high))


def test_an_exponential_prior_gives_the_closed_form():
    prior_rate, failures, years = 0.2, 3, 10
    factor = type_factor(failures, prior_rate * years, 1.0, 0.95)
    assert prior_rate * factor.mean == approx((1 + failures) / (1 / prior_rate + years))
    nothing = type_factor(0, 4.0, 1.0, 0.9)
    assert (nothing.low, nothing.high) == approx((-np.log(0.95) / 5, -np.log(0.05) / 5))


@pytest.mark.parametrize(("truth", "expected"), [(0.5, 40), (1.0, 10), (2.5, 100)])
def test_a_type_s_interval_holds_the_truth_at_the_stated_rate(truth, expected):
    counts = np.random.default_rng(0).poisson(truth * expected, 4000)
    assert holds(type_factor(counts, expected, 1.0, 0.95), truth) == approx(0.95, abs=0.02)


@pytest.mark.parametrize("scatter_shape", [1.0, 4.0])
def test_assets_intervals_hold_their_truths_at_the_stated_rate(scatter_shape):
    rng = np.random.default_rng(1)
    coverages = []
    for _ in range(100):
        expected = rng.uniform(0.2, 3, 200)
        truth = 1.7 * rng.gamma(scatter_shape, 1 / scatter_shape, 200)
        counts = rng.poisson(truth * expected).astype(float)
        factor = type_factor(counts.sum(), expected.sum(), 1.0, 0.95).mean
        own = asset_factors(counts, factor * expected, 1 + counts.sum(), None, 0.95)
        assert own.mean @ expected == approx(expected.sum())
        coverages.append(holds(own, truth, factor))
    assert np.mean(coverages) == approx(0.95, abs=0.015)


def test_chance_alone_hardly_parts_equal_assets_but_a_bad_one_stands_out():
    expected = np.full(500, 1.0)
    counts = np.random.default_rng(2).poisson(expected).astype(float)
    assert asset_factors(counts, expected, 500, None, 0.95).mean.max() < 1.3
    counts[0] = 25
    assert asset_factors(counts, expected, 500, None, 0.95).mean[0] > 3


def test_a_share_s_interval_holds_the_truth_at_the_stated_rate():
    counts = np.random.default_rng(3).binomial(150, 0.3, 4000)
    assert holds(cause_share(counts, 150, 0.15, 0.95), 0.3) == approx(0.95, abs=0.02)


def test_a_type_s_rate_and_lightning_share_are_recovered_through_the_multipliers():
    rng = np.random.default_rng(4)
    wear, lightning = rng.uniform(0, 4, 50), rng.uniform(1, 5, 50)
    rated = pd.DataFrame({"id": np.arange(50), "wear_multiplier": wear, "lightning_multiplier": lightning})
    rated = rated.assign(
        type="line", length_km=1.0, register_rate_per_year=0.2, wear_share=0.3, lightning_share=0.2
    )
    held = []
    for _ in range(200):
        struck = rng.poisson(10 * 0.35 * 0.1 * lightning)
        failures = struck + rng.poisson(10 * 0.35 * (1 - 0.3 - 0.1 + 0.3 * wear))
        records = rated.assign(
            present=True, years=10.0, failures=failures, with_cause=failures, lightning=struck
        )
        fit, _ = fit_type(rated, records, CalibrationSettings(), True)
        truths = {"lightning_share": 0.1, "rate_per_km_year": 0.35}
        held.append([fit[f"{name}_low"] <= truth <= fit[f"{name}_high"] for name, truth in truths.items()])
    assert np.mean(held, axis=0) == approx([0.95, 0.95], abs=0.035)
