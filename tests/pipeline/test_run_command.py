import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from gridrisk.data import copy_example
from tests.studies import AS_OF, DEMO_AS_OF, assert_same_results, set_cells, shuffle_rows, write_small_study

DIRECT = ("--direct", "--json", "--as-of", AS_OF)
COLUMNS = {
    "assets": "rank id type substation failure_rate_per_year wear_multiplier wear_out_probability "
    "lightning_multiplier eens_mwh risk",
    "substations": "rank id risk_caused risk_suffered",
    "load_points": "id interruptions_per_year outage_hours_per_year eens_mwh "
    + " ".join(
        f"{name}_interruptions_per_year {name}_hours_per_year"
        for name in ("repair", "switching", "stuck", "maintenance", "storm", "capacity")
    ),
    "cuts": "elements order frequency_per_year eens_mwh weight",
}


def test_rbts_bus_2_gives_the_published_indices_in_the_documented_files(cli, tmp_path):
    summary = cli("run", copy_example("rbts-bus2", tmp_path), *DIRECT).json
    for key, published in {"saifi": 0.248, "saidi_hours": 3.61, "eens_mwh": 37.746}.items():
        assert summary["system"][key] == pytest.approx(published, rel=0.005)
    folder = Path(summary["run_dir"])
    assert json.loads((folder / "run.json").read_text()) == summary
    assert summary["format"] == 1
    for name, columns in COLUMNS.items():
        assert set(columns.split()) <= set(pd.read_csv(folder / f"{name}.csv").columns)
    assert (folder / "report.xlsx").is_file()
    assert f"runs/{folder.name}/dashboard/index.html" in (tmp_path / "results/index.html").read_text()


def test_cineldi_gives_the_reference_energy(cli, cases, tmp_path):
    summary = cli("run", cases / "studies/cineldi", "--out", tmp_path, *DIRECT).json
    assert summary["system"]["eens_mwh"] == pytest.approx(4.1665, rel=0.005)


def test_row_order_changes_nothing(cli, demo, tmp_path):
    shuffle_rows(copy_example("demo", tmp_path), seed=1)
    assert_same_results(demo.summary, cli("run", tmp_path, "--direct", "--json", "--as-of", DEMO_AS_OF).json)


@pytest.mark.parametrize("fault", ["table", "weather", "model"])
def test_a_refused_study_writes_nothing(cli, tmp_path, fault):
    write_small_study(tmp_path)
    if fault == "weather":
        (tmp_path / "weather/bad.csv").write_text("nothing,known\n1,2\n")
    else:
        set_cells(tmp_path / "equipment.csv", "L1", **{"repair_hours" if fault == "table" else "model": "-8"})
    before = sorted(tmp_path.rglob("*"))
    for outcome in (cli("run", tmp_path, "--direct"), cli("check", tmp_path)):
        assert outcome.status == 2
        assert ("weather/bad.csv" if fault == "weather" else "equipment.csv, row 4") in outcome.err
    assert sorted(tmp_path.rglob("*")) == before


def test_check_lists_tables_and_weather_together(cli, tmp_path):
    write_small_study(tmp_path)
    assert cli("check", tmp_path, "--json").json["accepted"]
    set_cells(tmp_path / "equipment.csv", "L1", repair_hours="-8")
    (tmp_path / "weather/bad.csv").write_text("nothing,known\n1,2\n")
    problems = json.loads(cli("check", tmp_path, "--json").out)["problems"]
    assert {p["file"] for p in problems if p["severity"] == "error"} == {"equipment.csv", "weather/bad.csv"}


def test_check_and_run_give_a_models_warning_once(cli, tmp_path):
    (write_small_study(tmp_path, '[faulttree]\ntime_unit = "hours"\n') / "models").mkdir()
    tree = 'toplevel "T"; "T" csp "A" "B"; "A" lambda=1e-6; "B" lambda=1e-6 dorm=0.5;'
    (tmp_path / "models/own.dft").write_text(tree)
    set_cells(tmp_path / "equipment.csv", "DC", model="own")
    problems = cli("check", tmp_path, "--json").json["problems"]
    assert [problem["file"] for problem in problems].count("models/own.dft") == 1
    assert sum("own.dft" in line for line in cli("run", tmp_path, *DIRECT).json["warnings"]) == 1


def test_an_unattended_refusal_puts_up_the_banner_until_a_run_succeeds(cli, tmp_path):
    run_id = cli("run", write_small_study(tmp_path), *DIRECT).json["run_id"]
    set_cells(tmp_path / "equipment.csv", "L1", repair_hours="<b>soon")
    assert cli("run", tmp_path, "--direct", "--unattended").status == 2
    page = (tmp_path / "results/index.html").read_text()
    assert all(
        text in page for text in ("failed", "row 4, repair_hours", "&lt;b&gt;soon", "hours</span> old")
    )
    assert f'<iframe src="runs/{run_id}/' in page
    cli("run", write_small_study(tmp_path), *DIRECT)
    assert "failed" not in (tmp_path / "results/index.html").read_text()


def test_names_stay_text_in_the_terminal_and_in_csv(cli, tmp_path):
    write_small_study(tmp_path)
    set_cells(tmp_path / "equipment.csv", "G1", id="=1+1")
    set_cells(tmp_path / "equipment.csv", "F1", id="[red]Лінія")
    outcome = cli("run", tmp_path, "--direct")
    assert "[red]Лінія" in outcome.out
    ids = set(pd.read_csv(next(tmp_path.glob("results/runs/*/assets.csv")))["id"])
    assert {"'=1+1", "[red]Лінія"} <= ids


def test_a_stored_run_is_reproduced_from_its_inputs(cli, tmp_path):
    study = write_small_study(tmp_path / "study")
    first = cli("run", study, *DIRECT).json
    shutil.rmtree(study / "weather")
    assert cli("restore", study, first["run_id"][:15], tmp_path / "again").status == 0
    assert_same_results(first, cli("run", tmp_path / "again", *DIRECT).json)
    assert cli("restore", study, first["run_id"], tmp_path / "again").status == 2


def test_a_direct_run_never_imports_prefect(tmp_path):
    program = (
        "import sys; from gridrisk.cli.main import main\n"
        "for words in (['--help'], ['run', sys.argv[1], '--direct']):\n"
        "    try: main(words)\n"
        "    except SystemExit as stop: assert not stop.code\n"
        "assert 'prefect' not in sys.modules"
    )
    done = subprocess.run(
        [sys.executable, "-c", program, copy_example("rbts-bus2", tmp_path)], capture_output=True
    )
    assert done.returncode == 0, done.stderr
