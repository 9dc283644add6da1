"""The network engine beside Graphillion, in CPU time: `python -m benchmarks.network`.

Needs graphillion, pandapower for the IEEE and PEGASE cases, and a Unix system for the memory figures.
"""

import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import networkx as nx
import numpy as np
import pandas as pd

from gridrisk.network import Network, assess_sources, network_from_frame
from gridrisk.network.engine.structure import load_compiled_code

Pair = tuple[int, int]


def power_case(name: str, exponents: Pair = (-4, -1)) -> tuple[Network, str]:
    """A pandapower case's lines and transformers, with q log-uniform; and the bus of its external grid."""
    import pandapower.networks

    case = getattr(pandapower.networks, name)()
    ends = np.vstack([case.line[["from_bus", "to_bus"]], case.trafo[["hv_bus", "lv_bus"]]]).astype(int)
    q = 10 ** np.random.default_rng(0).uniform(*exponents, len(ends))
    table = pd.DataFrame({"from": ends[:, 0], "to": ends[:, 1], "q": q})
    return network_from_frame(table), str(case.ext_grid["bus"].iloc[0])


def radial(elements: int) -> Network:
    """Long feeders with laterals: each node hangs on one of the five before it."""
    random, nodes = np.random.default_rng(0), np.arange(1, elements + 1)
    parents = (nodes - random.integers(1, 6, elements)).clip(0)
    return network_from_frame(pd.DataFrame({"from": parents, "to": nodes, "q": 1e-6}))


def cpu_seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The least of several runs."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def narrow_edge_order(graph: nx.Graph) -> tuple[list[Pair], int]:
    """For the peer: the best of many greedy sweeps, judged by the sizes of its frontiers; and the widest."""
    random, trials = np.random.default_rng(0), []
    for start in list(graph) * 3:
        noise = dict(zip(graph, random.random(len(graph)), strict=True))
        unplaced, place, front, widths = dict(graph.degree), {}, set(), []
        candidates = {start}
        while candidates:
            scores = (
                (
                    bool(unplaced[n]) - sum(m in front and unplaced[m] == 1 for m in graph[n]),
                    -len(front & {*graph[n]}),
                    noise[n],
                    n,
                )
                for n in candidates
            )
            node = min(scores)[-1]
            place[node] = len(place)
            for other in graph[node]:
                unplaced[other] -= 1
            front = {n for n in front | {node} if unplaced[n]}
            candidates = (candidates | {*graph[node]}) - place.keys()
            widths.append(len(front))
        trials.append((sum(3.0**width for width in widths), max(widths), place))
    _, width, place = min(trials, key=lambda trial: trial[0])
    return sorted(graph.edges, key=lambda edge: sorted(map(place.get, edge), reverse=True)), width


def graphillion_seconds(network: Network, source: str, sample: int) -> float:
    """The mean time for one node, warm and with parallel edges merged. Its answers are compared with ours."""
    from graphillion import GraphSet

    q: dict[Pair, float] = {}
    for (a, b), each in zip(network.edges.tolist(), network.q.tolist(), strict=True):
        q[a, b] = q.get((a, b), 1.0) * each
    order, width = narrow_edge_order(nx.Graph(list(q)))
    GraphSet.set_universe(order, traversal="as-is")
    p = {edge: 1 - q[min(edge), max(edge)] for edge in order}
    start = network.nodes.index(source)
    others = (
        np.random.default_rng(0)
        .permutation(np.delete(np.arange(len(network.nodes)), start))[:sample]
        .tolist()
    )
    GraphSet.reliability(p, [start, others[0]])
    theirs: list[float] = []
    seconds = cpu_seconds(
        lambda: theirs.extend(1 - GraphSet.reliability(p, [start, node]) for node in others)
    )
    difference = abs(assess_sources(network, [source]).nodes["unavailability"].iloc[others] - theirs).max()
    print(f"  Graphillion: frontier {width}, {len(others)} nodes, largest difference {difference:.1e}")
    return seconds / len(others)


def alone(network: Network, source: str) -> tuple[float, float, float]:
    """Seconds, bound and peak memory in MB, for a fresh process to measure."""
    load_compiled_code()
    bounds: list[float] = []
    seconds = cpu_seconds(lambda: bounds.append(assess_sources(network, [source]).error_bound))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, bounds[0], peak / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    load_compiled_code()
    for name, exponents in (("case1354pegase", (-4, -1)), ("case9241pegase", (-5, -3))):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            seconds, bound, megabytes = pool.submit(alone, *power_case(name, exponents)).result()
        print(f"{name}: {seconds:.2f} s, bound {bound:.1e}, {megabytes:.0f} MB")
        if name == "case1354pegase":
            pegase_seconds = seconds
    for name, sample in (("case118", 117), ("case300", 6)):
        network, source = power_case(name)
        print(name)
        per_node = graphillion_seconds(network, source, sample)
        theirs = per_node * (len(network.nodes) - 1)
        ours = cpu_seconds(lambda network=network, source=source: assess_sources(network, [source]), 5)
        print(f"  all nodes: {theirs:.1f} s; ours {ours:.4f} s: {theirs / ours:,.0f} times faster")
    print(f"case1354pegase over Graphillion's two pairs of case300: {pegase_seconds / (2 * per_node):.2f}")
    small, large = (
        cpu_seconds(lambda n=n: assess_sources(n, ["0"]), 5) for n in map(radial, (10_000, 100_000))
    )
    print(f"radial: 10,000 elements {small:.4f} s, 100,000 {large:.4f} s: {large / small:.1f} times")


if __name__ == "__main__":
    main()
