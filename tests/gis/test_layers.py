"""One small network, saved in each GIS format and in several coordinate systems."""

import json
import shutil

import numpy as np
import pytest
import shapely

from gridrisk.problems import InputError
from gridrisk.study import parse_study, read_files, read_study
from tests.study.samples import AS_OF, codes, column

pyogrio = pytest.importorskip("pyogrio")
pyproj = pytest.importorskip("pyproj")

SPANS = ["LINESTRING (9 60, 9.01 60.002, 9.02 60)", "LINESTRING (9.02 60.01, 9.02 60)"]
DRIVERS = {"gpkg": "GPKG", "shp": "ESRI Shapefile", "geojson": "GeoJSON", "gdb": "OpenFileGDB"}


def write_study(folder, suffix, crs="EPSG:4326", mapping=""):
    transformer = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    shapes = shapely.transform(
        shapely.from_wkt(SPANS), lambda xy: np.column_stack(transformer.transform(*xy.T))
    )
    fields = {"name": np.array(["Åsen", "Лінія"], object), "voltage_kv": np.array([13.8, np.nan], np.float32)}
    (folder / "gis").mkdir()
    pyogrio.raw.write(
        str(folder / f"gis/spans.{suffix}"),
        shapely.to_wkb(shapes),
        list(fields.values()),
        list(fields),
        driver=DRIVERS[suffix],
        crs=crs,
        geometry_type="LineString",
        encoding="UTF-8",
    )
    (folder / "load_points.csv").write_text("id,geometry,load_mw\nP,9.02 60.01,1\n")
    (folder / "sources.csv").write_text("id,geometry\nS,9 60\n")
    point_at(folder, f"gis/spans.{suffix}", mapping)
    return folder


def point_at(folder, file, mapping=""):
    text = f'[[tables.equipment]]\nfile = "{file}"\ncolumns.type.value = "line"\n{mapping}'
    (folder / "study.toml").write_text(text)


def refusal(folder):
    with pytest.raises(InputError) as refused:
        read_study(folder)
    return str(refused.value.problems[0])


def assert_is_the_network(study):
    geodesic_km = [
        pyproj.Geod(ellps="WGS84").geometry_length(shapely.from_wkt(span)) / 1000 for span in SPANS
    ]
    assert study.equipment["length_km"].tolist() == pytest.approx(geodesic_km, rel=1e-5)
    assert column(study.equipment, "name") == {"spans-1": "Åsen", "spans-2": "Лінія"}
    assert study.equipment["voltage_kv"][0] == pytest.approx(13.8)


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize(
    ("suffix", "crs"),
    [("gpkg", "EPSG:3857"), ("shp", "EPSG:25832"), ("geojson", "EPSG:4326"), ("gdb", "EPSG:3035")],
)
def test_every_format_gives_the_same_network(tmp_path, suffix, crs, zipped):
    write_study(tmp_path, suffix, crs)
    if zipped:
        shutil.make_archive(tmp_path / "export", "zip", tmp_path, "gis")
        point_at(tmp_path, "export.zip")
    snapshot = read_files(tmp_path)
    shutil.rmtree(tmp_path / "gis")
    study = parse_study(snapshot, AS_OF)
    assert_is_the_network(study)
    assert not study.warnings


def test_a_shapefile_without_its_projection_needs_crs(tmp_path):
    (write_study(tmp_path, "shp", "EPSG:25832") / "gis/spans.prj").unlink()
    assert "does not fit longitude and latitude; set `crs`" in refusal(tmp_path)
    point_at(tmp_path, "gis/spans.shp", 'crs = "EPSG:25832"')
    assert_is_the_network(read_study(tmp_path))
    point_at(tmp_path, "gis/spans.shp", 'crs = "UTM"')
    assert "is not a known coordinate system" in refusal(tmp_path)


def test_degrees_without_a_projection_are_not_assumed_in_silence(tmp_path):
    (write_study(tmp_path, "shp") / "gis/spans.prj").unlink()
    assert codes(read_study(tmp_path)) == ["unknown-crs"]


def test_a_missing_part_of_a_shapefile_is_named(tmp_path):
    (write_study(tmp_path, "shp") / "gis/spans.dbf").unlink()
    assert '"gis/spans.dbf" is missing' in refusal(tmp_path)


def test_an_unknown_layer_is_refused_with_the_layers(tmp_path):
    assert 'did you mean "spans"' in refusal(write_study(tmp_path, "gpkg", mapping='layer = "spens"'))


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
@pytest.mark.parametrize("kept_bytes", [0, 60])
def test_a_damaged_file_is_refused(tmp_path, suffix, kept_bytes):
    path = write_study(tmp_path, suffix) / f"gis/spans.{suffix}"
    path.write_bytes(path.read_bytes()[:kept_bytes])
    assert refusal(tmp_path).startswith(f"gis/spans.{suffix}: ")


def test_a_linked_coordinate_system_is_not_followed(tmp_path):
    path = write_study(tmp_path, "geojson") / "gis/spans.geojson"
    link = {"crs": {"type": "link", "properties": {"href": "spans.prj"}}}
    path.write_text(json.dumps(json.loads(path.read_bytes()) | link))
    assert "is a link, which is not followed" in refusal(tmp_path)


def test_a_feature_that_gdal_would_skip_is_refused(tmp_path):
    path = write_study(tmp_path, "geojson") / "gis/spans.geojson"
    layer = json.loads(path.read_bytes())
    layer["features"][1]["type"] = "feature"
    path.write_text(json.dumps(layer))
    assert refusal(tmp_path) == 'gis/spans.geojson, row 2: its "type" must be "Feature"'
