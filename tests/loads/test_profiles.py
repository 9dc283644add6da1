"""Profiles: what they make of a load, and the messages about their table."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from gridrisk.problems import InputError
from gridrisk.study import edit_study, parse_study
from gridrisk.study.profiles.applying import loads_during
from tests.decisions.builders import TODAY, files_of
from tests.supply.networks import item

YEAR = pd.date_range("2025-01-01", "2025-12-31 23:00", freq="h")
WEEK = YEAR[: 7 * 24]


def day_and_night(times=WEEK):
    """Shops take 0.8 from 8 to 20 and else 0.2; heating takes 0.1 then, and else 1."""
    by_day = (times.hour >= 8) & (times.hour < 20)
    return pd.DataFrame(
        {"time": times, "shops": np.where(by_day, 0.8, 0.2), "heat": np.where(by_day, 0.1, 1)}
    )


def study_with(profiles, *loads, toml="", source=()):
    rows = [{"id": f"P{at}", "node": "B", **load} for at, load in enumerate(loads or [SHOPS])]
    sources = [{"id": "GRID", "node": "S"}, *source]
    files = files_of([item("L", "line", "S", "B", 0.1, 10)], rows, toml=toml, sources=sources)
    if profiles is not None:
        text = profiles if isinstance(profiles, str) else profiles.to_csv(index=False)
        files["profiles.csv"] = text.encode()
    return parse_study(files, TODAY)


SHOPS, HEAT = {"peak_mw": 10, "profile": "shops"}, {"peak_mw": 5, "profile": "heat"}


def loads_of(study):
    return study.load_points[["load_mw", "peak_mw"]].to_numpy()


def message(study, code):
    (found,) = (str(problem) for problem in study.warnings if problem.code == code)
    return found


def test_factors_multiply_the_peak_or_are_scaled_to_the_average():
    study = study_with(day_and_night(), SHOPS, {"load_mw": 2, "profile": "Shops"}, {"peak_mw": 3})
    assert loads_of(study) == pytest.approx(np.array([[5, 8], [2, 3.2], [3, 3]]))
    assert loads_of(edit_study(study, {(None, "P2", "profile"): "heat"}))[2] == pytest.approx([1.65, 3])


def test_an_average_that_the_profile_contradicts_draws_a_warning():
    assert "is 7, but" in message(study_with(day_and_night(), SHOPS | {"load_mw": 7}), "two-loads")


def test_the_load_factor_gives_the_average_of_a_lone_peak_and_is_listed():
    loads = (SHOPS, {"peak_mw": 4}, {"peak_mw": 4, "load_mw": 3}, {"load_mw": 1})
    study = study_with(day_and_night(), *loads, toml="[load]\nload_factor = 0.25")
    assert loads_of(study) == pytest.approx(np.array([[5, 8], [1, 4], [3, 4], [1, 1]]))
    assert study.defaults.query("column == 'load_mw'")["id"].tolist() == ["P1"]


def test_loads_that_do_not_peak_together_give_their_true_joint_peak():
    study = study_with(day_and_night(), SHOPS, HEAT)
    total_mw = study.hours.load_mw(study.load_points).sum(axis=1)
    assert total_mw[0] == pytest.approx(8.5) and set(total_mw.round(9)) == {8.5, 7}
    assert study.hours.share[total_mw > 8].sum() == pytest.approx(0.5)


@pytest.mark.parametrize("average_mw", [1, 3, 4])
def test_the_hours_keep_every_average_and_a_plain_load_peaks_with_the_system(average_mw):
    study = study_with(day_and_night(), SHOPS, HEAT, {"peak_mw": 4, "load_mw": average_mw})
    load_mw = study.hours.load_mw(study.load_points)
    assert study.hours.share @ load_mw == pytest.approx(study.load_points["load_mw"].to_numpy(), rel=1e-3)
    assert load_mw[0] == pytest.approx([8, 0.5, 4]) and len(load_mw) <= 16


def test_a_source_follows_its_profile_and_the_hours_hold_the_peak_without_it():
    sun = {"id": "SUN", "node": "B", "capacity_mw": 5, "profile": "shops"}
    study = study_with(day_and_night(), {"peak_mw": 4, "load_mw": 3}, source=[sun])
    factor, load_mw = study.hours.source_factor(study.sources), study.hours.load_mw(study.load_points)
    assert study.hours.share @ factor == pytest.approx([1, 0.5])
    assert (load_mw[:, 0] - 5 * factor[:, 1]).max() == pytest.approx(4 - 1, abs=0.01)


def test_a_window_in_another_year_takes_its_season_weekday_and_hours():
    level = np.where(YEAR.month == 7, 0.5, 1) * np.where(YEAR.dayofweek > 4, 0.5, 1)
    study = study_with(day_and_night(YEAR).assign(shops=lambda table: table["shops"] * level))

    def during(*window):
        steps = study.profiles.during(*map(datetime.fromisoformat, window))
        return loads_during(study.load_points, study.profiles, steps)[["load_mw", "peak_mw"]].iloc[0].tolist()

    assert during("2028-01-10", "2028-01-15") == pytest.approx([5, 8])
    assert during("2028-07-15", "2028-07-17") == pytest.approx([1.25, 2])  # A weekend.
    assert during("2028-12-28 22:00", "2028-12-29 05:30") == pytest.approx([2, 2])
    assert during("2028-01-10 08:10", "2028-01-10 08:20") == pytest.approx([8, 8])


@pytest.mark.parametrize(
    "saved",
    [
        lambda table: table.to_csv(index=False, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M"),
        lambda table: table.sample(frac=1, random_state=0),
        lambda table: table.assign(shops=100 * table["shops"]).rename(columns={"shops": "shops (%)"}),
        lambda table: table.assign(shops=[f"{factor:.0%}" for factor in table["shops"]]),
        lambda table: table.assign(time=table["time"].dt.time, date=table["time"].dt.date),
        lambda table: table.rename(columns={"time": "Beginn"}),
        lambda table: table.assign(remark="metered", heat=-1),
    ],
)
def test_a_file_as_people_save_it_gives_the_same(saved):
    study = study_with(saved(day_and_night()))
    assert loads_of(study)[0] == pytest.approx([5, 8]) and (study.profiles.time == WEEK).all()


def test_clock_changes_are_named_and_every_row_counts():
    local = YEAR.tz_localize("UTC").tz_convert("Europe/Kyiv")
    bare = study_with(day_and_night(local.tz_localize(None)))
    assert "2025-03-30 and 2025-10-26, which is taken for a clock change" in message(bare, "clock-change")
    zoned = study_with(day_and_night(local), toml='[schedule]\ntimezone = "Europe/Kyiv"')
    assert not zoned.warnings and len(bare.warnings) == 1
    assert (zoned.profiles.time == bare.profiles.time).all() and len(bare.profiles.time) == 8760


def test_small_gaps_and_a_short_span_draw_warnings():
    table = day_and_night()
    study = study_with(table.drop([30, 31]).assign(shops=table["shops"].mask(table.index == 99)))
    gaps = [str(problem) for problem in study.warnings if problem.code == "profile-gap"]
    assert "row 32, time: a gap of 2 h comes before 2025-01-02 08:00; 1.19 %" in gaps[0]
    assert "row 99, shops: a gap begins here" in gaps[1]
    assert "covers 7 days" in message(study, "part-year") and len(study.profiles.time) == 165


@pytest.mark.parametrize(
    ("spoilt", "words"),
    [
        (lambda table: table.drop(range(30, 60)), "row 32, time: a gap of 30 h"),
        (lambda table: table.assign(shops=np.nan), "100 % of the profile is missing"),
        (lambda table: pd.concat([table, table[9:10]]), "row 170, time: 2025-01-01 09:00 is repeated"),
        (lambda table: table.replace(WEEK[5], WEEK[5] + pd.Timedelta("7min")), "even steps"),
        (lambda table: table.assign(shops=100 * table["shops"]), "row 10, shops: reaches 80, but"),
        (lambda table: table.assign(shops=table["shops"] / 8760), "divide it by its highest value"),
        (lambda table: table.assign(shops=table["shops"] - 0.5), "must not be negative"),
        (lambda table: table.assign(shops=0), "no factor above 0"),
        (lambda table: table.assign(time=table.index), "row 2, time: holds no time"),
        (lambda table: table.rename(columns={"shops": "shop"}), 'did you mean "shop"'),
        (lambda table: table[:1], "at least two different times"),
        (lambda table: table[:0], "at least two different times"),
    ],
)
def test_a_bad_profile_is_refused_with_its_cause(spoilt, words):
    with pytest.raises(InputError, match=words):
        study_with(spoilt(day_and_night()))


def test_a_name_without_a_table_or_a_table_without_a_name_changes_nothing():
    assert "no profiles.csv" in message(study_with(None), "no-profiles")
    unused = study_with("any,thing\n1,2\n", {"peak_mw": 10})
    assert "is not used" in message(unused, "unused-profiles") and unused.hours is None


@pytest.mark.slow
def test_simbench_averages_and_the_energy_above_a_limit(cases):
    text = (cases / "simbench/load-profiles.csv").read_text()
    factors = pd.read_csv(cases / "simbench/load-profiles.csv", index_col=0)
    peaks_mw = np.linspace(0.5, 3, factors.shape[1])
    loads = [{"peak_mw": mw, "profile": name} for mw, name in zip(peaks_mw, factors, strict=True)]
    study = study_with(text, *loads)
    assert study.load_points["load_mw"].to_numpy() == pytest.approx(peaks_mw * factors.mean().to_numpy())
    every, few = factors.to_numpy() @ peaks_mw, study.hours.load_mw(study.load_points).sum(axis=1)
    assert few[0] == pytest.approx(every.max())
    assert_energy_above_any_limit(every, few, study.hours.share)


def test_the_hours_hold_the_energy_of_a_rare_overload():
    season = 1 + 0.3 * np.cos(2 * np.pi * YEAR.dayofyear.to_numpy() / 365)
    factors = 0.3 * season[:, None] * np.random.default_rng(0).lognormal(0, 0.2, (len(YEAR), 2))
    study = study_with(
        pd.DataFrame({"time": YEAR, "shops": factors[:, 0], "heat": factors[:, 1]}), SHOPS, HEAT
    )
    few = study.hours.load_mw(study.load_points).sum(axis=1)
    assert_energy_above_any_limit(factors @ [10, 5], few, study.hours.share)


def assert_energy_above_any_limit(every_mw, few_mw, share):
    limits_mw = np.arange(0.3, 0.995, 0.01)[:, None] * every_mw.max()
    true_mw = (every_mw - limits_mw).clip(0).mean(axis=1)
    assert (few_mw - limits_mw).clip(0) @ share == pytest.approx(true_mw, rel=0.2)
