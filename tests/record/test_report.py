"""The yearly report against sums by hand."""

import math
import statistics

import openpyxl
import pandas as pd
import pytest
from pytest import approx

from gridrisk.record import yearly_report
from tests.record.logs import AS_OF, FUSED_LATERAL, OPERATED, study_of, write

SERVED = "[log]\ncustomers_served = 1000\n"
COLUMNS = ["start", "end", "customers", "event", "cause", "feeder"]


def report(cli, folder, rows, *options, toml=SERVED):
    write(folder, {}, pd.DataFrame(rows, columns=COLUMNS), toml)
    return cli("report", folder, "--as-of", AS_OF, "--json", *options)


def test_indices_by_hand_from_a_log_without_a_register(cli, tmp_path):
    rows = [
        ("2024-02-01 10:00", "2024-02-01 12:00", 100, "", "=1+1", "North"),
        ("2024-03-01 10:00", "2024-03-01 10:05", 400, "", "bird", "North"),
        ("2024-04-01 10:00", "2024-04-01 10:06", 50, "", "bird", "South"),
        ("2024-05-01 10:00", "2024-05-01 13:00", 20, "", "Planned work", "South"),
        ("2024-12-31 23:00", "2025-01-01 00:00", 500, "9", "tree", "South"),
        ("2025-01-01 00:00", "2025-01-01 02:00", 200, "9", "tree", "South"),
    ]
    found = report(cli, tmp_path, rows, "--year", 2024).json
    hours = (200 + 5 + 500 + 400) / 1000
    assert [found[name] for name in ("saifi", "saidi_hours", "maifi")] == approx([0.65, hours, 0.4])
    assert (found["caidi_hours"], found["asai"]) == approx((hours / 0.65, 1 - hours / 8784))
    assert (found["events"], found["merged_rows"], found["planned"]["saidi_hours"]) == (3, 1, approx(0.06))
    assert found["major_event_threshold_minutes"] is None and found["major_event_days"] == []
    assert [row["feeder"] for row in found["tables"]["report_feeders"]] == ["South", "North"]

    book = openpyxl.load_workbook(found["report_workbook"])
    assert ("SAIFI", approx(0.65)) in [row[1:3] for row in book["Yearly report"].values]
    assert {cell.data_type for cell in book["Recorded causes"]["A"] if cell.value == "=1+1"} == {"s"}
    assert "Without major event days" in cli("report", tmp_path, "--year", 2024, "--as-of", AS_OF).out
    assert report(cli, tmp_path, rows[::-1], "--year", 2024).json == found
    three_minutes = report(cli, tmp_path, rows, "--year", 2024, toml=SERVED + "momentary_minutes = 3").json
    assert three_minutes["saifi"] == approx(1.05)


def test_steps_that_start_together_add_up_and_a_brief_one_is_momentary(cli, tmp_path):
    ends = {"10:02": 600, "11:00": 300, "14:00": 100}
    rows = [
        ("2024-02-01 10:00", f"2024-02-01 {end}", customers, "E", "", "") for end, customers in ends.items()
    ]
    found = report(cli, tmp_path, rows).json
    assert [found[name] for name in ("saifi", "saidi_hours", "maifi", "events")] == approx([0.4, 0.7, 0.6, 1])


def test_the_threshold_rests_on_the_five_years_before(cli, tmp_path):
    days = pd.date_range("2017-01-01 08:00", "2024-12-31 08:00", freq="5D")
    customers = [900 if day.year < 2019 else 1 + number % 9 for number, day in enumerate(days)]
    logs = [
        math.log(size * 0.06) for day, size in zip(days, customers, strict=True) if 2019 <= day.year < 2024
    ]
    threshold = math.exp(statistics.mean(logs) + 2.5 * statistics.stdev(logs))
    customers[-3:-1] = math.floor(threshold / 0.06), math.ceil(threshold / 0.06)
    rows = [
        (day, day + pd.Timedelta(hours=1), size, "", "", "")
        for day, size in zip(days, customers, strict=True)
    ]
    found = report(cli, tmp_path, rows).json
    assert (found["year"], found["major_event_threshold_minutes"]) == (2024, approx(threshold))
    assert found["major_event_days"] == [str(days[-2].date())]
    assert found["saifi"] - found["without_major_events"]["saifi"] == approx(customers[-2] / 1000)
    assert "own days" in report(cli, tmp_path, rows, "--year", 2017).json["notes"][0]


def test_the_register_gives_the_customers_and_the_feeder_of_a_device():
    rows = [{"id": "F1", "start": "2024-02-01 10:00", "duration_hours": 2, "customers": 10}]
    (feeder,) = (
        yearly_report(study_of(FUSED_LATERAL, rows, OPERATED)).tables["report_feeders"].to_dict("records")
    )
    assert (feeder["feeder"], feeder["customers"], feeder["feeder_saidi_hours"]) == ("CB", 1000, approx(0.02))


ROW = ("2024-02-01 10:00", "2024-02-01 12:00", 100, "", "", "")


def test_the_customers_may_differ_by_year(cli, tmp_path):
    toml = "[log.customers_served]\n2020 = 100\n2025 = 400"
    assert report(cli, tmp_path, [ROW], toml=toml).json["saifi"] == approx(0.25)
    assert report(cli, tmp_path, [ROW], "--customers", 200, toml="").json["saifi"] == approx(0.5)


@pytest.mark.parametrize(
    ("rows", "toml", "options", "said"),
    [
        ([ROW], "", (), "customers_served"),
        ([ROW], "[log]\ncustomers_served = 0", (), "whole number above 0"),
        ([ROW], SERVED, ("--year", 2019), "does not cover 2019"),
        ([(*ROW[:2], None, *ROW[3:])], SERVED, (), "needs the customers"),
        ([("soon", *ROW[1:])], SERVED, (), "row 2"),
        ([], SERVED, (), "no outage log"),
    ],
)
def test_what_gives_no_report_is_refused(cli, tmp_path, rows, toml, options, said):
    outcome = report(cli, tmp_path, rows, *options, toml=toml)
    assert (outcome.status, said in outcome.err) == (2, True), outcome.err


def test_rows_that_make_an_index_too_low_are_named(cli, tmp_path):
    rows = [
        ROW,
        ("2024-03-01 10:00", "", 5, "", "", ""),
        ("2024-04-01 10:00", "2024-04-01 11:00", None, "", "", ""),
    ]
    warnings = " ".join(report(cli, tmp_path, rows).json["warnings"])
    assert "row 3, customer_minutes" in warnings and "row 4, customers" in warnings


def test_a_time_with_an_offset_belongs_to_the_day_of_the_study_s_clock(cli, tmp_path):
    rows = [("2025-01-01T03:00Z", "2024-12-31T23:00-05:00", 100, "", "", "")]
    found = report(cli, tmp_path, rows, toml=SERVED + '[schedule]\ntimezone = "America/New_York"').json
    assert (found["year"], found["saidi_hours"]) == (2024, approx(0.1))


@pytest.mark.parametrize(
    ("last_customers", "expected"),
    [(10, [1, 0.01, 0, 1]), (3, [1, 0, 0, 2010 / 2013]), (500, None)],
)
def test_cemi_is_given_only_where_the_log_tells_who_was_out(last_customers, expected):
    """Two trips of the breaker reach all 1,000 customers, and the fuse only the 10 farms."""
    trips = [("CB", 1000), ("CB", 1000), ("F1", 10), ("F1", last_customers)]
    log = [
        {
            "operated_device": device,
            "customers": customers,
            "start": f"2024-0{n}-01 10:00",
            "duration_hours": 1,
        }
        for n, (device, customers) in enumerate(trips, 1)
    ]
    summary = yearly_report(study_of(FUSED_LATERAL, log), 2024).summary
    assert (summary["cemi"] and list(summary["cemi"].values())) == (expected and approx(expected))
    assert any(note.startswith("CEMI") for note in summary["notes"]) == bool(expected)


@pytest.mark.parametrize(
    "log",
    [
        "Incident Reference,Start Date Time,End Date Time,Number of Customers Restored,Cause Code\n"
        "A,2024-01-15 10:00,2024-01-15 11:00,50,Tree\nA,2024-01-15 10:00,2024-01-15 13:00,50,Tree\n"
        "B,2024-06-20 09:00,2024-06-20 10:00,70,Pre-arranged\n",
        "Date Off,Time Off,Date On,Time On,Customers\n2024-01-15,23:00,2024-01-16,01:00,100\n",
        "Date,Duration (minutes),Customers Interrupted\n15.01.2024,120,100\n",
        "Date,Outage Start,Duration (minutes),Customers\n2025-03-03,2024-01-15 10:00,120,100\n",
    ],
)
def test_logs_under_the_headings_of_other_operators(log):
    summary = yearly_report(study_of(FUSED_LATERAL, log), 2024).summary
    assert [summary[name] for name in ("events", "saifi", "saidi_hours")] == approx([1, 0.1, 0.2])


def test_an_unread_column_that_marks_planned_work_draws_a_warning():
    log = "start,duration_hours,customers,Class\n2024-01-15,2,100,Forced\n2024-02-15,2,100,Scheduled\n"
    (doubt,) = (each for each in study_of(FUSED_LATERAL, log).warnings if each.column == "Class")
    assert 'seems to tell "planned"' in doubt.message
