from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta

import pytest

from gridrisk.pipeline import run_study
from gridrisk.pipeline.decisions.question import parse_question
from gridrisk.pipeline.executors import Batch
from gridrisk.serving.held_run import HeldRun
from tests.studies import set_cells

pytestmark = pytest.mark.slow

FIRST, LAST = (str(date.today() + timedelta(days)) for days in (3, 5))
QUESTIONS = [
    ({"take_out": ["T1"], "from": FIRST, "to": LAST}, ["--take-out", "T1", "--from", FIRST, "--to", LAST]),
    ({"take_out": ["F1", "PUMP"]}, ["--take-out", "F1", "--take-out", "PUMP"]),
    ({"set": {"G1.repair_hours": 7.5}}, ["--set", "G1.repair_hours=7.5"]),
    ({"take_out": ["G1"], "set": {"TIE.in_service": False}}, ["--take-out=G1", "--set=TIE.in_service=no"]),
]


def files_of(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_twenty_mixed_requests_at_once_get_the_answers_of_the_command_and_change_no_file(served, cli):
    expected = [cli("whatif", served.study, *words, "--json").json for _, words in QUESTIONS]
    before = files_of(served.study)
    bodies = [*(body for body, _ in QUESTIONS), {"take_out": ["T9"]}] * 4
    with ThreadPoolExecutor(len(bodies)) as pool:
        replies = list(pool.map(lambda body: served.web.post("api/whatif", json=body), bodies))
    assert [reply.status_code for reply in replies] == [200, 200, 200, 200, 400] * 4
    assert [reply.json() for reply in replies if reply.is_success] == expected * 4
    assert {answer["run_id"] for answer in expected} == {served.store.run_ids()[-1]}
    assert files_of(served.study) == before


def test_the_work_on_the_last_few_questions_is_kept(served, monkeypatch):
    held, batches, run = HeldRun(served.store, served.store.run_ids()[-1], date.today()), [], Batch.run
    monkeypatch.setattr(Batch, "run", lambda batch: batches.append(batch) or run(batch))
    outage = parse_question(["T1"], FIRST, LAST, [], None)
    answer, needed = held.answer(outage), len(batches)
    assert needed > 0 and held.answer(outage) == answer and len(batches) == needed

    for hours in range(1, 7):
        held.answer(parse_question([], None, None, [f"G1.repair_hours={hours}"], None))
    batches.clear()
    assert held.answer(outage) == answer and len(batches) == needed


def test_an_edit_counts_from_the_moment_that_it_has_been_run(served, cli):
    body, words = QUESTIONS[1]
    earlier = served.web.post("api/whatif", json=body).json()
    set_cells(served.study / "equipment.csv", "G1", repair_hours=90)
    assert served.web.post("api/whatif", json=body).json() == earlier
    assert cli("whatif", served.study, *words, "--json").json["run_id"] is None

    run_id = run_study(served.study).summary["run_id"]
    answer = served.web.post("api/whatif", json=body).json()
    assert answer == cli("whatif", served.study, *words, "--json").json
    assert answer["run_id"] == run_id
    assert answer["after"]["risk"] > earlier["after"]["risk"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('{"take_out": ["T11"]}', 'take_out: "T11" is neither equipment in service nor a source'),
        ('{"take_out": ["T1"], "from": "2030-03-01"}', "give both from and to"),
        ('{"take_out": ["T1"], "from": "1 March", "to": "2030-03-01"}', 'from: "1 March" is not a date'),
        ('{"take_out": ["T1"], "from": "2030-03-05", "to": "2030-03-01"}', "to: must not lie before from"),
        ('{"set": {"T1.repair_hours": -8}}', "T1.repair_hours: "),
        ('{"set": {"T1": 8}}', "is not ID.COLUMN=VALUE"),
        ('{"set": {"T1.repair_hours": [8]}}', "set.T1.repair_hours: "),
        ('{"takeout": ["T1"]}', "takeout: "),
        ('{"take_out": "T1"}', "take_out: "),
        (f'{{"take_out": {list(range(101))}}}', "at most 100 items"),
        ("[]", "should be an object"),
        ("", "Invalid JSON"),
    ],
    ids=lambda text: text[:40],
)
def test_refused_input_gets_400_and_its_problems(served, content, words):
    reply = served.web.post("api/whatif", content=content)
    assert reply.status_code == 400
    assert words in reply.json()["problems"][0]["text"]
