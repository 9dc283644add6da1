"""What rows name, which of them are one failure, and where the log has gaps."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from gridrisk.record import daily_faults, read_log
from gridrisk.record.checks import check_log
from gridrisk.record.window import find_gaps
from gridrisk.settings import Settings
from tests.record.logs import AS_OF, FUSED_LATERAL, OPERATED, PERIOD, study_of, write

CIRCUITS = {"equipment.csv": "id,type,length_km,load_at_risk_mw\nLONG,line,80,1\nSHORT,line,2,1\n"}


def at(clock):
    return f"2020-05-01 {clock}"


@pytest.mark.parametrize(
    ("row", "toml", "names", "place"),
    [
        ({"id": "F1"}, "", "item", "F1"),
        ({"id": "F1"}, OPERATED, "device", "F1"),
        ({"id": "LAT"}, OPERATED, "item", "LAT"),
        ({"id": "LAT", "operated_device": "CB"}, "", "item", "LAT"),
        ({"operated_device": "CB"}, "", "device", "CB"),
        ({"operated_device": "F9", "feeder": "cb"}, "", "feeder", "CB"),
        ({"operated_device": "F9"}, "", "unknown", ""),
        ({"feeder": "Elsewhere"}, "", "unknown", ""),
        ({}, "", "nothing", ""),
    ],
)
def test_a_row_is_placed_by_the_most_telling_name_that_the_register_knows(row, toml, names, place):
    log = read_log(
        study_of(FUSED_LATERAL, [{"start": at("10:00"), "end": at("11:00"), **row}], toml + PERIOD)
    )
    (found,) = log.rows.to_dict("records")
    assert found["names"] == names
    assert found.get({"item": "id", "device": "zone", "feeder": "feeder"}.get(names), "") == place


@pytest.mark.parametrize(
    ("name", "second", "events", "failures"),
    [
        ("SHORT", ("10:30", "13:00"), ("", ""), 1),
        ("LONG", ("10:30", "13:00"), ("", ""), 2),
        ("LONG", ("10:00", "13:00"), ("", ""), 1),
        ("LONG", ("11:00", "13:00"), ("", ""), 1),
        ("", ("10:00", "13:00"), ("", ""), 2),
        ("", ("12:00", "13:00"), ("7", "7"), 1),
        ("SHORT", ("10:30", "13:00"), ("7", "8"), 2),
    ],
)
def test_steps_of_a_restoration_are_one_failure(name, second, events, failures):
    times = {"start": [at("10:00"), at(second[0])], "end": [at("11:00"), at(second[1])]}
    log = read_log(study_of(CIRCUITS, {"id": name, **times, "event": events}, PERIOD))
    assert (len(log.failures), log.count_kinds().get("same failure", 0)) == (failures, 2 - failures)


def test_an_event_number_that_returns_next_year_is_another_failure():
    rows = {"start": ["2020-05-01", "2021-05-01"], "duration_hours": 1, "event": 1}
    assert len(read_log(study_of(CIRCUITS, rows, PERIOD)).failures) == 2


def test_an_event_that_joins_a_whole_storm_draws_a_warning():
    rows = {
        "start": pd.date_range("2020-05-01", periods=40, freq="h"),
        "duration_hours": 1,
        "event": "Eunice",
    }
    (problem,) = check_log(study_of(CIRCUITS, rows, PERIOD))
    assert "joins 40 rows" in problem.message


def random_starts(rng, per_year, first="2010-01-01", days=3652):
    return pd.Timestamp(first) + pd.to_timedelta(rng.uniform(0, days, round(per_year * days / 365)), unit="D")


def gaps_of(starts):
    rows = pd.DataFrame({"start": starts, "planned": False})
    return find_gaps(rows, date(2010, 1, 1), date(2019, 12, 31), Settings())


@pytest.mark.parametrize("per_year", [60, 5000])
@pytest.mark.parametrize("strays", [0, 3])
def test_a_missing_year_is_a_gap_even_with_stray_rows_in_it(per_year, strays):
    starts = random_starts(np.random.default_rng(0), per_year)
    missing = np.flatnonzero(starts.year == 2014)[strays * (per_year > 1000) :]
    days = sum((last - first).days + 1 for first, last in gaps_of(starts.delete(missing)))
    assert days == pytest.approx(365, abs=30)


def test_chance_seasons_and_storms_make_no_gap():
    rng = np.random.default_rng(1)
    assert not any(gaps_of(random_starts(rng, per_year)) for per_year in (3, 30, 300) for _ in range(30))
    starts = random_starts(rng, 4000)
    summer = np.sin(np.pi * starts.dayofyear / 366) ** 4 + 0.01
    assert not gaps_of(starts[rng.random(len(starts)) < summer])
    storms = [random_starts(rng, 20_000, day, 1) for day in ("2015-01-10", "2015-02-10")]
    calm = random_starts(rng, 30)
    assert not gaps_of(calm[(calm < "2015-01-10") | (calm > "2015-02-11")].append(storms))


def test_daily_counts_mark_the_gaps_and_rates_leave_them_out(cli, tmp_path):
    days = pd.date_range("2016-01-01 10:00", "2025-12-31 10:00")
    rows = {"id": "LONG", "start": days[days.year != 2019], "duration_hours": 1}
    counts = daily_faults(read_log(study_of(CIRCUITS, rows, PERIOD)))
    assert counts.isna().tolist() == (days.year == 2019).tolist() and (counts.dropna() == 1).all()
    result = cli("calibrate", write(tmp_path, CIRCUITS, rows, PERIOD), "--as-of", AS_OF, "--json").json
    assert result["window"]["gaps"] == [{"first_day": "2019-01-01", "last_day": "2019-12-31"}]
    assert any("gap from 2019-01-01 to 2019-12-31" in text for text in result["warnings"])
    stated = PERIOD + "[log]\nfind_gaps = false\ngaps = [[2016-01-01, 2016-12-31]]"
    assert len(read_log(study_of(CIRCUITS, rows, stated)).window.days) == len(days) - 366


OPEN_FUSE = [{"id": "F1", "start": "2026-01-01 06:00", "cause": "tree", "customers": 10}]


def today(cli, tmp_path, rows, toml="", register=FUSED_LATERAL):
    outcome = cli("today", write(tmp_path, register, rows, toml), "--as-of", AS_OF, "--json")
    return outcome.json, outcome.err


def test_a_blown_fuse_cuts_off_only_what_lies_behind_it(cli, tmp_path):
    found, warned = today(cli, tmp_path, OPEN_FUSE, OPERATED)
    assert (found["unfed_customers"], found["isolated"], "id_means" in warned) == (10, ["LAT"], False)
    (repair,) = found["tables"]["today_repairs"]
    assert (repair["id"], repair["customers_restored"], repair["operated"]) == ("F1", 10, True)


def test_customers_that_contradict_the_meaning_of_id_draw_a_warning(cli, tmp_path):
    found, warned = today(cli, tmp_path, OPEN_FUSE)
    assert found["unfed_customers"] == 1000
    assert all(words in warned for words in ("row 2", "says 10,", "1,000", 'id_means = "operated"'))
    whole_feeder = [OPEN_FUSE[0] | {"customers": 1000}]
    assert not check_log(study_of(FUSED_LATERAL, whole_feeder))
    assert "id_means" in check_log(study_of(FUSED_LATERAL, whole_feeder, OPERATED))[0].message


def test_a_fuse_that_feeds_a_load_directly_cuts_it_off(cli, tmp_path):
    register = FUSED_LATERAL | {
        "equipment.csv": FUSED_LATERAL["equipment.csv"].replace(
            "B,C,12.47,\nLAT,line,C,D,12.47,5", "B,D,12.47,"
        )
    }
    assert today(cli, tmp_path, OPEN_FUSE, OPERATED, register)[0]["unfed_customers"] == 10


def test_an_open_row_of_a_feeder_is_shown_as_logged(cli, tmp_path):
    rows = [{"feeder": "CB", "start": "2026-01-01 06:00", "customers": 40}]
    found, _ = today(cli, tmp_path, rows)
    assert (found["unfed_customers"], found["logged_customers"], found["out"]) == (0, 40, [])
    assert found["tables"]["today_logged"][0]["feeder"] == "CB"
    assert "Open as logged" in cli("today", tmp_path, "--as-of", AS_OF).out


def test_a_what_if_keeps_an_open_fuse_in_force(cli, tmp_path):
    write(tmp_path, FUSED_LATERAL, [OPEN_FUSE[0] | {"end": "2026-02-01 06:00"}], OPERATED)
    dates = ("--from", "2026-01-10", "--to", "2026-01-10", "--as-of", AS_OF)
    window = cli("whatif", tmp_path, "--take-out", "MAIN", *dates, "--json").json["window"]
    assert (window["also_out"], window["unfed_customers"]) == (["F1"], 990)
