"""Seeded random networks, and their figures found by trying every state."""

from itertools import combinations, product

import numpy as np

from gridrisk.network import Graph


def random_graph(seed, most_nodes=8, most_events=9):
    """A multigraph with loops, islands, several sources, and events on any mix of nodes and edges."""
    random = np.random.default_rng(seed)
    nodes = int(random.integers(2, most_nodes + 1))
    edges = random.integers(0, nodes, (random.integers(nodes - 1, 2 * nodes + 3), 2))
    events = int(random.integers(1, most_events + 1))
    on_nodes, on_edges = [], []
    node_share = random.choice([0.0, 0.3, 0.8])
    for event in range(events):
        for _ in range(random.choice([1, 1, 1, 2, 3])):
            if random.random() < node_share:
                on_nodes.append((event, random.integers(nodes)))
            else:
                on_edges.append((event, random.integers(len(edges))))
    q = random.choice([0.0, 1.0, 1e-7, *random.random(9)], events)
    sources = random.integers(0, nodes, random.choice([1, 1, 2, 3]))
    return Graph(nodes, edges, sources, events, on_nodes, on_edges), q


def islands(graph, failed):
    """A label for each node's island, and -1 for a node that is out."""
    out = {node for event, node in graph.event_nodes.tolist() if event in failed}
    opened = {edge for event, edge in graph.event_edges.tolist() if event in failed}
    label = [-1 if node in out else node for node in range(graph.node_count)]
    for edge, (start, end) in enumerate(graph.edges.tolist()):
        if edge not in opened and start not in out and end not in out and label[start] != label[end]:
            old, new = label[start], label[end]
            label = [new if each == old else each for each in label]
    return label


def lost_nodes(graph, failed):
    label = islands(graph, failed)
    fed = {label[source] for source in graph.sources} - {-1}
    return np.array([each not in fed for each in label])


def expectation(q, outcome):
    """The mean of `outcome(failed events)`, and its derivative by each q."""
    states = np.array(list(product([False, True], repeat=len(q))))
    values = np.array([outcome(set(np.flatnonzero(state).tolist())) for state in states], float)
    factors = np.where(states, q, 1 - q)
    signs = np.where(states, 1.0, -1.0)
    slopes = [(np.delete(factors, event, 1).prod(1) * signs[:, event]) @ values for event in range(len(q))]
    return factors.prod(1) @ values, np.array(slopes)


def minimal_cuts(graph, order, targets):
    """For each set of events, the targets that it cuts off and no proper subset does."""
    lost = {}
    found = {}
    for size in range(order + 1):
        for cut in combinations(range(graph.event_count), size):
            lost[cut] = set(np.flatnonzero(lost_nodes(graph, set(cut))).tolist()) & set(targets)
            if size and (own := lost[cut].difference(*(lost[less] for less in combinations(cut, size - 1)))):
                found[cut] = sorted(own)
    return found
