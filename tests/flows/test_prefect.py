"""With real Prefect servers. One `gridrisk serve` runs throughout, and the other tests borrow its server."""

import contextlib
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path
from types import SimpleNamespace
from uuid import UUID

import httpx
import networkx as nx
import pandas as pd
import psutil
import pytest

from gridrisk.pipeline import run_study
from gridrisk.results.store import Store
from tests.local_web import local_web
from tests.studies import AS_OF, FILES, assert_same_results, rewrite_rows, set_cells, write_small_study

GRIDRISK = [sys.executable, "-m", "gridrisk"]
WEB = httpx.Client(timeout=120, trust_env=False, headers={"Connection": "close"})
SETTINGS = """
[alerts]
blocks = ["slack-webhook/never-saved", "custom-webhook/desk"]
[downloads.weather]
"coast.toml" = "{weather}"
[schedule]
settle_seconds = 1
cron = "{cron}"
"""
COMPLETED = {"state": {"type": {"any_": ["COMPLETED"]}}}
USES = {
    "read-study": "fetch-weather",
    "read-weather": "read-study",
    "check-inputs": "read-study read-weather",
    "assess-condition": "read-study",
    "simulate-wear": "read-study read-weather assess-condition",
    "solve-lightning": "read-study read-weather check-inputs",
    "solve-fault-trees": "read-study check-inputs",
    "set-failure-rates": "read-study read-weather simulate-wear solve-lightning solve-fault-trees",
    "find-zones": "read-study set-failure-rates",
    "find-minimal-cuts": "find-zones",
    "check-capacity": "read-study set-failure-rates find-zones",
    "assess-supply": "read-study set-failure-rates find-minimal-cuts check-capacity",
    "rank-risks": "read-study set-failure-rates assess-supply",
    "check-trust": "read-study set-failure-rates assess-supply rank-risks",
    "rank-feeders": "read-study rank-risks",
    "assess-outlook": "read-study set-failure-rates assess-supply rank-risks",
    "score-forecasts": "read-study set-failure-rates assess-supply rank-risks",
    "back-test": "read-study",
    "report-last-year": "read-study",
    "tabulate-results": "rank-feeders check-capacity assess-supply rank-risks check-trust",
    "publish-results": "read-study tabulate-results",
}

pytestmark = pytest.mark.slow


def wait_for(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not happen"
        time.sleep(0.2)
    return found


def post(served, path, body):
    """Prefect answers 503 while its database is busy, and expects to be asked again."""

    def attempt():
        reply = WEB.post(f"{served.api}/{path}", json=body)
        return reply.status_code != 503 and reply

    return wait_for(attempt).raise_for_status().json()


def run_flow(study, out, api=None):
    words = [*GRIDRISK, "run", study, "--out", out, "--json", "--as-of", str(AS_OF)]
    environment = os.environ | ({"PREFECT_API_URL": api} if api else {})
    return subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, env=environment)


def summary_of(process):
    out, err = process.communicate(timeout=400)
    assert process.returncode == 0, err
    return json.loads(out), err


def test_the_embedded_server_runs_quietly_and_gives_the_tables_of_a_direct_run(tmp_path):
    study = write_small_study(tmp_path / "study")
    summary, err = summary_of(run_flow(study, tmp_path / "flow"))
    assert all(line.endswith(" ...") or line.startswith("warning: ") for line in err.splitlines()), err
    assert_same_results(summary, run_study(study, tmp_path / "direct", AS_OF).summary)


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """The weather server answers twice, and then fails."""
    study = tmp_path_factory.mktemp("served") / "study"
    log, climate = study.parent / "serve.log", (200, FILES["weather/coast.toml"].encode())
    with (
        log.open("w") as file,
        local_web() as (hook, alerts),
        local_web([climate, climate, (404, b"")]) as (weather, _),
    ):
        yesterday = datetime.now(UTC) - timedelta(days=1)  # No night may come round during the tests.
        write_small_study(study, SETTINGS.format(weather=weather, cron=f"0 0 {yesterday.day} * *"))
        process = subprocess.Popen([*GRIDRISK, "serve", study, "--port", "0"], stderr=file)
        served = SimpleNamespace(
            study=study, store=Store(study / "results"), alerts=alerts, process=process, log=log
        )
        try:
            served.web = wait_for_line(served, r"Dashboard: (\S+)")
            served.api = wait_for_line(served, r"Prefect: (\S+)") + "/api"
            save_webhook_block(served, hook)
            wait_for_line(served, "Run completed")
            yield served
        finally:
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def every_minute(served):
    """Edit the schedule. Tests that only borrow the server ask for this, and so pass the wait for a tick."""
    path = served.study / "study.toml"
    path.write_text(re.sub('cron = ".*"', 'cron = "* * * * *"', path.read_text()))
    return served


def wait_for_line(served, pattern, after=0):
    """The first match in the log past that many characters."""

    def matches():
        log = served.log.read_text()
        assert served.process.poll() is None, log
        return re.findall(pattern + "\n", log[after:])

    return wait_for(matches)[0]


def save_webhook_block(served, url):
    (kind,) = ask(served, "block_types", block_types={"slug": {"any_": ["custom-webhook"]}})
    (schema,) = ask(served, "block_schemas", block_schemas={"block_type_id": {"any_": [kind["id"]]}})
    data = {"name": "desk", "url": url, "json_data": {"subject": "{{subject}}", "body": "{{body}}"}}
    block = {"name": "desk", "data": data, "block_type_id": kind["id"], "block_schema_id": schema["id"]}
    post(served, "block_documents/", block)


def ask(served, path, **query):
    return post(served, f"{path}/filter", query)


def after_next_run(served, action, ending):
    logged = len(served.log.read_text())
    action()
    wait_for_line(served, f"Run {ending}.*", logged)
    return WEB.get(served.web).text


def test_the_first_run_is_made_at_start_and_prefect_shows_its_graph(served):
    assert f"runs/{served.store.run_ids()[0]}/" in WEB.get(served.web).text
    assert "block slack-webhook/never-saved cannot be loaded" in served.log.read_text()
    assert sorted(len(deployment["schedules"]) for deployment in ask(served, "deployments")) == [0, 1]

    def edges():
        tasks = {task["id"]: task for task in ask(served, "task_runs")}
        return {
            (tasks[source["id"]]["name"][:-4], task["name"][:-4])
            for task in tasks.values()
            for sources in task["task_inputs"].values()
            for source in sources
            if source["id"] in tasks
        }

    # The server records tasks some time after they end.
    wait_for(lambda: ("publish-results", "publish-top-ten") in edges())
    recorded = edges()
    assert recorded >= {(used, stage) for stage, uses in USES.items() for used in uses.split()}
    assert nx.is_directed_acyclic_graph(nx.DiGraph(recorded))
    side_by_side = {"simulate-wear", "solve-lightning", "solve-fault-trees"}
    assert not [edge for edge in recorded if set(edge) <= side_by_side]
    assert "| 1 | G1 | Town |" in ask(served, "artifacts")[0]["data"]


def test_a_broken_edit_gives_the_banner_and_an_alert_and_a_mended_one_a_new_dashboard(served):
    register, before = served.study / "equipment.csv", served.store.run_ids()
    page = after_next_run(served, lambda: set_cells(register, "L1", repair_hours=-8), "failed")
    assert "failed" in page
    assert "row 4, repair_hours" in page
    assert f"runs/{before[-1]}/" in page
    assert "row 4, repair_hours" in json.loads(served.alerts[-1])["body"]

    def mend_and_remove_a_transformer(rows):
        rows[2]["repair_hours"] = 10
        rows.remove(next(row for row in rows if row["id"] == "T2"))

    weather = served.study / "weather/coast.toml"
    weather.unlink()
    page = after_next_run(served, lambda: rewrite_rows(register, mend_and_remove_a_transformer), "completed")
    assert weather.is_file()
    assert "failed" not in page
    assert served.store.run_ids()[:-1] == before
    assert f"runs/{served.store.run_ids()[-1]}/" in page
    body = json.loads(served.alerts[-1])["body"]
    assert "new single points of failure" in body
    assert "Risk rose" in body


def test_changes_during_a_run_cause_exactly_one_more(served):
    register, runs = served.study / "equipment.csv", len(served.store.run_ids())
    requests = served.log.read_text().count("Run requested")
    set_cells(register, "L1", repair_hours=11)
    wait_for(lambda: any((served.store.folder / "incoming").iterdir()) or len(served.store.run_ids()) > runs)
    for hours in (12, 13, 14):
        set_cells(register, "L1", repair_hours=hours)
    wait_for(
        lambda: b"a2,,110,20,0.4,14," in served.store.inputs(served.store.run_ids()[-1])["equipment.csv"]
    )
    wait_for(lambda: served.log.read_text().endswith("Run completed\n"))
    time.sleep(3)
    assert len(served.store.run_ids()) == runs + 2
    assert served.log.read_text().count("Run requested") == requests + 2


def test_run_now_starts_one_on_demand_run_and_the_next_what_if_rests_on_it(served):
    from prefect.client.orchestration import SyncPrefectClient

    from gridrisk.flows.deployments import stages_begun

    address, runs = served.web + "api/run", served.store.run_ids()
    assert WEB.post(address).status_code == 202

    def ending():
        progress = WEB.get(address).json()
        return progress["state"] not in ("waiting", "running") and progress

    progress = wait_for(ending)
    assert progress["state"] == "completed"
    assert served.store.run_ids() == [*runs, progress["run_id"]]
    (latest,) = ask(served, "flow_runs", flow_runs=COMPLETED, sort="START_TIME_DESC", limit=1)
    assert WEB.get(f"{served.api}/deployments/{latest['deployment_id']}").json()["name"].endswith("on-demand")
    with SyncPrefectClient(served.api) as client:
        wait_for(lambda: "publish-results" in stages_begun(client, UUID(latest["id"])))
        assert stages_begun(client, UUID(latest["id"]))[:2] == ["read-study", "read-weather"]
    answer = WEB.post(served.web + "api/whatif", json={"take_out": ["F2"]}).json()
    assert answer["run_id"] == progress["run_id"]


def test_pruning_drops_only_our_old_flow_runs(served):
    from prefect.client.orchestration import SyncPrefectClient

    from gridrisk.flows.history import prune_history

    def add(flow, days_ago):
        flow_id = post(served, "flows/", {"name": flow})["id"]
        when = (datetime.now(UTC) - timedelta(days=days_ago)).isoformat()
        state = {"type": "SCHEDULED", "state_details": {"scheduled_time": when}}
        return post(served, "flow_runs/", {"flow_id": flow_id, "state": state})["id"]

    runs = [add("gridrisk", 91), add("gridrisk", 89), add("another", 400)]
    with SyncPrefectClient(served.api) as client:
        prune_history(client)
    assert [WEB.get(f"{served.api}/flow_runs/{run}").status_code for run in runs] == [404, 200, 200]


def test_cineldi_with_real_weather_wears_old_lines_most(every_minute, cases, tmp_path):
    (tmp_path / "weather").mkdir()
    for path in (cases / "studies/cineldi").glob("*.csv"):
        shutil.copyfile(path, tmp_path / path.name)
    shutil.copyfile(cases / "weather/ghcn-cdo_new-york-jfk.csv", tmp_path / "weather/jfk.csv")
    folder = Path(summary_of(run_flow(tmp_path, tmp_path / "results", every_minute.api))[0]["run_dir"])
    assert (folder / "dashboard/index.html").is_file()
    lines = pd.read_csv(folder / "assets.csv").query("type == 'line'")
    by_age = lines.groupby("age_years")["wear_multiplier"].mean()
    assert len(by_age) > 3
    assert (by_age.diff().dropna() > 0).all()


def test_dask_gives_the_same_tables_though_a_worker_is_killed(every_minute, tmp_path):
    distributed = pytest.importorskip("distributed")
    study = write_small_study(tmp_path / "study")
    direct = run_study(study, tmp_path / "direct", AS_OF).summary
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        pids = client.run(os.getpid)
        write_small_study(study, f'[execution]\ndask = "{cluster.scheduler_address}"\n')
        process = run_flow(study, tmp_path / "dask", every_minute.api)
        busy = wait_for(lambda: [worker for worker, tasks in client.processing().items() if tasks])
        psutil.Process(pids[busy[0]]).kill()
        assert_same_results(direct, summary_of(process)[0])
        assert pids[busy[0]] not in client.run(os.getpid).values()


def test_an_edited_schedule_fires_and_says_that_the_weather_could_not_be_fetched(every_minute):
    def scheduled_and_completed():
        runs = ask(every_minute, "flow_runs", flow_runs={"state": {"type": {"any_": ["COMPLETED"]}}})
        return [run for run in runs if run["auto_scheduled"]]

    assert wait_for(scheduled_and_completed)[0]["parameters"]["fetch"]
    wait_for_line(every_minute, "coast.toml: was not refreshed: .* 404; the last good copy is used")


@pytest.mark.skipif(os.name == "nt", reason="Windows sends Ctrl-C to a whole console")
def test_ctrl_c_leaves_no_process_behind(served):
    family = psutil.Process(served.process.pid).children(recursive=True)
    assert len(family) >= 2
    served.process.send_signal(signal.SIGINT)
    assert served.process.wait(90) == 0

    def has_ended(child):
        with contextlib.suppress(psutil.NoSuchProcess):
            return child.status() == psutil.STATUS_ZOMBIE
        return True

    wait_for(lambda: all(map(has_ended, family)), 10)  # Python's resource tracker ends just after its parent.
    assert "Traceback" not in served.log.read_text()


@pytest.mark.parametrize(
    ("hours_ago", "missed"), [(None, True), (30, True), (9, True), (8, False), (1, False), (-9000, True)]
)
def test_a_night_counts_as_missed_once_the_schedule_has_come_round(hours_ago, missed):
    from gridrisk.flows.deployments import missed_a_night
    from gridrisk.settings.operation import ScheduleSettings

    now = datetime(2026, 1, 10, 9, 0, tzinfo=UTC)  # 02:30 in Kyiv was 00:30 UTC.
    last_run = None if hours_ago is None else now - timedelta(hours=hours_ago)
    assert missed_a_night(ScheduleSettings(timezone="Europe/Kyiv"), last_run, now) is missed


def test_names_are_plain_text_in_the_artifact():
    from gridrisk.tasks.artifacts import top_ten_markdown

    names = ["<script>", "[x](y)", "a|b", "*b*", "Лінія 7"]
    assets = pd.DataFrame(
        {"rank": 1, "id": names, "substation": "", "reason": names, "risk": 1, "eens_mwh": 1}
    )
    rows = top_ten_markdown(assets, "EUR").splitlines()[2:]
    assert [row.count("|") for row in rows] == [7] * len(names)
    assert not set("<[*") & set("".join(rows))
    assert "Лінія 7" in rows[-1]
