"""What a written study holds, from its files alone."""

import csv
from pathlib import Path

import networkx as nx
import pytest

DATA = Path(__file__).parent / "data"


def table(folder, name):
    with (folder / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["id"]: row for row in csv.DictReader(file)}


def ends(row):
    return [row[column] for column in ("from_node", "to_node", "third_node") if row.get(column)]


def closed_graph(folder):
    """Nodes, and each closed asset as a vertex `("asset", id)` between them."""
    sources = [source for source in table(folder, "sources").values() if source.get("can_island") != "no"]
    graph = nx.Graph(("supply", source["node"]) for source in sources)
    for id, row in table(folder, "equipment").items():
        graph.add_nodes_from(ends(row))
        if row["in_service"] == "yes" and row.get("normally_open") != "yes":
            graph.add_edges_from((("asset", id), node) for node in ends(row))
    return graph


def fed_without(graph, ids):
    """The nodes that a source reaches with these assets open."""
    seen = {"supply", *(("asset", id) for id in ids)}
    waiting = ["supply"]
    while waiting:
        found = [vertex for vertex in graph[waiting.pop()] if vertex not in seen]
        seen.update(found)
        waiting += found
    return seen


def total(folder, name, column):
    return sum(float(row.get(column) or 0) for row in table(folder, name).values())


def assert_accounted_for(report, folder, in_file, load_mw):
    """Each record is in a table or in the notes, and the file's load is in the tables or in the balance.

    `in_file` counts the records by kind. The caller takes it, and `load_mw`, from the file by itself.
    """
    assert {kind: count.carried + count.listed for kind, count in report.records.items()} == in_file
    notes = (folder / "import-notes.txt").read_text("utf-8").partition("Assumed: ")[0].splitlines()
    assert sum(count.listed for count in report.records.values()) <= len(set(notes))
    balance = report.load_mw
    assert balance.in_file == pytest.approx(load_mw)
    assert total(folder, "load_points", "peak_mw") + balance.as_generation + balance.listed == pytest.approx(
        load_mw
    )


def remarks(account, words):
    """The records of the one remark that holds these words."""
    (found,) = [origins for what, origins in account.items() if words in what]
    return found
