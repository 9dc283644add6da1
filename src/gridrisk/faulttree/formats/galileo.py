"""Reads dynamic fault trees in the Galileo format, with the meaning that Storm gives them."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

from gridrisk.faulttree.distributions import Distribution, Exponential, Gamma, Lognormal, Weibull, range_fault
from gridrisk.faulttree.dynamic.modules import spare_module
from gridrisk.faulttree.tree import (
    Dependency,
    Event,
    FaultTree,
    Gate,
    GateKind,
    RefusedError,
    Restriction,
    check_count,
    find_faults,
    reach,
)
from gridrisk.problems import InputError, Problem, refuse_errors
from gridrisk.reading.text import decode_text, quote

_MAX_SPARE_INPUTS = 100
_MAX_SPARE_UNITS = 2000
_TOKENS = re.compile(r'//[^\n]*|/\*.*?(?:\*/|\Z)|"[^"\n]*"|[;="\n]|(?:[^\s;="/]|/(?![/*]))+', re.DOTALL)
_KINDS: dict[str, GateKind] = {
    "and": "and",
    "or": "or",
    **dict.fromkeys(("pand", "pand-incl"), "pand"),
    **dict.fromkeys(("por", "por-incl"), "por"),
    **dict.fromkeys(("wsp", "csp", "hsp", "spare"), "spare"),
}
_NEUTRAL = {"cov": 1.0, "res": 0.0, "repl": 1.0, "interval": 0.0, "repair": 0.0}
"""Attributes of other tools, each with the one value at which it changes nothing."""

Element = Event | Gate | Dependency | Restriction


def parse_galileo(data: bytes, file: str) -> FaultTree:
    """The tree in a `.dft` file, or an `InputError` with every fault."""
    elements: dict[str, Element] = {}
    rows: dict[str, int] = {}
    words_of: dict[str, list[str]] = {}
    tops, problems = [], []
    for count, (row, words) in enumerate(_statements(decode_text(data, file), file)):
        check_count(count, file)
        name = words[0].strip('"')
        try:
            if words[0].lower() == "toplevel" and len(words) == 2:
                tops.append((words[1].strip('"'), row))
            elif name in rows:
                raise RefusedError(f"is already defined in row {rows[name]}")
            else:
                rows[name], words_of[name] = row, words
                elements[name] = _element(words)
        except RefusedError as refusal:
            problems.append(Problem("bad-tree", str(refusal), file, row, name[:80]))
    if len(tops) != 1:
        text = 'exactly one line must name the top event: toplevel "NAME";'
        raise InputError([*problems, Problem("bad-tree", text, file, tops[1][1] if tops else None)])
    outputless = {name for name, found in elements.items() if isinstance(found, Dependency | Restriction)}
    tree = FaultTree(
        tops[0][0],
        {name: found for name, found in elements.items() if isinstance(found, Event)},
        {name: _without(found, outputless) for name, found in elements.items() if isinstance(found, Gate)},
        {
            name: found
            for name, found in elements.items()
            if isinstance(found, Dependency) and found.probability
        },
        {name: found for name, found in elements.items() if isinstance(found, Restriction)},
        form="galileo",
        file=file,
        rows={"top": tops[0][1], **rows},
    )
    problems += [
        tree.problem(
            "bad-tree", name, "has too few inputs: dependencies and restrictions do not count as such"
        )
        for name, gate in tree.gates.items()
        if len(gate.inputs) < max(gate.needed, 1)
    ]
    refuse_errors(problems + find_faults(tree, set(rows) - set(elements)))
    return _settle_spares(_without_idle_dormancy(tree), words_of)


def _statements(text: str, file: str) -> Iterator[tuple[int, list[str]]]:
    """The first row and the words of each statement, without comments."""
    row, start, words = 1, 1, list[str]()
    for match in _TOKENS.finditer(text):
        token = match[0]
        if token == '"' or (token.startswith("/*") and not token[2:].endswith("*/")):
            raise InputError(Problem("bad-tree", "a quotation or a comment is not closed", file, row))
        if token == "\n" or token.startswith(("//", "/*")):
            row += token.count("\n")
        elif token != ";":
            start = start if words else row
            words.append(token)
        elif words:
            yield start, words
            words = []
    if words:
        raise InputError(Problem("bad-tree", "the statement does not end with a semicolon", file, start))


def _without(gate: Gate, outputless: set[str]) -> Gate:
    return replace(gate, inputs=tuple(name for name in gate.inputs if name not in outputless))


def _element(words: list[str]) -> Element:
    if words[0] == "param":
        raise RefusedError("parameters are not supported; write their values")
    if len(words) < 3:
        raise RefusedError("is incomplete: a gate needs a type and inputs, and an event a rate")
    kind, rest = words[1].lower(), words[2:]
    if kind in ("pand<", "por<") and rest[0] == "=":
        kind, rest = kind[:-1], rest[1:]
    chance = 1.0
    if kind == "pdep" and rest[0] == "=" and len(rest) > 1:
        kind, chance, rest = "fdep", _number("pdep", rest[1], 0, 1), rest[2:]
    elif rest[0] == "=":
        return _event(words[1:])
    if "=" in rest:
        raise RefusedError("a name was expected in place of an attribute; is a semicolon missing?")
    names = tuple(word.strip('"') for word in rest)
    if kind not in ("fdep", "seq", "mutex"):
        return _gate(kind, names)
    if len(names) < 2 or (kind != "fdep" and len(set(names)) < len(names)):
        raise RefusedError(f"{kind} needs at least two different inputs")
    if kind == "fdep":
        return Dependency(names[0], names[1:], chance)
    return Restriction("seq" if kind == "seq" else "mutex", names)


def _gate(kind: str, names: tuple[str, ...]) -> Gate:
    if kind in _KINDS:
        if _KINDS[kind] == "spare" and len(names) > _MAX_SPARE_INPUTS:
            raise RefusedError(f"a spare gate may have at most {_MAX_SPARE_INPUTS} inputs")
        return Gate(_KINDS[kind], names)
    vote = re.fullmatch(r"vot([0-9]{1,9})|([0-9]{1,9})of([0-9]{1,9})", kind)
    if vote is None:
        supported = "and, or, KofN, votK, pand, por, wsp, csp, hsp, seq, mutex, fdep and pdep=P"
        raise RefusedError(f"the gate type {quote(kind)} is not supported; those that are: {supported}")
    needed = int(vote[1] or vote[2])
    if not 1 <= needed <= len(names) or int(vote[3] or len(names)) != len(names):
        raise RefusedError(f"{kind} does not fit its {len(names)} inputs")
    return Gate("atleast", names, needed)


def _number(key: str, word: str, lowest: float, highest: float) -> float:
    try:
        numerator, _, denominator = word.strip('"').partition("/")
        value = float(numerator) / float(denominator or 1)
    except (ValueError, ZeroDivisionError):
        value = math.nan
    if not lowest <= value <= highest:
        raise RefusedError(f"{key} is {quote(word)}, but must be a number from {lowest:g} to {highest:g}")
    return value


def _event(words: list[str]) -> Event:
    keys = [word.lower() for word in words[::3]]
    if len(words) % 3 or set(words[1::3]) != {"="} or len(set(keys)) < len(keys):
        raise RefusedError(
            "attributes must be written once each, as in lambda=0.5 dorm=0; is a semicolon missing?"
        )
    limits = {"prob": (0, 1), "mean": (-30, 60)}
    given = {
        key: _number(key, word, *limits.get(key, (0, 1e30)))
        for key, word in zip(keys, words[2::3], strict=True)
    }
    for key, neutral in _NEUTRAL.items():
        if given.pop(key, neutral) != neutral:
            raise RefusedError(f"{key} is not supported, unless it is {neutral:g}")
    dormancy = given.pop("dorm", 1.0)
    if 0 < dormancy < 1e-9:
        raise RefusedError("dorm must be 0 or at least 1e-9")
    if set(given) == {"prob"}:
        return Event(probability=given["prob"], dormancy=dormancy)
    if given.get("lambda") == 0 and set(given) <= {"lambda", "phases"}:
        return Event()
    life = _life(given)
    if fault := range_fault(life):
        raise RefusedError(fault)
    return Event(life, dormancy=dormancy)


def _life(given: dict[str, float]) -> Distribution:
    match sorted(given):
        case ["lambda"]:
            return Exponential(given["lambda"])
        case ["lambda", "phases"] if given["phases"].is_integer():
            return Gamma(1 / given["lambda"], given["phases"])
        case ["rate", "shape"]:
            return Weibull(given["rate"], given["shape"])
        case ["mean", "stddev"]:
            return Lognormal(math.exp(given["mean"]), given["stddev"])
    forms = "lambda, lambda and a whole number of phases, prob, shape and rate, or mean and stddev"
    raise RefusedError(f"an event takes {forms}, not {quote(', '.join(given))}")


def _without_idle_dormancy(tree: FaultTree) -> FaultTree:
    """A `dorm` above 1 is refused in a spare. Elsewhere it has no effect, and other tools write it."""
    units = [unit for gate in tree.gates.values() if gate.kind == "spare" for unit in gate.inputs[1:]]
    dormant = reach(units, tree.inputs_of)
    high = {name: event for name, event in tree.events.items() if event.dormancy > 1}
    refuse_errors(
        tree.problem("bad-tree", name, f"dorm is {event.dormancy:g}, but in a spare it must be from 0 to 1")
        for name, event in high.items()
        if name in dormant
    )
    return replace(tree, events={**tree.events, **{name: replace(high[name], dormancy=1.0) for name in high}})


def _settle_spares(tree: FaultTree, words_of: dict[str, list[str]]) -> FaultTree:
    """Refuses spares that overlap, and switches on the events that the top also uses directly."""
    spares = {name: gate for name, gate in tree.gates.items() if gate.kind == "spare"}
    if sum(len(gate.inputs) for gate in spares.values()) > _MAX_SPARE_UNITS:
        raise InputError(
            Problem("too-large", f"spare gates have over {_MAX_SPARE_UNITS:,} inputs", tree.file)
        )
    problems, events, direct = [], dict(tree.events), spare_module(tree, tree.top)
    unit_of: dict[str, str] = {}
    primary_of: dict[str, str] = {}

    def note(name: str, text: str) -> None:
        problems.append(replace(tree.problem("spare-dormancy", name, text), severity="warning"))

    for name, gate in spares.items():
        if (other := primary_of.setdefault(gate.inputs[0], name)) != name:
            problems.append(tree.problem("bad-spare", name, f"has the same primary unit as {quote(other)}"))
        for unit in gate.inputs:
            for member in sorted(spare_module(tree, unit) & {*events, *spares}):
                if unit_of.setdefault(member, unit) != unit:
                    text = f"{quote(member)} is in both {quote(unit_of[member])} and {quote(unit)}"
                    problems.append(tree.problem("bad-spare", name, f"spare units overlap: {text}"))
                    break
                if unit == gate.inputs[0]:
                    continue
                if member in direct and member in spares:
                    text = f"the spare gate {quote(member)} is both part of a spare and used directly"
                    problems.append(tree.problem("bad-spare", name, text))
                elif member in events and events[member].probability and events[member].dormancy != 1:
                    note(member, "has a fixed probability, which applies from the start whatever its dorm")
                elif member in direct and events[member].dormancy != 1:
                    events[member] = replace(events[member], dormancy=1.0)
                    note(member, "is a spare but is also used directly, so it is active from the start")
                elif (
                    member in events
                    and events[member].life
                    and "dorm" not in map(str.lower, words_of[member])
                ):
                    note(member, "is a spare without dorm, so it wears as fast as when in use")
                elif member in events and events[member].life and member not in direct:
                    word, dorm = words_of[name][1].lower(), events[member].dormancy
                    if dorm != {"csp": 0, "hsp": 1}.get(word, dorm):
                        note(
                            member, f"is under a {word} gate, but its own dorm={dorm:g} decides how it wears"
                        )
    return replace(tree, events=events, warnings=refuse_errors(dict.fromkeys(problems)))
