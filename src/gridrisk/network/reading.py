"""Making a network from files, from data frames or from a networkx graph."""

from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.base.units import HOURS_PER_YEAR
from gridrisk.network.model import Network
from gridrisk.problems import InputError, Problem, refuse_errors, warning
from gridrisk.reading.cells import Cells, read_cells
from gridrisk.reading.limits import check_size
from gridrisk.reading.numbers import number_text
from gridrisk.reading.suggestions import spelling_key
from gridrisk.reading.text import did_you_mean, quote

if TYPE_CHECKING:
    import networkx as nx

_NUMBERS = ("p", "q", "failure_rate_per_year", "repair_hours")
_ENDS = (("from", "from_node"), ("to", "to_node"))
_NO, _YES = {"", "0", "false", "no", "n"}, {"", "1", "true", "yes", "y"}
_BOTH_WAYS = {
    "directed": _NO,
    "one_way": _NO,
    "bidirectional": _YES,
    "two_way": _YES,
    "direction": {"", "both", "two-way", "two way", "bidirectional", "undirected"},
}
_ONE_WAY = "one-way elements are not supported: every element conducts in both directions"


class _Element(NamedTuple):
    name: str
    ends: tuple[str, ...]
    p: float
    q: float
    rate: float


def read_network(edges: Path | str, nodes: Path | str | None = None) -> Network:
    """Read a table with `id, from, to, p`, and one with `node, p` for nodes that can fail.

    `p` is the probability of working. In its place a row may give `q`, or `failure_rate_per_year` and
    `repair_hours`. A failure rate beside `p` or `q` serves for frequencies.
    """
    edge_cells = _read(Path(edges), ("id", *_ENDS[0], *_ENDS[1]))
    return _network(edge_cells, None if nodes is None else _read(Path(nodes), ("node",)))


def network_from_frame(edges: pd.DataFrame, nodes: pd.DataFrame | None = None) -> Network:
    """As `read_network`, from data frames. Names become text; without `id`, an edge is named by its ends.

    >>> network_from_frame(pd.DataFrame({"from": [1, 1], "to": [2, 2], "p": 0.9})).elements
    ('1-2', '1-2#2')
    """
    return _network(_cells(edges, "edges"), None if nodes is None else _cells(nodes, "nodes"))


def network_from_networkx(graph: "nx.Graph[Any]") -> Network:
    """From a Graph or MultiGraph whose edges, and failing nodes, have the attributes of `read_network`."""
    if graph.is_directed():
        raise InputError(Problem("one-way", f"the graph is directed; {_ONE_WAY}"))
    names = {node: str(node) for node in graph}
    if len(set(names.values())) < len(names):
        raise InputError(Problem("repeated-node", "two nodes have the same name when written as text"))
    edges = [{**data, "from": names[a], "to": names[b]} for a, b, data in graph.edges(data=True)]
    failing = [{**data, "node": names[n]} for n, data in graph.nodes(data=True) if data.keys() & {*_NUMBERS}]
    node_cells = _cells(pd.DataFrame(failing), "nodes") if failing else None
    return _network(_cells(pd.DataFrame(edges), "edges"), node_cells, names.values())


def _read(path: Path, names: tuple[str, ...]) -> Cells:
    if not path.is_file():
        raise InputError(Problem("missing-file", "there is no such file", str(path)))
    check_size(path.stat().st_size, path.name)
    return read_cells(path.read_bytes(), path.name, (*names, *_NUMBERS))


def _cells(frame: pd.DataFrame, name: str) -> Cells:
    def text(value: object) -> str:
        if isinstance(value, float | np.floating):
            return number_text(float(value))
        return "" if value is None or value is pd.NA else str(value)

    columns = {str(heading): [text(value) for value in column] for heading, column in frame.items()}
    return Cells(name, pd.DataFrame(columns, index=range(1, len(frame) + 1), dtype=object), header_row=0)


def _network(edge_cells: Cells, node_cells: Cells | None, more_nodes: Iterable[str] = ()) -> Network:
    problems = [*edge_cells.warnings, *_one_way(edge_cells)]
    if edge_cells.frame.empty:
        problems.append(Problem("empty-table", "there are no elements", edge_cells.file))
    edges = _elements(edge_cells, edge_cells.find("id"), _ENDS, problems)
    nodes = sorted({*more_nodes, *(end for edge in edges for end in edge.ends)})
    number = {name: position for position, name in enumerate(nodes)}
    problems += _lookalikes(nodes, edge_cells.file)
    failing = []
    if node_cells is not None:
        problems += node_cells.warnings
        failing = _elements(node_cells, node_cells.find("node", "id"), [("node", "id")], problems)
        for row, node in zip(node_cells.frame.index, failing, strict=False):
            if edges and node.name and node.name not in number:
                hint = did_you_mean(node.name, nodes) if len(problems) < 10 else ""
                message = f"{quote(node.name)} is the end of no element{hint}"
                problems.append(Problem("unknown-node", message, node_cells.file, row, "node"))
    warnings = refuse_errors(problems)
    edges, failing = sorted(edges), sorted(failing)
    ids = {edge.name for edge in edges}
    prefix = ""
    while any(prefix + node.name in ids for node in failing):
        prefix += "node:"
    p, q, rates = np.array([element[2:] for element in edges + failing]).T.copy()
    return Network(
        tuple(nodes),
        (*(edge.name for edge in edges), *(prefix + node.name for node in failing)),
        np.sort(np.array([[number[end] for end in edge.ends] for edge in edges], np.int64), axis=1),
        np.array([number[node.name] for node in failing], np.int64),
        p,
        q,
        _rates(rates, q),
        warnings,
    )


def _lookalikes(nodes: list[str], file: str) -> list[Problem]:
    first: dict[str, str] = {}
    return [
        warning("similar-names", f"{quote(other)} and {quote(name)} are taken as different nodes", file)
        for name in nodes
        if (other := first.setdefault(spelling_key(name), name)) != name
    ]


def _rates(rates: Floats, q: Floats) -> Floats | None:
    """Frequencies need a rate for everything that can fail; part of them would give too low a figure."""
    missing = np.isnan(rates)
    return None if missing.all() or (missing & (q > 0)).any() else np.nan_to_num(rates)


def _one_way(cells: Cells) -> list[Problem]:
    return [
        Problem("one-way", f"{quote(text)}: {_ONE_WAY}", cells.file, row, heading)
        for name, allowed in _BOTH_WAYS.items()
        if (heading := cells.find(name)) is not None
        for row, text in zip(cells.frame.index, cells.frame[heading], strict=True)
        if text.casefold() not in allowed
    ]


def _elements(
    cells: Cells, id_heading: str | None, ends: Iterable[tuple[str, str]], problems: list[Problem]
) -> list[_Element]:
    """An element for each row; none if a column is missing."""
    headings = {names[0]: cells.find(*names) for names in ends}
    missing = [quote(name) for name, heading in headings.items() if heading is None]
    if not (cells.find("p", "q") or (cells.find(_NUMBERS[2]) and cells.find(_NUMBERS[3]))):
        missing.append('"p" or "q"')
    for name in missing:
        problems.append(Problem("missing-column", f"no column {name}", cells.file, cells.header_row or None))
    if missing:
        return []
    rows = cells.frame.index.tolist()
    columns = {str(heading): cells.frame[heading].tolist() for heading in headings.values()}
    places = list(zip(*columns.values(), strict=True))
    names = _names(cells, id_heading, places, problems)
    for heading, texts in columns.items():
        empty = [row for row, text in zip(rows, texts, strict=True) if not text]
        problems += [Problem("empty-cell", "name a node", cells.file, row, heading) for row in empty]
    chances = _chances(cells, problems)
    return [_Element(name, place, *own) for name, place, own in zip(names, places, chances, strict=True)]


def _names(
    cells: Cells, heading: str | None, places: list[tuple[str, ...]], problems: list[Problem]
) -> list[str]:
    typed = [""] * len(places) if heading is None else cells.frame[heading].tolist()
    first_rows: dict[str, int] = {}
    made: Counter[str] = Counter()
    names = []
    for row, name, place in zip(cells.frame.index.tolist(), typed, places, strict=True):
        if not name:
            name = "-".join(place)
            made[name] += 1
            name += f"#{made[name]}" if made[name] > 1 else ""
        if first_rows.setdefault(name, row) != row:
            message = f"{quote(name)} is already on row {first_rows[name]}"
            problems.append(Problem("duplicate-id", message, cells.file, row, heading or ""))
        names.append(str(name))
    return names


def _chances(cells: Cells, problems: list[Problem]) -> list[tuple[float, float, float]]:
    """Each row's p, q and failure rate. They are worked out in decimals, so that 1 − p keeps its digits."""
    rows = cells.frame.index.tolist()
    faults: list[Problem] = []
    columns = [_decimals(cells, name, faults) for name in _NUMBERS]
    refused = {problem.row for problem in faults}
    found = []
    for row, p, q, rate, hours in zip(rows, *columns, strict=True):
        if p is None and q is None and rate is not None and hours is not None:
            q = rate * hours / (Decimal(HOURS_PER_YEAR) + rate * hours)
        if p is not None and q is not None and abs(p + q - 1) > Decimal("1e-9"):
            faults.append(Problem("contradiction", "p and q do not add up to 1", cells.file, row, "q"))
        if q is None:
            if p is None and row not in refused:
                message = "give p, or q, or both failure_rate_per_year and repair_hours"
                faults.append(Problem("empty-cell", message, cells.file, row, cells.find("p", "q") or ""))
            q = 1 - (p or Decimal(0))
        found.append((float(1 - q if p is None else p), float(q), np.nan if rate is None else float(rate)))
    problems += faults
    return found


def _decimals(cells: Cells, name: str, problems: list[Problem]) -> list[Decimal | None]:
    heading = cells.find(name)
    if heading is None:
        return [None] * len(cells.frame)
    texts, faults = cells.number_texts(heading)
    problems += faults
    values = [Decimal(text) if text else None for text in texts]
    most, rule = (
        (1, "is a probability, from 0 to 1") if name in ("p", "q") else (10**9, "must be from 0 to 1e9")
    )
    for position, (row, value) in enumerate(zip(cells.frame.index.tolist(), values, strict=True)):
        if value is not None and not 0 <= value <= most:
            message = f"{quote(texts[position])} is out of range: {name} {rule}"
            problems.append(Problem("out-of-range", message, cells.file, row, heading))
            values[position] = None
    return values
