"""Topology of a written study, from its CSV files alone."""

import csv

import networkx as nx


def table(folder, name):
    with (folder / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["id"]: row for row in csv.DictReader(file)}


def ends(row):
    return [row[column] for column in ("from_node", "to_node", "third_node") if row.get(column)]


def closed_graph(folder):
    """Nodes, and each closed asset as a vertex `("asset", id)` between them."""
    graph = nx.Graph(("supply", source["node"]) for source in table(folder, "sources").values())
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
