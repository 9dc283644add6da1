"""A layer of a GeoPackage, shapefile, GeoJSON file or file geodatabase, zipped or not, as cells of text."""

import json
import posixpath
import tempfile
import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pandas as pd
import shapely

from gridrisk.gis.extra import import_extra
from gridrisk.problems import InputError, Problem
from gridrisk.reading.cells import Cells
from gridrisk.reading.layout import clean
from gridrisk.reading.limits import check_shape, unzip
from gridrisk.reading.text import did_you_mean, name_key, quote
from gridrisk.reading.workbooks import cell_text

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SUFFIXES = (".gpkg", ".shp", ".geojson", ".json", ".gdb")
_SIGNATURES = {".gpkg": b"SQLite format 3\x00", ".shp": b"\x00\x00\x27\x0a"}


@dataclass(frozen=True)
class Layer:
    """Features are numbered from 1, and their shapes are WKT under the heading `geometry`."""

    name: str
    cells: Cells
    crs: str
    """Empty if the file names no coordinate system."""


def is_gis_file(name: str) -> bool:
    """Whether the name is that of a GIS file, or of an archive, which is searched for such files."""
    return name.lower().endswith((*_SUFFIXES, ".zip"))


def files_of(path: Path) -> dict[str, Path]:
    """The files that make up one data set, by their paths from its folder."""
    if path.suffix.lower() == ".gdb" and path.is_dir():
        inner = sorted(file for file in path.iterdir() if file.is_file() and file.suffix != ".lock")
        return {f"{path.name}/{file.name}": file for file in inner}
    if path.suffix.lower() == ".shp" and path.is_file():
        beside = sorted(file for file in path.parent.iterdir() if file.stem == path.stem)
        return {file.name: file for file in beside if file.suffix.lower() in SHAPEFILE_PARTS}
    return {path.name: path}


def read_layer(
    files: Mapping[str, bytes], name: str, label: str, layer: str = "", encoding: str = ""
) -> Layer:
    """Read from the data set `name` of a snapshot. `label` is the file's name for messages."""
    pyogrio = import_extra("pyogrio", "a GIS file", label)
    names = [name]
    if name.lower().endswith(".zip"):
        files = unzip(files[name], label)
        names = _data_sets(files)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # GDAL remarks on heights and measures, which are dropped.
        try:
            layers: dict[str, tuple[str, str]] = {}
            for number, each in enumerate(names):
                path = _write_out(files, each, Path(folder) / f"set{number}", label)
                for inner, _ in pyogrio.list_layers(path):
                    title = PurePosixPath(each).stem if inner == f"set{number}" else inner
                    layers[f"{each}/{title}" if title in layers else title] = path, inner
            chosen = _choose(layer, layers, label)
            label += f", layer {chosen}" * (len(layers) > 1)
            return _read(pyogrio, *layers[chosen], chosen, label, encoding)
        except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
            cause = str(error).replace(folder, "").split(";")[0]
            raise InputError(Problem("unreadable", f"is damaged, or no GIS file ({cause})", label)) from None
        except UnicodeDecodeError:
            message = 'its text is not in the encoding that it states; set `encoding`, as in "cp1252"'
            raise InputError(Problem("unreadable", message, label)) from None


def _data_sets(members: Collection[str]) -> list[str]:
    found = {
        posixpath.dirname(name) if posixpath.dirname(name).lower().endswith(".gdb") else name
        for name in members
        if not name.startswith("__MACOSX/")
    }
    return sorted(name for name in found if name.lower().endswith(_SUFFIXES))


def _write_out(files: Mapping[str, bytes], name: str, target: Path, label: str) -> str:
    """Put a data set on disk under a name of our own, and give the path by which GDAL opens it.

    GDAL chooses its driver by content, and some drivers follow links. So the content must fit the suffix.
    """
    stem, suffix = posixpath.splitext(name)
    suffix = suffix.lower()
    path = target.with_suffix(suffix)
    if suffix == ".gdb":
        path.mkdir()
        for inner in (inner for inner in files if posixpath.dirname(inner) == name):
            if (table := posixpath.basename(inner)).replace(".", "").replace("_", "").isalnum():
                (path / table).write_bytes(files[inner])
        return str(path)
    if not files[name].startswith(_SIGNATURES.get(suffix, b"")):
        raise InputError(Problem("unreadable", f"{quote(name)} is damaged, or no {suffix} file", label))
    if suffix == ".shp":
        parts = {each[len(stem) :].lower(): data for each, data in files.items() if each.startswith(stem)}
        if absent := [part for part in SHAPEFILE_PARTS[:3] if part not in parts]:
            message = f"a shapefile is several files, and {quote(stem + absent[0])} is missing"
            raise InputError(Problem("missing-file", message, label))
        for part in parts.keys() & SHAPEFILE_PARTS:
            target.with_suffix(part).write_bytes(parts[part])
        return str(path)
    path.write_bytes(files[name])
    if suffix == ".gpkg":
        return str(path)
    _check_geojson(files[name], label)
    return f"GeoJSON:{path}"


def _check_geojson(data: bytes, label: str) -> None:
    def check_member(member: dict[str, Any]) -> dict[str, Any]:
        for crs in (
            value for key, value in member.items() if key.lower() == "crs" and isinstance(value, dict)
        ):
            if {"link", "url"} & {str(value).lower() for value in crs.values()}:
                message = "its coordinate system is a link, which is not followed; remove it and set `crs`"
                raise InputError(Problem("unknown-crs", message, label))
        features = member.get("features") if member.get("type") == "FeatureCollection" else None
        for number, feature in enumerate(features if isinstance(features, list) else (), 1):
            if not isinstance(feature, dict) or feature.get("type") != "Feature":  # GDAL would skip it.
                raise InputError(Problem("unreadable", 'its "type" must be "Feature"', label, number))
        return {key: value for key, value in member.items() if key.lower() == "type"}

    try:
        json.loads(data, object_hook=check_member)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(Problem("unreadable", f"is not valid GeoJSON ({error})", label)) from None


def _choose(wanted: str, layers: Collection[str], label: str) -> str:
    found = [name for name in layers if name == wanted]
    found = found or [name for name in layers if not wanted or name_key(name) == name_key(wanted)]
    if len(found) == 1:
        return found[0]
    listed = ", ".join(sorted(layers)[:60])
    if not layers:
        message = "holds no GeoPackage, shapefile, GeoJSON file or file geodatabase"
    elif wanted:
        message = f"has no layer {quote(wanted)}{did_you_mean(wanted, layers)} (its layers are {listed})"
    else:
        message = f"has several layers; set `layer` to one of {listed}"
    raise InputError(Problem("unknown-layer", message, label))


def _read(pyogrio: Any, path: str, inner: str, title: str, label: str, encoding: str) -> Layer:
    info = pyogrio.read_info(path, layer=inner, force_feature_count=True, encoding=encoding or None)
    check_shape(info["features"], len(info["fields"]), label)
    meta, keys, binary, fields = pyogrio.raw.read(
        path, layer=inner, encoding=encoding or None, force_2d=True, return_fids=True, datetime_as_string=True
    )
    columns = {name: _texts(values) for name, values in zip(meta["fields"], fields, strict=True)}
    if info["fid_column"]:
        columns.setdefault(info["fid_column"], _texts(keys))
    if binary is not None:
        shapes = shapely.from_wkb(binary, on_invalid="ignore")
        texts = shapely.to_wkt(shapes, rounding_precision=-1)
        columns["geometry"] = np.where(
            shapely.is_missing(shapes) | shapely.is_empty(shapes), "", texts
        ).tolist()
    frame = pd.DataFrame(columns, index=pd.RangeIndex(1, len(keys) + 1), dtype=object)
    crs = meta["crs"] or ""
    return Layer(title, Cells(label, frame), "" if "Undefined" in crs[:40] else crs)


def _texts(values: np.ndarray) -> list[str]:
    if values.dtype == np.float32:  # 4.96, not 4.960000038.
        values = values.astype(str).astype(float)
    return [
        clean(cell)
        if isinstance(cell, str)
        else ""
        if cell != cell or isinstance(cell, bytes)
        else cell_text(cell)
        for cell in values.tolist()
    ]
