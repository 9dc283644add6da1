"""The network's geometry as two tables for the page, in metres from its middle. `static/map/` draws them."""

import numpy as np
import pandas as pd
import shapely

from gridrisk.gis.coordinates import Plane
from gridrisk.gis.positions import is_linear, locate_nodes
from gridrisk.results import Run
from gridrisk.results.layer import drawn_assets, is_local
from gridrisk.study.columns import SWITCH_TYPES

_COLUMNS = ["id", "symbol", "feeder", "zone", "section", "risk_share"]
_TOLERANCE_M = 0.2


def map_tables(run: Run) -> dict[str, pd.DataFrame]:
    """`map_items` has a row for each line or symbol, whose `points` follow each other in `map_points`."""
    drawn = drawn_assets(run)
    if drawn.empty:
        return {}
    nodes = locate_nodes(drawn[["from_node", "to_node"]].to_numpy(object), drawn["shape"].to_numpy())
    parts = [_lines(drawn), _devices(drawn), *_end_switches(drawn, nodes), _substations(run, nodes)]
    items = pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
    items = items.reindex(columns=[*_COLUMNS, "shape"])
    shapes = items.pop("shape").to_numpy()
    plane = Plane.around(shapely.get_coordinates(shapes), is_local(run))
    shapes = shapely.simplify(shapely.transform(shapes, plane.to_metres), _TOLERANCE_M)
    points = shapely.get_coordinates(shapes)
    return {
        "map_items": items.assign(points=shapely.get_num_coordinates(shapes)),
        "map_points": pd.DataFrame(points - points[:1], columns=["east_m", "north_m"]),
    }


def _lines(drawn: pd.DataFrame) -> pd.DataFrame:
    linear = drawn[is_linear(drawn["shape"].to_numpy())]
    parts, row = shapely.get_parts(linear["shape"].to_numpy(), return_index=True)
    return linear.take(row)[drawn.columns.intersection(_COLUMNS)].assign(symbol="line", shape=parts)


def _devices(drawn: pd.DataFrame) -> pd.DataFrame:
    devices = drawn[drawn["type"].isin([*SWITCH_TYPES, "transformer", "other"]) | drawn["normally_open"]]
    symbols = np.where(devices["normally_open"], "open", _symbols(devices["type"], devices["recloses"]))
    centres = shapely.centroid(devices["shape"].to_numpy())
    return devices[drawn.columns.intersection(_COLUMNS)].assign(symbol=symbols, shape=centres)


def _end_switches(drawn: pd.DataFrame, nodes: pd.DataFrame) -> list[pd.DataFrame]:
    """The closed switches that are columns of a line."""
    found = []
    for end in ("from", "to"):
        lines = drawn[
            (drawn[f"{end}_switch"] != "") & (drawn["type"] != "transformer") & ~drawn["normally_open"]
        ]
        lines = lines[lines[f"{end}_node"].isin(nodes.index)]
        points = shapely.points(nodes.loc[lines[f"{end}_node"]].to_numpy())
        symbols = _symbols(lines[f"{end}_switch"], lines["recloses"])
        found.append(lines[drawn.columns.intersection(_COLUMNS)].assign(symbol=symbols, shape=points))
    return found


def _symbols(types: pd.Series, recloses: pd.Series) -> np.ndarray:
    return np.where((types == "breaker") & recloses, "recloser", types)


def _substations(run: Run, nodes: pd.DataFrame) -> pd.DataFrame:
    """At its own coordinates, else at its first source, else at its first feeder's breaker."""
    places = [run.tables["register_sources"][["substation", "node"]]]
    heads = run.tables["register_equipment"].merge(
        run.tables["feeders"]["device"], left_on="id", right_on="device"
    )
    places.append(heads[["substation", "from_node"]].rename(columns={"from_node": "node"}))
    found = pd.concat(places).join(nodes, on="node").dropna().drop_duplicates("substation")
    positions = found.set_index("substation")[["x", "y"]]
    if not is_local(run):
        own = run.tables["substations"].set_index("id")[["longitude", "latitude"]].dropna()
        positions = own.set_axis(["x", "y"], axis=1).combine_first(positions)
    points = shapely.points(positions.to_numpy(float))
    return pd.DataFrame({"id": positions.index, "symbol": "substation", "shape": points})
