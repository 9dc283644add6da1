"""RTS-GMLC as a study whose branches fail, and as a pandapower network with the same dispatch."""

import numpy as np
import pandas as pd

from gridrisk.supply.capacity.contingencies.cases import pack
from gridrisk.supply.outages import incidence
from tests.supply.capacity.reference import study_of


def rts_study(folder, load_scale=1.0):
    branch, bus, gen = (pd.read_csv(folder / f"{name}.csv") for name in ("branch", "bus", "gen"))
    bus, gen = bus[bus["MW Load"] > 0], gen[gen["PMax MW"] > 0]
    equipment = {
        "id": branch["UID"],
        "type": "line",
        "from_node": branch["From Bus"],
        "to_node": branch["To Bus"],
    }
    equipment |= {"rating_mva": branch["Cont Rating"], "reactance_pu": branch["X"]}
    equipment |= {"failure_rate_per_year": branch["Perm OutRate"], "repair_hours": branch["Duration"]}
    peak_mw = bus["MW Load"] * load_scale
    loads = {"id": bus["Bus Name"], "node": bus["Bus ID"], "peak_mw": peak_mw, "load_mw": 0.65 * peak_mw}
    sources = {"id": gen["GEN UID"], "node": gen["Bus ID"], "capacity_mw": gen["PMax MW"]}
    sources["dispatch_mw"] = gen["MW Inj"] * peak_mw.sum() / gen["MW Inj"].sum()
    sources["dispatch_mw"] = np.minimum(sources["dispatch_mw"], sources["capacity_mw"])
    return study_of(equipment, loads, sources)


def pandapower_network(study):
    """On a base of 10 kV and 100 MVA an ohm is one per unit. The sources' dispatch must meet the load."""
    import pandapower as pp

    net, lines = pp.create_empty_network(sn_mva=100), study.equipment
    nodes = pd.Index(np.unique(lines[["from_node", "to_node"]]))
    pp.create_buses(net, len(nodes), 10)
    ends = [nodes.get_indexer(lines[end]) for end in ("from_node", "to_node")]
    pp.create_lines_from_parameters(net, *ends, 1, 0, lines["reactance_pu"].to_numpy(), 0, 1)
    pp.create_loads(
        net, nodes.get_indexer(study.load_points["node"]), study.load_points["peak_mw"].to_numpy()
    )
    pp.create_sgens(net, nodes.get_indexer(study.sources["node"]), study.sources["dispatch_mw"].to_numpy())
    pp.create_ext_grid(net, 0)
    return net


def pandapower_flows(net, study, failed):
    """MW by branch id, or None if the outage splits the network, which pandapower does not redispatch."""
    import pandapower as pp

    net.line["in_service"] = ~study.equipment["id"].isin(failed)
    pp.rundcpp(net)
    if net.res_bus["va_degree"].isna().any():
        return None
    return pd.Series(net.res_line["p_from_mw"].abs().to_numpy(), study.equipment["id"])


def states_of(circuit, study, outages):
    """The states in which these sets of branches are out."""
    rows = pd.Index(study.equipment["id"]).get_indexer([name for failed in outages for name in failed])
    owners = np.repeat(np.arange(len(outages)), [len(failed) for failed in outages])
    removed = incidence(owners, rows, len(outages), len(study.equipment)) @ circuit.row_edges
    nothing = incidence(rows[:0], rows[:0], len(outages), 1)
    return pack(removed, nothing, nothing, nothing)
