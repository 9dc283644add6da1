import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from gridrisk.risk.calibration import fit_weibull

# WeibullFitter().fit(time, event, entry=entry) of lifelines 0.30.3, on RTE's records from the ReLife package:
# shape, scale, their standard errors, and the log-likelihood.
LIFELINES = {
    "circuit_breaker": (3.726748, 81.147298, 0.294723, 3.396973, -1244.860989),
    "power_transformer": (3.465967, 81.443269, 0.184478, 1.557162, -1698.242754),
}


def simulate(rng, units, shape=3.0, scale=55.0, years=10.0):
    """The survivors of a fleet, watched for some years."""
    entry, life = rng.uniform(0, 70, units), scale * rng.weibull(shape, units)
    entry, life = entry[life > entry], life[life > entry]
    return np.minimum(life, entry + years), life <= entry + years, entry


@pytest.mark.parametrize("name", LIFELINES)
def test_real_lifetimes_match_lifelines(cases, cli, name):
    (fit,) = cli("calibrate", "--lifetimes", cases / f"registers/lifetimes/{name}.csv", "--json").json[
        "lives"
    ]
    errors = [
        fit[key] * math.log(fit[f"{key}_high"] / fit[key]) / 1.959964 for key in ("shape", "scale_years")
    ]
    assert (fit["shape"], fit["scale_years"], *errors, fit["log_likelihood"]) == approx(
        LIFELINES[name], rel=1e-4
    )


def test_censored_lives_match_scipy():
    life = 40 * np.random.default_rng(0).weibull(2.5, 200)
    sample = stats.CensoredData.right_censored(np.minimum(life, 45), life > 45)
    shape, _, scale = stats.weibull_min.fit(sample, floc=0)
    fit = fit_weibull(np.minimum(life, 45), life <= 45)
    expected = (shape, scale, stats.weibull_min.mean(shape, scale=scale))
    assert (fit.shape, fit.scale_years, fit.mean_years) == approx(expected, rel=1e-4)


@pytest.mark.parametrize(("units", "shape"), [(1000, None), (200, None), (50, 3.0)])
def test_intervals_hold_the_truth_at_the_stated_rate(units, shape):
    rng = np.random.default_rng(units)
    fleets = (simulate(rng, units) for _ in range(500))
    fits = [vars(fit_weibull(*fleet, shape=shape)) for fleet in fleets if fleet[1].any()]
    truths = {"scale_years": 55, "mean_years": 55 * math.gamma(4 / 3)} | ({} if shape else {"shape": 3})
    for name, truth in truths.items():
        coverage = np.mean([fit[f"{name}_low"] <= truth <= fit[f"{name}_high"] for fit in fits])
        assert coverage == approx(0.95, abs=0.03), name


def test_a_lifetimes_file_gives_overrides_for_its_type(cli, tmp_path):
    path = tmp_path / "lives.csv"
    rows = zip(*simulate(np.random.default_rng(1), 3000), strict=True)
    text = "Time;Event;Entry\n" + "".join(f"{t:.2f};{int(failed)};{a:.2f}\n" for t, failed, a in rows)
    path.write_text(text.replace(".", ","))
    assert "[wear.lives.transformer]" in cli("calibrate", path, "--type", "transformer").out
    result = cli("calibrate", "--lifetimes", path, "--json").json
    assert result["lives"][0]["shape"] == approx(3, rel=0.1)
    assert "[wear" not in result["overrides"]
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            "time,event,entry\n-1,1,0\n5,2,0\n5,1,6\nx,0,0\n",
            ["row 2, time", "row 3, event", "row 4, entry", "row 5"],
        ),
        ("time,entry\n5,1\n", ["time and event"]),
        ("time,event\n5,0\n", ["no failures"]),
        ("time,event\n" + "30,1\n" * 12, ["do not determine a shape"]),
    ],
)
def test_unusable_lifetimes_are_refused(cli, tmp_path, text, said):
    (tmp_path / "lives.csv").write_text(text)
    outcome = cli("calibrate", "--lifetimes", tmp_path / "lives.csv")
    assert outcome.status == 2
    assert all(part in outcome.err for part in said)
