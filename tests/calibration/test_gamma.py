import numpy as np
import pandas as pd
import pytest
from pytest import approx

from gridrisk.pipeline import effective_rates
from gridrisk.risk.calibration import calibrate
from gridrisk.risk.calibration.gamma import cause_share, fit_scatter, gamma_estimate
from tests.record.logs import PERIOD, simulate_log, study_of


def holds(estimate, truth, scale=1.0):
    return np.mean((scale * estimate.low <= truth) & (truth <= scale * estimate.high))


def test_an_exponential_posterior_gives_the_closed_form():
    nothing = gamma_estimate(1 / 5, 1.0, 0.9)
    assert (nothing.low, nothing.high) == approx((-np.log(0.95) / 5, -np.log(0.05) / 5))


@pytest.mark.parametrize(("truth", "expected"), [(0.5, 40), (1.0, 10), (2.5, 100)])
def test_a_type_s_interval_holds_the_truth_at_the_stated_rate(truth, expected):
    shape = 1 + np.random.default_rng(0).poisson(truth * expected, 4000)
    assert holds(gamma_estimate(shape / (1 + expected), 1 / shape, 0.95), truth) == approx(0.95, abs=0.02)


@pytest.mark.parametrize("scatter_shape", [1.0, 4.0])
def test_assets_intervals_hold_their_truths_at_the_stated_rate(scatter_shape):
    rng = np.random.default_rng(1)
    coverages = []
    for _ in range(100):
        expected = rng.uniform(0.2, 3, 200)
        truth = 1.7 * rng.gamma(scatter_shape, 1 / scatter_shape, 200)
        counts = rng.poisson(truth * expected).astype(float)
        factor = (1 + counts.sum()) / (1 + expected.sum())
        scatter = fit_scatter(counts, factor * expected)
        own = gamma_estimate(scatter.factor, scatter.variance(1 / (1 + counts.sum())), 0.95)
        assert own.mean @ expected == approx(expected.sum())
        coverages.append(holds(own, truth, factor))
    assert np.mean(coverages) == approx(0.95, abs=0.015)


def test_chance_alone_hardly_parts_equal_assets_but_a_bad_one_stands_out():
    expected = np.full(500, 1.0)
    counts = np.random.default_rng(2).poisson(expected).astype(float)
    assert fit_scatter(counts, expected).factor.max() < 1.3
    counts[0] = 25
    assert fit_scatter(counts, expected).factor[0] > 3


def test_a_share_s_interval_holds_the_truth_at_the_stated_rate():
    counts = np.random.default_rng(3).binomial(150, 0.3, 4000)
    assert holds(cause_share(counts, 150, 0.15, 0.95), 0.3) == approx(0.95, abs=0.02)


@pytest.mark.slow
def test_a_type_s_rate_and_lightning_share_are_recovered_through_the_multipliers():
    rng = np.random.default_rng(4)
    wear, lightning = rng.uniform(0, 4, 50), rng.uniform(1, 5, 50)
    lines = pd.DataFrame({"id": [f"L{n:02}" for n in range(50)], "type": "line", "length_km": 1.0})
    register = {
        "equipment.csv": lines.assign(failure_rate_per_year=0.2, load_at_risk_mw=1).to_csv(index=False)
    }
    rated = effective_rates(study_of(register)).assign(
        wear_multiplier=wear, lightning_multiplier=lightning, wear_share=0.3, lightning_share=0.2
    )
    rates = {"lightning": 0.35 * 0.1 * lightning, "tree": 0.35 * (1 - 0.3 - 0.1 + 0.3 * wear)}
    held = []
    for _ in range(6):
        log = pd.concat(
            simulate_log(rng, lines[["id"]], rate).assign(cause=cause) for cause, rate in rates.items()
        )
        fit = calibrate(study_of(register, log, PERIOD), lambda _: rated).types.iloc[0]
        truths = {"lightning_share": 0.1, "rate_per_km_year": 0.35}
        held += [fit[f"{name}_low"] <= truth <= fit[f"{name}_high"] for name, truth in truths.items()]
    assert np.mean(held) >= 0.8
