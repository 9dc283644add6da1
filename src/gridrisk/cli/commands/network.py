"""`gridrisk network`: the reliability of a network of independent elements."""

import csv
import time
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gridrisk.cli.output import JsonFlag, note, print_json, print_problems, print_table, say
from gridrisk.problems import InputError, Problem

if TYPE_CHECKING:
    from gridrisk.network import Connection, CutList, Network
    from gridrisk.network.classical import Estimate

Result = dict[str, Any]

_ROWS_SHOWN = 20
_LARGE_BOUND = 1e-6


def command(
    edges: Annotated[Path, typer.Argument(help="A table with id, from, to and p (or q).")],
    terminals: Annotated[str, typer.Option(help="Nodes that must stay connected: A,B[,C...], or all.")] = "",
    sources: Annotated[str, typer.Option(help="Nodes that feed the network: A[,B...].")] = "",
    nodes: Annotated[
        Path | None, typer.Option(help="A table with node and p, of nodes that can fail.")
    ] = None,
    method: Annotated[
        str,
        typer.Option(
            help="exact, node-elimination, nested-matrices, transformations, paths-cuts or decomposition."
        ),
    ] = "exact",
    cuts: Annotated[
        int | None, typer.Option(metavar="ORDER", help="List minimal cuts up to this order.")
    ] = None,
    compare: Annotated[bool, typer.Option("--compare", help="Show all methods side by side.")] = False,
    all_pairs: Annotated[bool, typer.Option("--all-pairs", help="Show the matrix of all pairs.")] = False,
    influence: Annotated[
        str,
        typer.Option(
            metavar="PARTITION", help="Rank elements and pairs by their effect on it, like 'A,B|C'."
        ),
    ] = "",
    order: Annotated[str, typer.Option(help="The nodes that node-elimination removes first: A,B...")] = "",
    pivots: Annotated[int | None, typer.Option(min=0, max=100_000, help="Steps of decomposition.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Reliability of a network: between terminals, or of every node's supply from sources."""
    classical, options = method != "exact" or compare, bool(order) or pivots is not None
    _refuse(
        {
            "give --terminals, --sources or --all-pairs": not (terminals or sources or all_pairs),
            "--sources goes only with --nodes and --cuts": bool(sources)
            and bool(terminals or classical or all_pairs or influence),
            "--all-pairs goes only with --method, --nodes and --terminals": all_pairs
            and bool(compare or influence or options or cuts is not None),
            "--order is for node-elimination": bool(order) and not (compare or method == "node-elimination"),
            "--pivots is for decomposition": pivots is not None
            and not (compare or method == "decomposition"),
            "--compare shows every method; leave out --method": compare and method != "exact",
        }
    )
    from gridrisk.network import read_network, source_cuts, terminal_cuts

    network = read_network(edges, nodes)
    print_problems(network.warnings)
    named = _names(sources or terminals, network)
    if all_pairs:
        result = _all_pairs(network, method, named)
    elif sources:
        result = _from_sources(network, named)
    else:
        result = _between(network, named, method, compare, _names(order, network), pivots)
        result |= _influence(network, named, influence) if influence else {}
    if cuts is not None:
        result |= _cuts((source_cuts if sources else terminal_cuts)(network, named, cuts), cuts)
    if (result["error_bound"] if method == "exact" else result.get("exact_error_bound", 0)) > _LARGE_BOUND:
        note("warning: the network is past the limits of the exact method; mind the error bound")
    if as_json:
        print_json(result)
    else:
        _show(result)


def _refuse(rules: Mapping[str, bool]) -> None:
    if problems := [Problem("options", message) for message, broken in rules.items() if broken]:
        raise InputError(problems)


def _names(text: str, network: "Network") -> list[str]:
    """Names between commas; one that holds a comma is quoted as in CSV."""
    if text in network.nodes:
        return [text]
    if text == "all":
        return list(network.nodes)
    return [name.strip() for row in csv.reader(text.splitlines(), skipinitialspace=True) for name in row]


def _from_sources(network: "Network", sources: list[str]) -> Result:
    from gridrisk.network import assess_sources
    from gridrisk.network.engine.structure import load_compiled_code

    load_compiled_code()
    start = time.perf_counter()
    found = assess_sources(network, sources)
    seconds = time.perf_counter() - start
    by_node = found.nodes.rename(columns={"error_bound": "error_bounds"}).to_dict()
    return {
        **{str(column): values for column, values in by_node.items()},
        "birnbaum": found.birnbaum.to_dict(),
        "error_bound": found.error_bound,
        "seconds": seconds,
    }


def _between(
    network: "Network", terminals: list[str], method: str, compare: bool, order: list[str], pivots: int | None
) -> Result:
    from gridrisk.network import assess_terminals, classical

    if compare:
        exact, estimates = classical.compare(network, terminals, order, pivots)
        methods = {
            name: {"refused": found} if isinstance(found, str) else _estimate(found)
            for name, found in estimates.items()
        }
        return _connection(exact) | {"methods": methods}
    if method == "exact":
        return _connection(assess_terminals(network, terminals))
    found = classical.estimate(network, terminals, method, order, pivots)
    partitions = dict(zip(found.exact.partitions, (found.reliability, found.unreliability), strict=True))
    exact_figures = {
        f"exact_{key}": getattr(found.exact, key) for key in ("reliability", "unreliability", "error_bound")
    }
    return {"method": method, **_estimate(found), **exact_figures, "partitions": partitions, "cuts": []}


def _connection(found: "Connection") -> Result:
    return {
        "method": "exact",
        "reliability": found.reliability,
        "unreliability": found.unreliability,
        "error_bound": found.error_bound,
        "partitions": found.partitions,
        "birnbaum": found.birnbaum.to_dict(),
        "cuts": [],
    }


def _estimate(found: "Estimate") -> Result:
    figures = {"reliability": found.reliability, "unreliability": found.unreliability, "error": found.error}
    return figures | {"error_bound": abs(found.error) + found.exact.error_bound} | found.details


def _all_pairs(network: "Network", method: str, names: list[str]) -> Result:
    from gridrisk.network.classical import all_pairs

    matrix, error = all_pairs(network, method, names or None)
    return {
        "method": method,
        "pair_reliability": (1 - matrix).T.to_dict(),
        "pair_unreliability": matrix.T.to_dict(),
        "error_bound": error,
    }


def _influence(network: "Network", terminals: list[str], partition: str) -> Result:
    from gridrisk.network import find_influence

    tables = find_influence(network, terminals, partition)._asdict()
    return {"influence": {name: table.to_dict("records") for name, table in tables.items()}}


def _cuts(found: "CutList", order: int) -> Result:
    return {
        "cut_order": order,
        "cuts": [cut.elements for cut in found.cuts],
        "cut_probabilities": [cut.probability for cut in found.cuts],
        "unlisted_cuts": found.unlisted_count,
        "unlisted_cut_probability": found.unlisted_probability,
    }


def _show(result: Result) -> None:
    if "pair_reliability" in result:
        _show_matrix(result)
    if "reliability" in result:
        _show_methods(result)
    if len(result.get("partitions", ())) > 2:
        _show_largest("Partitions", ["groups", "probability"], list(result["partitions"].items()))
    if "unavailability" in result:
        keys = [key for key in ("unavailability", "error_bounds", "frequency_per_year") if key in result]
        rows = [(node, *(result[key][node] for key in keys)) for node in result["unavailability"]]
        _show_largest("Nodes", ["node", *(key.replace("_", " ").removesuffix("s") for key in keys)], rows)
    if "birnbaum" in result:
        _show_largest("Importance", ["element", "Birnbaum"], list(result["birnbaum"].items()))
    for name, records in result.get("influence", {}).items():
        if records:
            print_table(
                f"Influence of {name}", list(records[0]), [row.values() for row in records[:_ROWS_SHOWN]]
            )
    if "cut_order" in result:
        rows = [
            (" + ".join(cut), q) for cut, q in zip(result["cuts"], result["cut_probabilities"], strict=True)
        ]
        _show_largest(f"Minimal cuts up to order {result['cut_order']}", ["elements", "probability"], rows)
        if count := result["unlisted_cuts"]:
            say(f"{count:,} lighter cuts are not listed; together {result['unlisted_cut_probability']:.4g}.")
    bound = result["error_bound"]
    say(f"Error bound: {bound:.3g}" if bound else "Error bound: 0 (nothing was left out)")


def _show_largest(title: str, headings: list[str], rows: list[tuple[Any, ...]]) -> None:
    if len(rows) > _ROWS_SHOWN:
        title += f" (the largest {_ROWS_SHOWN} of {len(rows):,}; --json gives all)"
    print_table(title, headings, sorted(rows, key=lambda row: -row[1])[:_ROWS_SHOWN])


def _show_methods(result: Result) -> None:
    methods = {result["method"]: result, **result.get("methods", {})}
    if "exact_reliability" in result:
        methods = {
            "exact": {key: result[f"exact_{key}"] for key in ("reliability", "unreliability")}
        } | methods
    rows = [
        (
            name,
            *(format(found[key], style) if key in found else "-" for key, style in _FIGURES),
            _remark(found),
        )
        for name, found in methods.items()
    ]
    print_table("", ["method", "reliability", "unreliability", "error", ""], rows)


_FIGURES = (("reliability", ".12g"), ("unreliability", ".10g"), ("error", "+.3g"))


def _remark(found: Result) -> str:
    if "order" in found:
        return f"order {', '.join(found['order'][:10])}{', ...' * (len(found['order']) > 10)}"
    if "upper_bound" in found:
        return f"lower bound, from cuts; paths give at most {found['upper_bound']:.12g}"
    if "carried_through" in found:
        return "carried through" if found["carried_through"] else "finished by transformations"
    return str(found.get("refused", ""))


def _show_matrix(result: Result) -> None:
    """Reliability, in strips of columns that fit a terminal; unreliability where that would print as 1."""
    rounded = any(0 < q < 1e-5 for row in result["pair_unreliability"].values() for q in row.values())
    key, style = ("unreliability", ".3e") if rounded else ("reliability", ".6f")
    matrix = result[f"pair_{key}"]
    names = list(matrix)
    for start in range(0, len(names), 6):
        strip = names[start : start + 6]
        rows = [(name, *(format(matrix[name][other], style) for other in strip)) for name in names]
        print_table(f"{key.capitalize()} from row to column, {result['method']}", ["", *strip], rows)
