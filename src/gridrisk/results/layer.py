"""A run's assets as a GeoJSON layer, which QGIS and other GIS programs open."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from gridrisk.gis.coordinates import LOCAL
from gridrisk.gis.positions import complete_shapes
from gridrisk.results.run import Run

LAYER_FILE = "results.geojson"
_OF_ASSETS = [
    *("id", "type", "substation", "feeder", "zone", "section"),
    *("rank", "failure_rate_per_year", "risk", "risk_share"),
]
_OF_SECTIONS = ["risk_caused", "customers", "saifi", "saidi_hours"]
_LOCAL_CRS = {"type": "name", "properties": {"name": 'LOCAL_CS["local",UNIT["metre",1]]'}}


def is_local(run: Run) -> bool:
    """Whether the run's geometry lies on a local plane, and not in longitude and latitude."""
    return bool(run.summary["settings"]["reading"].get("crs") == LOCAL)


def drawn_assets(run: Run) -> pd.DataFrame:
    """The rows of `register_equipment` that can be placed, with their `shape` and their results."""
    register, assets = run.tables["register_equipment"], run.tables["assets"]
    if "geometry" not in register or not (register["geometry"] != "").any():
        return pd.DataFrame()
    drawn = register.drop(columns=_OF_ASSETS[2:], errors="ignore").assign(shape=complete_shapes(register))
    return drawn[drawn["shape"].notna()].merge(assets[_OF_ASSETS], on=["id", "type"])


def write_layer(run: Run, folder: Path) -> None:
    """Write each asset with its own figures and those of its section. Without geometry there is no file."""
    drawn = drawn_assets(run)
    if drawn.empty:
        return
    sections = run.tables["sections"].set_index("id")[_OF_SECTIONS]
    sections.loc[sections["customers"] == 0, ["saifi", "saidi_hours"]] = np.nan
    properties = drawn[[*_OF_ASSETS, "normally_open", "length_km"]].join(
        sections.add_prefix("section_"), on="section"
    )
    records = properties.to_json(orient="records", lines=True, double_precision=8).splitlines()
    features = (
        f'{{"type":"Feature","properties":{record},"geometry":{shape}}}'
        for record, shape in zip(records, shapely.to_geojson(drawn["shape"].to_numpy()), strict=True)
    )
    crs = f'"crs":{json.dumps(_LOCAL_CRS)},' * is_local(run)
    text = f'{{"type":"FeatureCollection",{crs}"features":[\n' + ",\n".join(features) + "\n]}\n"
    (folder / LAYER_FILE).write_bytes(text.encode())
