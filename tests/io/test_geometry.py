"""Points in geometry columns and in other libraries' tables; polygons; columns that go unused."""

import gzip
import io
import json
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from support import ROOT, command

import multiscale_runs as msr
from multiscale_runs.io.geographic.geometry import read_polygon

pytestmark = pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")
FILES = ROOT / "tests/inputs/files"
SITES = pd.read_csv(FILES / "sites_truth.csv")
Y_FIRST = pd.DataFrame({"y": SITES.lat, "id": range(60), "x": SITES.lon})


def coordinates(data):
    return msr.analyze(data)._study.cloud.coordinates


@pytest.mark.parametrize("name", ["_wkt.csv", ".parquet", ".gpkg", "_shapefile.zip", ".shp"])
def test_a_geometry_column_in_a_file(name):
    pytest.importorskip("pyogrio")
    with zipfile.ZipFile(FILES / "sites_shapefile.zip") as archive:
        archive.extractall()
    points = msr.read_points(
        next(Path().rglob("*.shp")) if name == ".shp" else FILES / f"sites{name}"
    )
    assert points.to_numpy() == pytest.approx(SITES.to_numpy())
    if name != "_wkt.csv":
        assert (list(points), points.attrs["crs"]) == (["lon", "lat"], "EPSG:4326")


def test_attributes_can_still_be_chosen_and_other_shapes_are_refused():
    pytest.importorskip("shapely")
    assert list(msr.read_points(FILES / "sites_wkt.csv", x="depth", y="size")) == ["depth", "size"]
    text = 'a,b,wkt\n1,2,POINT Z (1 2 3)\n1,2,\n3,4,"MULTIPOINT Z (4 5 6, 7 8 9)"\n'
    with pytest.warns(msr.DataWarning, match="left out 1 of 4 rows"):
        assert msr.read_points(io.StringIO(text), extra=["z"]).z.tolist() == [3, 6, 9]
    with pytest.raises(msr.InputError, match="must hold points, but has 'LINESTRING"):
        msr.read_points(io.StringIO('a,b,wkt\n1,2,"LINESTRING (0 0, 1 1)"\n3,4,POINT (1 2)\n'))


def as_geodataframe(table):
    geopandas = pytest.importorskip("geopandas")
    shapes = geopandas.points_from_xy(table.x, table.y)
    return geopandas.GeoDataFrame({"a": table.id, "b": table.id}, geometry=shapes, crs=4326)


@pytest.mark.parametrize(
    "converted",
    [
        as_geodataframe,
        lambda table: pytest.importorskip("polars").DataFrame(table.to_dict("list")),
        lambda table: pytest.importorskip("polars").LazyFrame(table.to_dict("list")),
        lambda table: pytest.importorskip("pyarrow").Table.from_pandas(table),
        lambda table: pytest.importorskip("astropy.table").Table.from_pandas(table),
        lambda table: pytest.importorskip("xarray").Dataset.from_dataframe(table),
        lambda table: pytest.importorskip("xarray").DataArray(table),
        lambda table: table.to_records(index=False, column_dtypes=">f8"),
        lambda table: table.to_dict("list"),
    ],
)
def test_any_table_is_read_by_the_names_of_its_columns(converted):
    assert coordinates(converted(Y_FIRST)) == pytest.approx(SITES.to_numpy())


def test_a_masked_value_is_not_taken_for_a_number():
    table = pytest.importorskip("astropy.table").Table.from_pandas(Y_FIRST.mask(Y_FIRST.id == 3))
    with pytest.raises(msr.InputError, match="row 3"):
        msr.analyze(table)


@pytest.mark.parametrize(
    ("name", "kind"), [("z", "third coordinate"), ("Count", "weight or a count")]
)
def test_a_column_that_sounds_as_if_it_mattered_is_mentioned(name, kind):
    table = Y_FIRST.assign(**{name: 2})
    table.to_csv("a.csv", index=False)
    for data in (table, msr.read_points("a.csv")):
        with pytest.warns(msr.DataWarning, match=f"'{name}' looks like a {kind}"):
            msr.analyze(data)
    assert command("detect", "a.csv", "--length-threshold", 3).stderr.count(kind) == 1


@pytest.mark.parametrize("header", [True, False])
def test_a_table_of_two_named_rows(header):
    Y_FIRST[["y", "x"]].T.to_csv("a.csv", header=header)
    with pytest.warns(msr.DataWarning, match="transposed"):
        assert msr.read_points("a.csv").to_numpy() == pytest.approx(SITES.to_numpy())
    with pytest.raises(msr.InputError, match="Transpose it"):
        msr.analyze(SITES.T)


@pytest.mark.parametrize(
    "packed", [str.encode, lambda t: t.encode("utf-16"), lambda t: gzip.compress(t.encode())]
)
def test_a_polygon_beside_a_null_geometry(packed):
    pytest.importorskip("shapely")
    triangle = {"type": "Polygon", "coordinates": [[[0, 0], [2, 0], [0, 2], [0, 0]]]}
    features = [{"type": "Feature", "geometry": each} for each in (None, triangle)]
    Path("a").write_bytes(packed(json.dumps({"type": "FeatureCollection", "features": features})))
    assert read_polygon("a").area == 2
