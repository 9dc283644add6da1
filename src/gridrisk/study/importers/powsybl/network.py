"""A CGMES or IIDM model as a study: its switchgear and injections here, and its branches in `branches`."""

import math

from gridrisk.study.importers.draft import Draft, Row
from gridrisk.study.importers.powsybl import branches, cgmes
from gridrisk.study.importers.powsybl.files import decode_members, load_network
from gridrisk.study.importers.powsybl.model import Model

_CONTAINERS = ("NETWORK", "SUBSTATION", "VOLTAGE_LEVEL", "BUS")
_EQUIVALENTS = ("EquivalentInjection", "ExternalNetworkInjection")


def read_powsybl(members: dict[str, bytes], file: str, slack_only: bool) -> Draft:
    """Everything keeps its id; names go to the `name` column."""
    texts = decode_members(members)
    objects = cgmes.read_objects(texts)
    cgmes.check_profiles(objects, file)
    network = load_network(texts, objects, file)
    is_cgmes = network.source_format == "CGMES" and bool(objects)
    draft = Draft(format="CGMES" if is_cgmes else "IIDM", slack_only=slack_only)
    model = Model(network, objects, draft)
    _add_switchgear(model)
    branches.add_lines(model)
    branches.add_transformers(model)
    branches.add_boundary_lines(model)
    branches.add_dc_links(model)
    _add_loads(model)
    _add_generators(model)
    elements = network.get_identifiables()["type"]
    aliases = network.get_aliases()
    if is_cgmes:
        draft.carried |= set(
            aliases["alias"][aliases.index.isin({row["imported_from"] for row in draft.equipment})]
        )
        cgmes.account_for_equipment(draft, objects, {*elements.index, *draft.carried})
        if message := cgmes.missing_boundary(objects):
            draft.lose_route(message)
        if not any("p" in found.values for found in objects.values()):
            draft.leave_out("the power of loads and generators: the steady-state profile (SSH) is missing")
    for id, kind in elements.items():
        if kind not in _CONTAINERS and not is_cgmes:
            draft.expect(kind.lower().replace("_", " "), [id])
        if kind.endswith("CONVERTER"):
            draft.lose_route("DC grids and their converters", id)
    return draft


def _add_switchgear(model: Model) -> None:
    for id, busbar in model.read("busbar_sections").items():
        columns = {"name": busbar["name"]} | _never_fails(busbar)
        model.draft.add_equipment(id, "busbar", [model.node(busbar)], id, **columns)
    for id, switch in model.read("switches").items():
        kind = "breaker" if switch["kind"] == "BREAKER" else "disconnector"
        kind = branches.SWITCH_CLASSES.get(model.source_object(id).kind, kind)
        columns = {"name": switch["name"], "normally_open": switch["open"]} | _never_fails(switch)
        model.draft.add_equipment(id, kind, [model.node(switch, "1"), model.node(switch, "2")], id, **columns)


def _never_fails(element: Row) -> Row:
    """A fictitious element only serves the model."""
    return {"failure_rate_per_year": 0} if element["fictitious"] else {}


def _add_loads(model: Model) -> None:
    draft = model.draft
    for id, load in model.read("loads").items():
        draft.add_load(id, model.node(load), load["p0"], id, model.is_attached(load), peak_mvar=load["q0"])
    for id, shunt in model.read("shunt_compensators").items():
        node = model.node(shunt)
        draft.add_shunt(id, node, shunt["b"] * node.voltage_kv**2, id, model.is_attached(shunt))


def _add_generators(model: Model) -> None:
    """pypowsybl makes a generator of every equivalent, even of one that takes power."""
    draft = model.draft
    slack_buses = set(model.network.get_extensions("slackTerminal")["bus_id"]) - {""}
    generators = model.read("generators")
    for id, unit in generators.items():
        node, attached, stated = model.node(unit), model.is_attached(unit), model.source_object(id)
        dispatch_mw, is_equivalent = unit["target_p"], stated.kind in _EQUIVALENTS
        slack = stated.number("referencePriority") > 0 or (
            unit["bus_id"] in slack_buses and not is_equivalent
        )
        if is_equivalent and dispatch_mw < 0 and not slack and len(generators) > 1:
            draft.assume("equivalents that take power are loads", id)
            draft.add_load(id, node, -dispatch_mw, id, attached, peak_mvar=-unit["target_q"])
        elif unit["energy_source"] in ("WIND", "SOLAR") and not slack:
            draft.add_static_generator(id, node, dispatch_mw, id, attached)
        else:
            capacity_mw = unit["max_p"]
            if stated.kind == "EquivalentInjection" and not stated.number("maxP") > 0 and len(generators) > 1:
                capacity_mw = dispatch_mw
                draft.assume("an equivalent with no stated limit can give no more than its set power", id)
            holds_own_bus = unit["voltage_regulator_on"] and unit["regulated_element_id"] in (id, "")
            draft.add_source(
                id,
                node,
                id,
                in_service=attached,
                slack=slack or stated.kind == "ExternalNetworkInjection",
                capacity_mw=capacity_mw,
                dispatch_mw=dispatch_mw,
                voltage_pu=unit["target_v"] / node.voltage_kv if holds_own_bus else math.nan,
            )
    for id, store in model.read("batteries").items():
        draft.add_store(id, model.node(store), store["max_p"], math.nan, id, model.is_attached(store))
