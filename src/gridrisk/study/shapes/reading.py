"""The `geometry` of one file, in the study's coordinates."""

import posixpath

import numpy as np
import shapely

from gridrisk.gis.coordinates import LOCAL, off_the_globe, parse_shapes, shape_texts, to_degrees
from gridrisk.problems import InputError, Problem, warning
from gridrisk.reading.text import quote
from gridrisk.study.table import Table, report


def convert_geometry(table: Table, crs: str, study_crs: str, is_layer: bool) -> list[Problem]:
    """Rewrite the table's shapes from the system `crs`. A shape that cannot be used is emptied."""
    texts = table["geometry"]
    if not (texts != "").any():
        return []
    file = table["file"][0]
    if (crs == LOCAL) != (study_crs == LOCAL):
        message = f'`crs = "{LOCAL}"` belongs under [reading], and no file may then have another system'
        raise InputError(Problem("mixed-crs", message, file))
    shapes = parse_shapes(texts)

    def unreadable(at: int) -> str:
        return f"{quote(texts[at])} is no point, line or polygon in WKT, and is ignored"

    broken = shapely.is_missing(shapes) & (texts != "")
    problems = report(table, broken, "bad-geometry", "geometry", unreadable, "warning")
    if crs != LOCAL:
        shapes = to_degrees(shapes, crs, file)
        if (outside := off_the_globe(shapes)).any():
            system = "its coordinate system" if crs else "longitude and latitude"
            remedy = f'set `crs`, as in "EPSG:25832" or "{LOCAL}"'
            message = f"{quote(texts[outside][0])} does not fit {system}; {remedy}"
            problem = Problem("unknown-crs", message, file, int(table["row"][outside][0]), "geometry")
            if is_layer or crs:
                raise InputError(problem)
            problems.append(warning(problem.code, f"{message}; until then the column is ignored", file))
            shapes[:] = None
        elif is_layer and not crs:
            message = (
                "names no coordinate system, and is read as longitude and latitude; set `crs` to confirm"
            )
            problems.append(warning("unknown-crs", message, file))
    table["geometry"] = shape_texts(shapes)
    return problems


def number_features(table: Table, layer: str) -> None:
    """Give each row that has a shape but no id the name of its layer or file, and its number."""
    unnamed = np.flatnonzero((table["id"] == "") & (table["geometry"] != ""))
    for at in unnamed.tolist():
        name = layer or posixpath.splitext(posixpath.basename(table["file"][at]))[0]
        table["id"][at] = f"{name}-{table['row'][at]}"
