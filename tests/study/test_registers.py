"""Published registers, read from their original files with only a `study.toml`."""

import json
import shutil
from collections import Counter
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

from gridrisk.problems import InputError
from gridrisk.study import read_study
from tests.study.samples import AS_OF, study

MAPPINGS = Path(__file__).with_name("mappings")


@pytest.fixture
def mapped(cases, tmp_path):
    def make(name, pattern):
        for path in (cases / "registers").glob(pattern):
            shutil.copyfile(path, tmp_path / path.name)
        shutil.copyfile(MAPPINGS / f"{name}.toml", tmp_path / "study.toml")
        return tmp_path

    return make


def run(cli, folder):
    result = cli("run", folder, "--direct", "--json", "--as-of", AS_OF).json
    return result["system"], Path(result["run_dir"])


def test_rts_gmlc(mapped, cli):
    folder = mapped("rts-gmlc", "rts-gmlc/*.csv")
    result = read_study(folder, AS_OF)
    assert (len(result.equipment), len(result.load_points), len(result.sources)) == (120, 51, 155)
    assert result.load_points["peak_mw"].sum() == 8550
    assert result.equipment.set_index("id")["length_km"]["A2"] == pytest.approx(55 * 1.609344)
    assert result.substations[["latitude", "longitude"]].notna().all(axis=None)
    assert not result.warnings
    assert run(cli, folder)[0]["eens_mwh"] > 0


def test_cineldi_gives_the_reference_result(mapped, cli, cases):
    system, run_dir = run(cli, mapped("cineldi", "cineldi/*.csv"))
    assert system["eens_mwh"] == pytest.approx(4.1665, rel=1e-3)
    reference = json.loads((cases / "studies/cineldi/computed.json").read_text())["load_points"]
    hours = pd.read_csv(run_dir / "load_points.csv", index_col="id")["outage_hours_per_year"]
    assert hours.to_dict() == pytest.approx({name: point["U"] for name, point in reference.items()}, rel=5e-3)


def test_the_brazilian_registers_faults_are_reported_in_groups(mapped, cli):
    folder = mapped("brazil", "published/ons-*.csv")
    toml = folder / "study.toml"
    toml.write_text(toml.read_text().replace("drop =", "# drop ="))
    with pytest.raises(InputError) as refusal:
        read_study(folder, AS_OF)
    counts = Counter(problem.code for problem in refusal.value.problems)
    assert (counts["duplicate-id"], counts["missing-end"], counts["placeholder-date"]) == (4, 6, 1)
    outcome = cli("check", folder)
    assert outcome.status == 2
    assert "in 548 rows" in outcome.err
    assert len(outcome.err.splitlines()) < 50


def test_the_brazilian_register_runs_with_loads_and_sources(mapped, cli):
    folder = mapped("brazil", "published/ons-*.csv")
    raw = pd.read_csv(folder / "ons-brazil_lines.csv", sep=";").dropna(subset="nom_subestacao_para")
    live = raw[raw["dat_desativacao"].isna()]
    starts = live["id_estado_terminalde"] + "-" + live["nom_subestacao_de"].str.split().str.join(" ")
    ends = live["id_estado_terminalpara"] + "-" + live["nom_subestacao_para"].str.split().str.join(" ")
    graph = nx.Graph(zip(starts, ends, strict=True))
    hubs = [max(sorted(part), key=graph.degree) for part in nx.connected_components(graph)]
    hubs = sorted({*hubs, *(node for node in graph if graph.degree(node) >= 6)})
    pd.DataFrame({"id": hubs, "node": hubs}).to_csv(folder / "sources.csv", index=False)
    loads = sorted(graph)[::10]
    pd.DataFrame({"id": loads, "node": loads, "load_mw": 20}).to_csv(folder / "load_points.csv", index=False)

    result = read_study(folder, AS_OF)
    assert set(result.equipment["id"]) == set(live["cod_equipamento"])
    undated = set(result.equipment["id"][result.equipment["installation_year"].isna()])
    assert undated == set(
        live["cod_equipamento"][live["dat_entradaoperacao"].fillna("1990-12-31") == "1990-12-31"]
    )
    assert {"GO-CARAJAS", "PA-CARAJAS"} <= set(result.substations["id"])
    assert run(cli, folder)[0]["eens_mwh"] > 0


def test_the_british_sites_are_ranked_without_connectivity(mapped, cli):
    folder = mapped("britain", "published/ukpn*.csv")
    equipment = read_study(folder, AS_OF).equipment
    assert (equipment["rating_mva"] == 80 + 78 + 78).any()
    assets = pd.read_csv(run(cli, folder)[1] / "assets.csv")
    assert len(assets) == 961
    assert assets["risk"].is_monotonic_decreasing
    assert assets["risk"][0] > 0


@pytest.mark.parametrize(("year", "events"), [(2015, 143), (2020, 383)])
def test_an_old_excel_list_of_disturbances_is_an_outage_log(cases, year, events):
    toml = """
[tables.outages]
file = "events.xls"
unknown = ["Unknown"]

[tables.outages.columns]
start = ["Date Event Began", "Time Event Began"]
end = ["Date of Restoration", "Time of Restoration"]
cause = "Event Type"
customers = "Number of Customers Affected"
"""
    data = (cases / f"registers/published/doe-417_disturbances-{year}.xls").read_bytes()
    outages = study(toml, {"events.xls": data}).outages
    assert len(outages) == events
    assert (outages["start"].dt.year == year).all()
    assert not outages["still_out"].any()
