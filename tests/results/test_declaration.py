from collections import Counter
from pathlib import Path

import pytest

from gridrisk.results import Run
from gridrisk.results.checking import DeclarationError, check_run
from gridrisk.results.declared import SUBJECTS, SUMMARY, TABLES
from gridrisk.results.reference import reference_page


def test_the_reference_page_is_current():
    assert (Path(__file__).parents[2] / "docs/outputs.md").read_text(encoding="utf-8") == reference_page()


def test_everything_is_declared_once():
    names = [table.name for subject in SUBJECTS for table in subject.tables]
    names += [f"{table.name}.{field.name}" for table in TABLES.values() for field in table.columns]
    names += [f"run.json: {key.name}" for key in SUMMARY]
    assert [name for name, times in Counter(names).items() if times > 1] == []


def test_a_stored_run_is_as_declared_and_has_the_declared_csv_files(demo):
    check_run(demo)
    written = {path.stem for path in Path(demo.summary["run_dir"]).glob("*.csv")}
    assert written == {name for name in demo.tables if TABLES[name].csv}


def test_every_difference_from_the_declaration_is_named(demo):
    assets = demo.tables["assets"].drop(columns="risk").assign(colour="red", eens_mwh="much")
    summary = {**demo.summary, "system": {**demo.summary["system"], "saifi": "low", "luck": 1}}
    del summary["currency"]
    with pytest.raises(DeclarationError) as refusal:
        check_run(Run(summary, {"assets": assets, "rumours": assets}))
    assert set(str(refusal.value).splitlines()[1:]) == {
        "run.json: currency is missing",
        "run.json: system.luck is not declared",
        "run.json: system.saifi is declared as number, and holds str",
        "assets.colour is not declared",
        "assets.risk is missing",
        "assets.eens_mwh is declared as number, and holds string values",
        "the table rumours is not declared",
    }
