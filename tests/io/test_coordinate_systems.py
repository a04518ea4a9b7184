"""Points keep their place on Earth, from a geometry to the exported GeoJSON that GDAL opens."""

import io
import json
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import ROOT, command

import multiscale_runs as msr

geopandas = pytest.importorskip("geopandas")
pyogrio = pytest.importorskip("pyogrio")
shapely = pytest.importorskip("shapely")

pytestmark = pytest.mark.filterwarnings("error::multiscale_runs.DataWarning")
FILES = ROOT / "tests/inputs/files"
FIVE = [[10, 50], [11, 52], [12, 51], [13, 54], [14, 53]]
UNIT = msr.simulate.filament(200, "line", on_curve=80, rng=1)[["x", "y"]].to_numpy()
SITES = geopandas.GeoDataFrame(geometry=shapely.points([9, 48.7] + UNIT * [0.07, 0.05]), crs=4326)
UTM = SITES.to_crs(32632)
WITHOUT_A_CODE = "+proj=laea +lat_0=48 +lon_0=8 +datum=WGS84 +units=km"


def places(frame):
    return shapely.get_coordinates(frame.geometry)


def searched(data, **options):
    return msr.analyze(data, **options)._study.cloud.coordinates


@pytest.mark.parametrize("name", ["x", "y"])
def test_an_attribute_does_not_replace_a_coordinate(name):
    cloud = msr.analyze(UTM.assign(**{name: range(200)}))._study.cloud
    np.testing.assert_array_equal(cloud.coordinates, places(UTM))
    assert cloud.rows[f"properties.{name}"].tolist() == list(range(200))


def test_nor_does_it_in_a_file():
    UTM.assign(y=range(200)).to_file("a.gpkg")
    np.testing.assert_array_equal(msr.read_points("a.gpkg"), places(UTM))


@pytest.mark.parametrize("first", [SITES.geometry, SITES.geometry.to_wkt(), UTM.buffer(5)])
def test_the_active_geometry_is_used(first):
    frame = geopandas.GeoDataFrame({"first": first, "active": UTM.geometry}, geometry="active")
    np.testing.assert_array_equal(searched(frame), places(UTM))


def test_columns_from_before_to_crs_are_passed_over_with_a_warning():
    frame = SITES.assign(lon=SITES.geometry.x, lat=SITES.geometry.y)
    np.testing.assert_array_equal(searched(frame), places(SITES))
    with pytest.warns(msr.DataWarning, match="differ from the geometry, which is used"):
        np.testing.assert_array_equal(searched(frame.to_crs(32632)), places(UTM))
    with pytest.warns(msr.DataWarning, match="does not suit the window"):
        in_degrees = searched(frame.to_crs(32632), window=(9, 9.1, 48.7, 48.8))
    np.testing.assert_array_equal(in_degrees, places(SITES))


def test_polygons_leave_the_coordinates_to_their_attributes():
    frame = UTM.assign(x=UNIT[:, 0], y=UNIT[:, 1], geometry=UTM.buffer(5))
    np.testing.assert_array_equal(searched(frame), UNIT)


@pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")
def test_a_catalogue_is_brought_into_the_system_of_the_data():
    shapes = shapely.points([9, 48.7] + np.random.default_rng(0).random((4000, 2)) * [0.07, 0.05])
    randoms = geopandas.GeoDataFrame(geometry=shapes, crs=4326)
    given, converted = (msr.analyze(UTM, background=b) for b in (randoms, randoms.to_crs(32632)))
    pd.testing.assert_frame_equal(given.strips(3), converted.strips(3))


def test_geojson_is_in_the_system_that_it_names():
    points, by_gdal = (
        read(FILES / "utm.geojson") for read in (msr.read_points, pyogrio.read_dataframe)
    )
    assert (list(points), points.attrs["crs"]) == (["x", "y"], "EPSG:32632")
    np.testing.assert_array_equal(points, places(by_gdal))


def geojson(*members):
    """A point for each member `crs`, which stands on the geometry, as PostGIS writes it."""
    shapes = [{"type": "Point", "coordinates": [5e5, 54e5], "crs": each} for each in members]
    features = [{"type": "Feature", "geometry": shape} for shape in shapes]
    return io.StringIO(json.dumps({"type": "FeatureCollection", "features": features}))


def test_the_spellings_of_a_system_agree_and_two_systems_are_refused():
    spellings = [
        {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}},
        {"type": "EPSG", "properties": {"code": 32632}},
        {"type": "link", "properties": {"href": "ref/epsg/32632/proj4/"}},
    ]
    assert msr.read_points(geojson(*spellings)).attrs["crs"] == "EPSG:32632"
    with pytest.raises(msr.InputError, match="mixes the coordinate systems"):
        msr.read_points(geojson(*spellings, "EPSG:32633"))


def assert_on_the_sites(folder):
    """GDAL must put the run on its own points, and the network along it."""
    rows = pd.read_csv(f"{folder}/run-points.csv", encoding="utf-8-sig")["row"]
    run, network = (
        pyogrio.read_dataframe(f"{folder}/{name}.geojson") for name in ("run", "network")
    )
    assert shapely.is_ccw(run.exterior).all()
    strips = run.to_crs(UTM.crs).union_all()
    assert len(rows) > 40
    assert UTM.loc[rows].distance(strips).max() < 2  # metres
    assert network.to_crs(UTM.crs).distance(strips).min() < 2
    assert network.to_crs(UTM.crs).within(UTM.union_all().envelope.buffer(500)).all()


def export(data, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The unit of 'lon' and 'lat' is not the degree")
        msr.export(msr.detect(data, length_threshold=2, **options), "out", classes=[])


# UTM; a system whose northing is first; one in feet; one with heights; degrees; and grads.
@pytest.mark.parametrize(
    "crs",
    [32632, 31467, "+proj=utm +zone=32 +datum=WGS84 +units=ft", 5555, WITHOUT_A_CODE, 4326, 4807],
)
def test_the_export_of_a_geodataframe_lies_on_its_points(crs):
    export(SITES.to_crs(crs))
    assert_on_the_sites("out")


@pytest.mark.parametrize("crs", [4326, 4807])
def test_so_it_does_with_equal_area(crs):
    export(SITES.to_crs(crs), equal_area=True)
    assert_on_the_sites("out")


@pytest.mark.parametrize(
    ("kind", "crs"),
    [("geojson", 32632), ("csv", 32632)]
    + [(kind, crs) for kind in ("gpkg", "shp", "parquet") for crs in (32632, WITHOUT_A_CODE)],
)
def test_the_export_of_a_projected_file_lies_on_its_points(kind, crs):
    frame = SITES.to_crs(crs)
    if kind == "csv":
        pd.DataFrame({"id": "a", "wkt": f"SRID={crs};" + frame.geometry.to_wkt()}).to_csv("a.csv")
    else:
        (frame.to_parquet if kind == "parquet" else frame.to_file)(f"a.{kind}")
    flags = ["--length-threshold", 2, "--class", 3, "--output", "out"]
    assert command("export", f"a.{kind}", *flags).exit_code == 0
    assert_on_the_sites("out")


@pytest.mark.parametrize(("x", "y"), [("y", "x"), ("Y", "X"), ("X", "Y")])
def test_so_it_does_if_the_axes_are_swapped_or_attributes_repeat_them(x, y):
    UTM.assign(Y=UTM.geometry.x, X=UTM.geometry.y).to_file("a.gpkg")  # as surveyors name them
    export(msr.read_points("a.gpkg", x=x, y=y))
    assert_on_the_sites("out")


def test_a_row_without_a_point_does_not_cost_the_system():
    UTM.assign(geometry=UTM.geometry.mask(UTM.index == 5)).to_file("a.geojson")
    with pytest.warns(msr.DataWarning, match="left out 1 of 200"):
        assert msr.read_points("a.geojson").attrs["crs"] == "EPSG:32632"


def test_other_attributes_have_no_coordinate_system():
    UTM.assign(a=UNIT[:, 0], b=UNIT[:, 1]).to_file("a.gpkg")
    export(msr.read_points("a.gpkg", x="a", y="b"))
    assert "crs" not in json.loads(Path("out/run.geojson").read_text())


def test_metres_under_the_names_of_degrees_are_not_wrapped():
    export(pd.DataFrame(places(UTM), columns=["lon", "lat"]))
    run = pyogrio.read_dataframe("out/run.geojson")
    assert run.total_bounds == pytest.approx(UTM.total_bounds, abs=5000)


def test_a_geopackage_keeps_its_time_zone():
    assert msr.read_points(FILES / "time_zones.gpkg", x="t", y="a").t[0] == 1614567600


@pytest.mark.parametrize("zone", [None, "UTC", "America/New_York"])
def test_times_in_any_zone_and_a_missing_one(zone):
    times = pd.Series(pd.to_datetime(["2021-01-01 12:00:00.5", None, "2021-07-01 12:00:00.0"]))
    times = times.dt.tz_localize(zone)
    UTM[:3].assign(t=times, a=[1, 2, 3]).to_file("a.gpkg")
    with pytest.warns(msr.DataWarning, match="left out 1 of 3"):
        points = msr.read_points("a.gpkg", x="t", y="a")
    assert points.t.tolist() == [time.timestamp() for time in times.dropna()]


@pytest.mark.parametrize("name", ["shapefile_in_a_folder.zip", "geoarrow_multipoint.parquet"])
def test_a_zipped_folder_and_geoarrow_multipoints(name):
    points = msr.read_points(FILES / name)
    assert (points.to_numpy().tolist(), points.attrs["crs"]) == (FIVE, "EPSG:4326")


def test_shapefiles_of_one_name_in_two_folders_beside_the_twins_that_macos_adds():
    with zipfile.ZipFile("a.zip", "w") as archive:
        for folder, frame in {"new": UTM, "old": SITES}.items():
            frame.to_file("sites.shp")
            for part in Path().glob("sites.*"):
                archive.write(part, f"survey/{folder}/{part}")
                archive.writestr(f"__MACOSX/survey/{folder}/._{part}", "no data")
    with pytest.warns(msr.DataWarning, match="left out 'old_sites'"):
        np.testing.assert_array_equal(msr.read_points("a.zip"), places(UTM))
    np.testing.assert_array_equal(msr.read_points("a.zip", hdu="old_sites"), places(SITES))


def test_geoarrow_points_with_heights_and_other_shapes():
    UTM.assign(geometry=UTM.force_3d(7)).to_parquet("a.parquet", geometry_encoding="geoarrow")
    points = msr.read_points("a.parquet", extra="z")
    np.testing.assert_array_equal(points, np.c_[places(UTM), np.full(200, 7)])
    UTM.assign(geometry=UTM.buffer(5)).to_parquet("a.parquet", geometry_encoding="geoarrow")
    with pytest.raises(msr.InputError, match="must hold points, but has the geometry 'polygon'"):
        msr.read_points("a.parquet")
