import networkx as nx
import pytest

from gridrisk.network import assess_sources, network_from_networkx
from gridrisk.problems import InputError
from tests.network.examples import BRIDGE, FIVE_NODES


@pytest.fixture
def write(tmp_path):
    def file(text, name="edges.csv", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return file


@pytest.mark.parametrize("column", [{"p": "0.999999999"}, {"q": "1e-9"}])
def test_a_very_reliable_bridge_keeps_its_digits(cli, write, column):
    edges = write(BRIDGE.assign(**column).to_csv(index=False))
    result = cli("network", edges, "--terminals", "A,D", "--cuts", 3, "--json").json
    assert result["unreliability"] == pytest.approx(2.000000002e-18, rel=1e-13, abs=0)
    assert (result["reliability"], result["error_bound"], list(result["partitions"])) == (
        1,
        0,
        ["A,D", "A|D"],
    )
    assert result["cuts"] == [["a", "b"], ["d", "e"], ["a", "c", "e"], ["b", "c", "d"]]


def test_sources_with_failing_nodes_text_ids_and_a_spreadsheet_file(cli, write):
    edges = write("ID;From;To;P\r\n1;01;1;0,9\r\n001;1;NA;1\r\nx;8;9;0\r\n", encoding="utf-16")
    result = cli(
        "network", edges, "--sources", "01", "--nodes", write("node,q\n1,0.5\n", "n.csv"), "--json"
    ).json
    assert result["unavailability"] == pytest.approx({"01": 0, "1": 0.55, "NA": 0.55, "8": 1, "9": 1})
    assert result["birnbaum"] == pytest.approx({"1": 1, "001": 0.45, "x": 0, "node:1": 1.8})
    assert result["error_bound"] == 0 < result["seconds"]


def test_rates_and_repair_times_give_the_frequency_of_two_lines(cli, write):
    edges = write("id,from,to,failure_rate_per_year,repair_hours\na,S,L,0.5,10\nb,S,L,0.2,30\n")
    result = cli("network", edges, "--sources", "S", "--json").json
    both = 5 / 8765 * 6 / 8766
    assert result["unavailability"]["L"] == pytest.approx(both, rel=1e-12)
    assert result["frequency_per_year"]["L"] == pytest.approx(both * (876 + 292), rel=1e-12)


def test_every_fault_of_a_file_is_named_at_once(cli, write):
    edges = write("id,from,to,p,one_way\na,A,B,1.5,\na,B,,0.9,no\nc,B,C,high,\nd,C,D,,yes\n")
    outcome = cli("network", edges, "--terminals", "A,B", "--nodes", write("node,p\nZ,0.9\n", "nodes.csv"))
    assert outcome.status == 2
    for place in ('2, p: "1.5"', "3, id", "3, to", "4, p", "5, p", "5, one_way"):
        assert f"edges.csv, row {place}" in outcome.err
    assert "nodes.csv, row 2" in outcome.err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "give --terminals"),
        ("--terminals 1", "at least 2"),
        ("--terminals 1,1", "named twice"),
        ("--terminals 1,9", "is not a node"),
        ("--terminals 1,2 --sources 3", "--sources goes only"),
        ("--terminals 1,2 --method nested", "no method"),
        ("--terminals 1,2 --cuts 0", "from 1 to"),
        ("--terminals 1,2 --influence 1|3", "each terminal once"),
        ("--terminals 1,2 --nodes absent.csv", "no such file"),
    ],
)
def test_bad_options_are_refused(cli, write, options, message):
    outcome = cli("network", write(FIVE_NODES.to_csv(index=False)), *options.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


@pytest.mark.parametrize(
    ("options", "shown"),
    [
        ("--terminals 1,4 --compare", "0.98402"),
        ("--terminals 1,4 --method nested-matrices", "0.962836"),
        ("--all-pairs", "0.943994"),
        ("--terminals 1,2,3 --influence 1,3|2 --cuts 2", "1-2 + 2-3"),
        ("--sources 1 --cuts 2", "0.02837"),
    ],
)
def test_tables_for_people_and_json_for_programs(cli, write, options, shown):
    arguments = ["network", write(FIVE_NODES.to_csv(index=False)), *options.split()]
    assert shown in cli(*arguments).out
    assert cli(*arguments, "--json").json["error_bound"] < 0.03


def test_a_networkx_multigraph_keeps_parallel_edges_and_isolated_nodes():
    graph = nx.MultiGraph([(0, 1, {"p": 0.9}), (0, 1, {"q": 0.2})])
    graph.add_nodes_from([(0, {"p": 0.5}), (2, {})])
    found = assess_sources(network_from_networkx(graph), [0])
    assert found.nodes["unavailability"].tolist() == pytest.approx([0.5, 0.51, 1])
    with pytest.raises(InputError, match="one-way"):
        network_from_networkx(graph.to_directed())


def test_names_that_differ_only_in_case_draw_a_warning(cli, write):
    outcome = cli("network", write("id,from,to,p\na,S,Bus,0.9\nb,BUS,L,0.9\n"), "--sources", "S", "--json")
    assert outcome.json["unavailability"]["L"] == 1
    assert '"BUS" and "Bus"' in outcome.err
