"""Single-line diagrams, read back from the picture alone and compared with the register."""

from collections import defaultdict
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import pandas as pd

from gridrisk.dashboards import write_dashboard
from gridrisk.results import Run
from tests.dashboards.browsing import route

READ_PICTURE = """picture => {
  const box = (node) => {
    const { x, y, width, height } = node.getBBox();
    const { e, f } = node.closest("a, g")?.transform.baseVal[0].matrix ?? { e: 0, f: 0 };
    return [x + e, y + f, x + e + width, y + f + height];
  };
  const all = (selector) => [...picture.querySelectorAll(selector)];
  return {
    wires: all(".wire").map(box),
    busbars: all(".busbar").map((bar) => [bar.parentNode.dataset.item, box(bar)]),
    symbols: all(":scope > [transform]:not(:has(.busbar))").map((part) => {
      const { e, f } = part.transform.baseVal[0].matrix;
      return [part.dataset.item ?? (part.dataset.load ? "load" : "reference"), e, f];
    }),
    labels: all("text").map((text) => [text.textContent, box(text)]),
  };
}"""


def drawn_nets(picture):
    """The sets of items that wires join. Wires join where one ends on another, and symbols break them."""
    bars = [box for _, box in picture["busbars"]]
    pieces, touching = [], []
    for left, top, right, bottom in picture["wires"] + bars:
        on_it = sorted(
            (x, y, name) for name, x, y in picture["symbols"] if left <= x <= right and top <= y <= bottom
        )
        for start, end in pairwise([(left, top, None), *on_it, (right, bottom, None)]):
            pieces.append((start[:2], end[:2]))
            own = [name for name, box in picture["busbars"] if box == [left, top, right, bottom]]
            touching.append({start[2], end[2], *own} - {None})
    graph = nx.empty_graph(len(pieces))
    symbols = {(x, y) for _, x, y in picture["symbols"]}
    for first, ends in enumerate(pieces):
        for x, y in set(ends) - symbols:
            graph.add_edges_from(
                (first, second)
                for second, (start, end) in enumerate(pieces)
                if start[0] <= x <= end[0] and start[1] <= y <= end[1]
            )
    return [set().union(*(touching[piece] for piece in net)) for net in nx.connected_components(graph)]


def check_diagram(tab, run, substation):
    equipment = run.tables["register_equipment"].query("in_network")
    equipment = equipment[
        (equipment["from_substation"] == substation) | (equipment["to_substation"] == substation)
    ]
    tab.open("overview").open(route("substation", id=substation))
    picture = tab.page.locator(".single-line").evaluate(READ_PICTURE)
    ids = set(equipment["id"])
    names = [entry[0] for entry in picture["symbols"] + picture["busbars"]]
    assert sorted(name for name in names if name in ids) == sorted(ids)

    at_node = defaultdict(set)
    for item in equipment.itertuples():
        for node in {item.from_node, item.to_node, item.third_node} - {""}:
            at_node[node].add(item.id)
    three_winding = equipment[equipment["third_node"] != ""]
    for item in three_winding.itertuples():  # Its two lower windings leave from one point.
        at_node[item.to_node] |= at_node.pop(item.third_node)
    nets = drawn_nets(picture)
    for net in nets:
        assert any(net & ids <= items for items in at_node.values()), f"{net} are not connected"
    for node, items in at_node.items():
        whole = any(items <= net for net in nets)
        referred = all(any({item, "reference"} <= net for net in nets) for item in items)
        assert whole or referred, f"node {node} is torn apart"

    for (first, a), (second, b) in combinations(picture["labels"], 2):
        overlap = min(a[2], b[2]) - max(a[0], b[0]), min(a[3], b[3]) - max(a[1], b[1])
        assert min(overlap) < 3, f"{first} overlaps {second} at {substation}"
    return picture


def test_every_station_of_the_demo_is_drawn_as_it_is_connected(visit, demo):
    tab = visit(demo)
    pictures = {name: check_diagram(tab, demo, name) for name in demo.tables["substations"]["id"]}

    def height(substation, busbar):
        return dict(pictures[substation]["busbars"])[busbar][1]

    assert height("Riverside", "RIV-110A") < height("Riverside", "RIV-20A") == height("Riverside", "RIV-20B")
    breakers = {name: (x, y) for name, x, y in pictures["Kingsmoor"]["symbols"]}
    diameter = [breakers[f"KMR-Q1{position}"] for position in (1, 2, 3)]
    assert len({x for x, _ in diameter}) == 1
    assert all(height("Kingsmoor", "KMR-110A") < y < height("Kingsmoor", "KMR-110B") for _, y in diameter)


def random_station(name, random, template):
    """A tree with extra links: loops, parallel items, open points and busbars in any arrangement."""
    size = int(random.integers(3, 25))
    links = [(int(random.integers(node)), node) for node in range(1, size)]
    links += [random.choice(size, 2, replace=False) for _ in range(random.integers(size // 2 + 1))]
    types = ["breaker", "disconnector", "breaker", "line", "transformer"]
    rows = [(random.choice(types), a, b, random.random() < 0.15) for a, b in links]
    rows += [("busbar", node, node, False) for node in range(size) if random.random() < 0.4]
    return [
        template
        | {"id": f"{name}-{number}", "type": kind, "from_node": f"{name}.{a}", "to_node": f"{name}.{b}"}
        | {"normally_open": is_open, "from_substation": name, "to_substation": name}
        for number, (kind, a, b, is_open) in enumerate(rows)
    ]


def test_random_stations_are_drawn_as_they_are_connected(visit, awkward, tmp_path):
    random, names = np.random.default_rng(0), [f"S{number}" for number in range(25)]
    template = awkward.tables["register_equipment"].iloc[0].to_dict() | {"has_breakers": False}
    tables = {
        "register_equipment": pd.DataFrame(
            [row for name in names for row in random_station(name, random, template)]
        ),
        "register_sources": pd.DataFrame(
            {"id": names, "node": [f"{n}.0" for n in names], "substation": names}
        ),
        "substations": awkward.tables["substations"].iloc[[0] * len(names)].assign(id=names),
    }
    run = Run(awkward.summary, {**awkward.tables, **tables})
    write_dashboard(run, tmp_path)
    tab = visit(tmp_path / "index.html")
    for name in names:
        check_diagram(tab, run, name)
