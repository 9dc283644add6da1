import random
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from gridrisk.pipeline import assess, run_study, runner
from gridrisk.pipeline.cache import Cache
from gridrisk.pipeline.digest import digest
from gridrisk.study import read_study
from gridrisk.supply.topology import gathering
from tests.studies import AS_OF, FILES, assert_same_results, rewrite_rows, set_cells, write_small_study

MODEL = 'top = "A"\n[events.A]\nlife = {{ exponential = {{ rate_per_hour = {} }} }}\n'
CELL_EDITS = [
    ("equipment", "L1", "failure_rate_per_year", [0, 0.1, 3]),
    ("equipment", "T1", "repair_hours", [0.5, 20, 2000]),
    ("equipment", "T2", "rating_mva", ["", 6, 30]),
    ("equipment", "F1", "installation_year", ["", 1950, 2020]),
    ("equipment", "F2", "condition", ["", 0.2, 0.9]),
    ("equipment", "F2", "to_node", ["f4"]),
    ("equipment", "F2", "switching_hours", [0.1, 50]),
    ("equipment", "TIE", "normally_open", ["yes", "no"]),
    ("equipment", "TIE", "transfer_probability", [0.5, 1]),
    ("equipment", "TIE", "control", ["manual", "remote", "automatic"]),
    ("equipment", "D1", "type", ["fuse", "disconnector", "other"]),
    ("equipment", "Q3", "stuck_probability", [0, 0.3]),
    ("equipment", "T1", "maintenance_rate_per_year", [0, 2]),
    ("equipment", "L2", "footing_ohm", [5, 80]),
    ("equipment", "L1", "length_km", [3, 70]),
    ("equipment", "DC", "model", ["dc-supply", "own"]),
    ("load_points", "West", "peak_mw", [4, 12]),
    ("load_points", "East", "cost_per_mwh", [100, 90000]),
    ("load_points", "North", "node", ["f2", "f4", "B"]),
    ("sources", "Infeed", "capacity_mw", ["", 14]),
]
SETTINGS = ["seed = 3", "[wear]\nenabled = false", "[lightning]\nenabled = false", "[supply]\ncut_order = 2"]
SETTINGS += ["[capacity]\nenabled = false", "[types.line]\nwear_share = 0.1", "has_breakers = true"]
SETTINGS += ["[wear]\nshape = 3", "[lightning]\nflash_density_per_km2_year = 9"]


def edits_of(folder, draw):
    """One of each kind of edit, in a random order."""
    edits = [
        lambda t=table, i=row, c=column, v=values: set_cells(folder / f"{t}.csv", i, **{c: draw.choice(v)})
        for table, row, column, values in CELL_EDITS
    ]
    edits += [lambda s=s: (folder / "study.toml").write_text(FILES["study.toml"] + s) for s in SETTINGS]
    edits += [
        lambda: (folder / "weather/coast.toml").write_text(f"thunder_days_per_year = {draw.randint(1, 60)}"),
        lambda: (folder / "models/own.toml").write_text(MODEL.format(draw.uniform(1e-7, 1e-5))),
        lambda: rewrite_rows(folder / "equipment.csv", lambda rows: rows.append(rows[2] | {"id": "L1b"})),
    ]
    return draw.sample(edits, len(edits))


def test_a_cached_run_equals_a_cold_run_after_random_edits(tmp_path):
    draw, study = random.Random(8), write_small_study(tmp_path / "study")
    (study / "models").mkdir()
    (study / "models/own.toml").write_text(MODEL.format(1e-6))
    run_study(study, as_of=AS_OF)
    for number, edit in enumerate(edits_of(study, draw)):
        edit()
        as_of = AS_OF + timedelta(days=400 * (number // 10))
        cached, cold = run_study(study, as_of=as_of), run_study(study, tmp_path / str(number), as_of)
        assert cached.summary["reused"]
        assert not cold.summary["reused"]
        assert_same_results(cached.summary, cold.summary)


def test_an_edited_age_repeats_only_its_own_wear(tmp_path):
    run_study(write_small_study(tmp_path), as_of=AS_OF)
    set_cells(tmp_path / "equipment.csv", "F1", installation_year=1951)
    reused = run_study(tmp_path, as_of=AS_OF).summary["reused"]
    assert reused.keys() >= {"assign-stations", "prepare-wear", "apply-lightning"}
    assert "simulate-wear" not in reused


def test_a_cached_run_follows_an_asset_to_another_station(tmp_path):
    study = write_small_study(tmp_path / "study")
    (study / "weather/hills.toml").write_text("thunder_days_per_year = 70")
    for station in ("coast", "hills"):
        set_cells(study / "equipment.csv", "L1", weather_station=station)
        cached = run_study(study, as_of=AS_OF)
        assert cached.tables["assets"].set_index("id").loc["L1", "weather_station"] == station
    assert_same_results(cached.summary, run_study(study, tmp_path / "cold", AS_OF).summary)


def test_damaged_entries_are_recomputed(tmp_path):
    first = run_study(write_small_study(tmp_path), as_of=AS_OF).summary
    entries = sorted((tmp_path / "results/cache").iterdir())
    contents = [path.read_bytes() for path in entries]
    for number, (path, content) in enumerate(zip(entries, contents, strict=True)):
        flipped = content[:-9] + bytes([content[-9] ^ 1]) + content[-8:]
        path.write_bytes([flipped, content[: len(content) // 2], b"", contents[number - 1]][number % 4])
    second = run_study(tmp_path, as_of=AS_OF).summary
    assert len(entries) >= 4
    assert not second["reused"]
    assert_same_results(first, second)
    # One entry is no result: it names the latest structure.
    assert sum(run_study(tmp_path, as_of=AS_OF).summary["reused"].values()) == len(entries) - 1


def test_a_changed_connection_builds_on_the_latest_structure(tmp_path, monkeypatch):
    def repeated(cache):
        structure = assess(read_study(study, AS_OF), runner.Runner(cache=cache)).network.structure
        return sum(found.repeated for found in structure.searched.values())

    study = write_small_study(tmp_path)
    monkeypatch.setattr(gathering, "BATCH_UNITS", 1)
    run_study(study, as_of=AS_OF)
    set_cells(study / "equipment.csv", "TIE", transfer_probability=0.5)
    assert 0 < repeated(Cache(study / "results/cache")) < repeated(Cache())


def test_other_code_reuses_nothing(tmp_path, monkeypatch):
    run_study(write_small_study(tmp_path), as_of=AS_OF)
    monkeypatch.setattr(runner, "code_version", lambda: "another")
    assert not run_study(tmp_path, as_of=AS_OF).summary["reused"]


def test_another_users_entries_are_not_trusted(tmp_path, monkeypatch):
    theirs = Cache(tmp_path / "cache")
    theirs.put("key", 5)
    theirs.save()
    assert Cache(tmp_path / "cache").get("key") == 5
    monkeypatch.setenv("GRIDRISK_HOME", str(tmp_path / "mine"))
    Cache(tmp_path / "other").save()
    assert Cache(tmp_path / "cache").get("key") is None


def test_digests_tell_near_values_apart():
    frame = pd.DataFrame({"id": ["a", "b"], "x": [1.0, np.nan]})
    values = [1, 1.0, "1", True, None, ("a", "b"), ("ab",), (("a",), "b"), b"1", frame, frame.iloc[::-1]]
    values += [
        frame.rename(columns={"x": "y"}),
        *(
            frame.assign(id=ids)
            for ids in (["ab", ""], ["a\0", "b"], ["a", "\0b"], ["a", None], ["a", "\ud800"])
        ),
        frame.assign(x=[1 + 1e-15, np.nan]),
    ]
    assert len({digest(value) for value in values}) == len(values)
    assert digest(frame) == digest(frame.copy())
    with pytest.raises(TypeError):
        digest(object())
