"""What the outage log puts out of service: now, on another day, and in the weeks ahead."""

from datetime import UTC, datetime, timedelta

import pandas as pd
import pytest

from gridrisk.pipeline import assess
from gridrisk.pipeline.decisions import assess_planned, assess_today
from gridrisk.pipeline.runner import Runner
from gridrisk.risk.operating.schedule import Schedule
from gridrisk.study import clock
from tests.decisions.builders import dual_transformers, files_of, outage, study_of, two_feeders, write

LOG = [
    outage("F-2", "2026-01-01 06:10", "2026-01-01 22:00"),
    outage("SPUR-2", "2026-01-01 23:00", "2026-01-02 03:00", planned=True),
]


def today_at(monkeypatch, time, tables, log):
    monkeypatch.setattr(clock, "local_now", lambda settings: datetime.fromisoformat(time))
    return assess_today(assess(study_of(*tables, log)), Runner())


@pytest.mark.parametrize(
    ("time", "out", "customers"), [("02:30", [], 0), ("15:00", ["F-2"], 200), ("23:00", ["SPUR-2"], 500)]
)
def test_today_is_the_state_at_the_time_of_the_run(monkeypatch, time, out, customers):
    today = today_at(monkeypatch, f"2026-01-01 {time}", two_feeders(), LOG)
    assert (today.summary["out"], today.summary["unfed_customers"]) == (out, customers)
    assert today.summary["at"] == f"2026-01-01T{time}" and today.tables["today_repairs"]["id"].tolist() == out
    events = today.tables["today_events"]
    assert [
        f"{time:%H:%M} {name} {event}" for time, name, event in events[["time", "id", "event"]].to_numpy()
    ] == [
        "06:10 F-2 starts",
        "22:00 F-2 ends",
        "23:00 SPUR-2 starts",
    ]


def test_another_day_shows_every_outage_that_touches_it(monkeypatch):
    log = [*LOG, outage("G-1", "2025-12-31 08:00", "2026-01-01 00:00"), outage("G-2", "2026-01-02")]
    today = today_at(monkeypatch, "2026-02-01 12:00", two_feeders(), log).summary
    assert (today["at"], today["out"], today["unfed_customers"]) == (None, ["F-2", "SPUR-2"], 700)


def test_outages_that_follow_each_other_make_no_blackout(monkeypatch):
    log = [outage(f"T{n}", f"2026-01-01 {n}0:00", f"2026-01-01 {n}2:00", planned=True) for n in "12"]
    today = today_at(monkeypatch, "2026-02-01 12:00", dual_transformers(), log)
    assert (today.summary["out"], today.summary["unfed_customers"]) == (["T1", "T2"], 0)
    assert set(today.tables["today_single_points"]["id"]) == {"L1", "T1", "L2", "T2"}


@pytest.mark.parametrize(("zone", "hours"), [("Pacific/Kiritimati", 14), ("Pacific/Pago_Pago", -11)])
def test_the_day_and_the_time_are_those_of_the_study_s_zone(cli, tmp_path, zone, hours):
    now, hour = (
        datetime.now(UTC).replace(tzinfo=None, microsecond=0) + timedelta(hours=hours),
        timedelta(hours=1),
    )
    log = [outage("T1", now - hour, now + hour), outage("T2", now + 2 * hour, now + 3 * hour)]
    folder = write(tmp_path, files_of(*dual_transformers(), log, f'[schedule]\ntimezone = "{zone}"'))
    today = cli("today", folder, "--json").json
    assert today["out"] == ["T1"] and abs(datetime.fromisoformat(today["at"]) - now) < hour / 4


@pytest.mark.parametrize(
    ("start", "end", "is_out", "is_coming"),
    [
        ("2026-01-01 14:00", "2026-01-01 16:00", False, True),
        ("2026-01-01 23:00", "2026-01-02 04:00", False, True),
        ("2026-01-01 08:00", "2026-01-01 11:00", False, False),
        ("2025-12-29 08:00", "2026-01-01 16:00", True, True),
        ("2025-12-29", "2026-01-01", True, False),
        ("2025-12-29", "2025-12-31", False, False),
    ],
)
def test_planned_work_around_noon(start, end, is_out, is_coming):
    study = study_of(*dual_transformers(), [outage("T1", start, end, planned=True)])
    schedule = Schedule(study, pd.Timestamp("2026-01-01 12:00"))
    assert (len(schedule.out_today()), len(schedule.bookings())) == (is_out, is_coming)


def test_a_coming_row_without_an_end_or_a_mark_is_assessed_and_says_so():
    log = [outage("T1", "2026-01-05 08:00", "2026-01-05 16:00", ""), outage("T2", "2026-01-20", planned=True)]
    log.append(outage("L1", "2026-01-08 03:00", "2026-01-08 05:00") | {"customers": 40})  # A later fault.
    tables = assess_planned(assess(study_of(*dual_transformers(), log)), Runner()).tables
    assert tables["planned_outages"][["id", "days"]].to_numpy().tolist() == [["T1", 1 / 3], ["T2", 7]]
    gaps = tables["planned_reasons"].query("code in ('unmarked', 'no-end')")
    assert gaps[["number", "code"]].to_numpy().tolist() == [[1, "unmarked"], [2, "no-end"]]
