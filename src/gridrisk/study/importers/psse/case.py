"""A PSS/E case as records, and the node on which each terminal of its equipment stands."""

from collections import defaultdict

from gridrisk.problems import Problem
from gridrisk.study.importers.draft import Draft, Node
from gridrisk.study.importers.names import Names
from gridrisk.study.importers.psse.files import Cells, Rows
from gridrisk.study.importers.quantities import BASE_MVA
from gridrisk.study.importers.records import Record, Tables, cell_text

_ISOLATED = 4
_KEYS = {  # The fields that tell a table's records apart, and the pattern of their ids.
    "bus": ("ibus", "B{}"),
    "load": ("ibus loadid", "B{}-L{}"),
    "fixshunt": ("ibus shntid", "B{}-SH{}"),
    "swshunt": ("ibus shntid", "B{}-SwSH{}"),
    "generator": ("ibus machid", "B{}-G{}"),
    "indmach": ("ibus imid", "B{}-M{}"),
    "acline": ("ibus jbus ckt", "L-{}-{}-{}"),
    "sysswd": ("ibus jbus ckt", "Sw-{}-{}-{}"),
    "transformer": ("ibus jbus kbus ckt", "T-{}-{}-{}-{}"),
    "sub": ("isub", "S{}"),
    "subnode": ("isub inode", "S{}-N{}"),
    "subswd": ("isub inode jnode swdid", "S{}-Sw-{}-{}-{}"),
    "subterm": ("isub inode type eqid", ""),
}
_TERMINALS = {  # For each table, the type of its terminals in a substation, and the field with its id.
    "load": ("L", "loadid"),
    "fixshunt": ("F", "shntid"),
    "swshunt": ("S", "shntid"),
    "generator": ("M", "machid"),
    "indmach": ("I", "imid"),
    "acline": ("B", "ckt"),
    "sysswd": ("B", "ckt"),
    "transformer": ("T", "ckt"),
    "twotermdc": ("D", "name"),
    "vscdc": ("V", "name"),
    "facts": ("A", "name"),
}


class Case:
    """Buses and substation nodes are added to the draft at once. A bus that has nodes is replaced by them."""

    def __init__(self, rows: Rows, file: str, draft: Draft) -> None:
        self.draft = draft
        self.problems: list[Problem] = []
        self.tables: Tables = defaultdict(list)
        for table, numbered in rows.items():
            indices = Names()
            for position, (row, cells) in enumerate(numbered, 1):
                index, name = _identify(table, cells, position)
                self.tables[table].append(
                    Record(table, indices.take(index), name, cells, file, self.problems, row)
                )
            if table != "caseid":
                draft.expect(table, (record.origin for record in self.tables[table]))
        self.base_mva, self.frequency_hz = BASE_MVA, 60.0
        for heading in self.tables["caseid"]:
            self.base_mva = heading.number("sbase", 0) or BASE_MVA
            self.frequency_hz = heading.number("basfrq", 0) or 60.0
            if heading.flag("ic", False):
                heading.refuse("ic", "is 1: the file holds changes to another case; save the whole case")
        self.buses: dict[str, Record] = {}
        for bus in self.tables["bus"]:
            if self.buses.setdefault(bus_number(bus, "ibus"), bus) is not bus:
                bus.refuse("ibus", "is listed twice")
        self._first_nodes: dict[str, Node] = {}
        self._terminals: dict[tuple[str, str, str, frozenset[str]], Node] = {}
        self._add_nodes()

    def ends(self, record: Record, *columns: str) -> list[Node]:
        """The nodes of a record's terminals, at the buses in these columns."""
        kind, id_column = _TERMINALS[record.table]
        numbers = [bus_number(record, column) for column in columns]
        ends = []
        for column, number in zip(columns, numbers, strict=True):
            others = frozenset(numbers) - {number} if kind in "BT" else frozenset()
            end = self._terminals.get((number, kind, record.text(id_column) or "1", others))
            if number not in self.buses:
                record.refuse(column, f"there is no bus {number}" if number else "is empty")
            elif not end and number in self._first_nodes:
                self.draft.assume(
                    "equipment that its substation omits is on its bus's first node", record.origin
                )
            ends.append(end or self._first_nodes.get(number) or self.draft.nodes.get(number) or Node(number))
        return ends

    def has_switchgear(self, node: Node) -> bool:
        """Whether the case describes the switches around this node."""
        return node.origin in self._switched

    def substation_node(self, record: Record, column: str) -> Node:
        key = record.text("isub"), record.text(column)
        if key not in self.draft.nodes:
            record.refuse(column, f"substation {key[0]} has no node {key[1]}")
        return self.draft.nodes.get(key) or Node(key[1])

    def _add_nodes(self) -> None:
        stations = {station.text("isub"): station for station in self.tables["sub"]}
        titles = Names()
        ids = {
            number: titles.take(station.text("name") or station.name) for number, station in stations.items()
        }
        for node in self.tables["subnode"]:
            number, isub = bus_number(node, "ibus"), node.text("isub")
            if number not in self.buses or isub not in stations:
                node.refuse("ibus", f"there is no bus {number} in a substation {isub}")
                continue
            bus, place = (
                self.buses[number],
                (stations[isub].number("long", 0), stations[isub].number("lati", 0)),
            )
            added = self.draft.add_node(
                (isub, node.text("inode")),
                node.name,
                voltage_kv=bus.number("baskv"),
                in_service=node.flag("stat", True) and bus.number("ide") != _ISOLATED,
                station=ids[isub],
                position=place if any(place) else None,
                origin=node.origin,
            )
            self._first_nodes.setdefault(number, added)
            self.draft.carried |= {bus.origin, stations[isub].origin}
        for number, bus in self.buses.items():
            if number not in self._first_nodes:
                state = {"voltage_kv": bus.number("baskv"), "in_service": bus.number("ide") != _ISOLATED}
                self.draft.add_node(number, bus.name, label=bus.text("name"), origin=bus.origin, **state)
        for terminal in self.tables["subterm"]:
            kind = "T" if terminal.text("type") in ("2", "3") else terminal.text("type").upper()
            others = {bus_number(terminal, column) for column in ("jbus", "kbus")} - {"", "0"}
            key = bus_number(terminal, "ibus"), kind, terminal.text("eqid") or "1", frozenset(others)
            self._terminals[key] = self.substation_node(terminal, "inode")
            self.draft.carried.add(terminal.origin)
        self._switched = {
            self.substation_node(switch, column).origin
            for switch in self.tables["subswd"]
            for column in ("inode", "jnode")
        }


def bus_number(record: Record, column: str) -> str:
    """A minus sign before a bus number only marks the metered end."""
    return record.text(column).lstrip("-")


def _identify(table: str, cells: Cells, position: int) -> tuple[str, str]:
    """A record's index in its table, and its id in the study."""
    if table not in _KEYS:
        name = cell_text(cells.get("name")) or str(position)
        return name, f"{table}-{name}"
    columns, pattern = _KEYS[table]
    parts = {column: cell_text(cells.get(column)).lstrip("-") or "1" for column in columns.split()}
    if table == "transformer" and cell_text(cells.get("kbus")) in ("", "0"):
        del parts["kbus"]
        pattern = "T-{}-{}-{}"
    return "-".join(parts.values()), pattern.format(*parts.values())
