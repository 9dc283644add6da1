"""What the XML of a CGMES model itself holds.

pypowsybl drops lengths, merges classes and skips what it cannot convert, so we check its network by this.
"""

import io
import math
from collections import Counter
from dataclasses import dataclass, field
from urllib.parse import unquote_plus

from defusedxml.ElementTree import ParseError, iterparse

from gridrisk.problems import InputError, Problem
from gridrisk.study.importers.draft import Draft

_RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
_NODES = ("ConnectivityNode", "TopologicalNode")
_READ = {
    *("length", "x", "p", "referencePriority", "maxP"),
    *("BaseVoltage", "ConductingEquipment", *_NODES),
}
_LOADS = ("EnergyConsumer", "ConformLoad", "NonConformLoad", "StationSupply", "AsynchronousMachine")
_SOURCES = ("SynchronousMachine", "ExternalNetworkInjection", "EquivalentInjection")


@dataclass
class CimObject:
    """An object, with its attributes from all profiles. `defined` says that its own profile was read."""

    kind: str = ""
    defined: bool = False
    values: dict[str, str] = field(default_factory=dict)

    def number(self, name: str) -> float:
        try:
            return float(self.values.get(name, "nan"))
        except ValueError:
            return math.nan


CimObjects = dict[str, CimObject]


def read_objects(texts: dict[str, str]) -> CimObjects:
    """The objects by the ids that pypowsybl gives them; none for IIDM. Malformed XML is refused."""
    objects: CimObjects = {}
    for name, text in texts.items():
        if name.endswith(".jiidm"):
            continue
        try:
            for _, element in iterparse(io.StringIO(text)):
                if id := element.get(f"{_RDF}ID") or element.get(f"{_RDF}about"):
                    found = objects.setdefault(_plain_id(id), CimObject())
                    if not found.defined:
                        found.kind = element.tag.rpartition("}")[2]
                    for child in element:
                        attribute, target = child.tag.rpartition(".")[2], child.get(f"{_RDF}resource")
                        found.defined |= attribute == "name"
                        if attribute in _READ:
                            found.values[attribute] = _plain_id(target) if target else child.text or ""
                    found.defined |= f"{_RDF}ID" in element.attrib
                    element.clear()
        except ParseError as error:
            message = f"not well-formed XML: {str(error).partition(': line')[0]}"
            raise InputError(Problem("unreadable", message, name, error.position[0])) from error
    return objects


def _plain_id(reference: str) -> str:
    return unquote_plus(reference.rpartition("#")[2].removeprefix("urn:uuid:").removeprefix("_"))


def check_profiles(objects: CimObjects, file: str) -> None:
    """Refuse a CGMES model that lacks its equipment or what connects it."""
    terminals = [found.values for found in objects.values() if "ConductingEquipment" in found.values]
    if objects and not any(node in terminal for terminal in terminals for node in _NODES):
        profile = "topology profile (TP)" if terminals else "equipment profile (EQ)"
        message = f"the {profile} is missing; put all profiles of the model in one archive or folder"
        raise InputError(Problem("unreadable", message, file))


def missing_boundary(objects: CimObjects) -> str:
    """A message if the model refers to something that a boundary set would define, and no file does."""
    for attribute in ("BaseVoltage", *_NODES):
        wanted = {found.values[attribute] for found in objects.values() if attribute in found.values}
        if missing := sorted(wanted - objects.keys()):
            return (
                "the boundary set (EQ_BD and TP_BD), which holds the base voltages and the border nodes, is "
                f"missing: no file defines the {attribute} {missing[0]}; put it in the same archive or folder"
            )
    return ""


def account_for_equipment(draft: Draft, objects: CimObjects, handed_on: set[str]) -> None:
    """Take down all equipment, which is whatever has a terminal, and list what pypowsybl did not hand on."""
    terminals = Counter(found.values.get("ConductingEquipment") for found in objects.values())
    for id, found in objects.items():
        if id not in terminals and not found.kind.startswith("DC"):
            continue
        if not found.kind.endswith(("Terminal", "Node", "Island", "Unit")):
            draft.expect(found.kind, [id])
        if id in handed_on or id not in terminals:
            continue
        connects = terminals[id] > 1 or found.kind in _SOURCES
        (draft.lose_route if connects else draft.leave_out)(f"{found.kind} that pypowsybl skips", id)
        if found.kind in _LOADS and math.isfinite(found.number("p")):
            draft.load_mw["listed"] += found.number("p")
