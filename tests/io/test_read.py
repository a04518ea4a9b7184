"""An untidy file gives the same points as the clean one, or a message that names the cause."""

import gzip
import io
import json
import re
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat
from support import ROOT, shared

from multiscale_runs import DataWarning, InputError, read_points

pytestmark = pytest.mark.filterwarnings("error::multiscale_runs.DataWarning")

POINTS = [[1.5, -2.25], [3.0, 4.5], [1250.75, 0.125]]
ROWS = "1.5,-2.25\n3,4.5\n1250.75,0.125\n"
CLEAN = "x,y\n" + ROWS
FRAME = pd.DataFrame(POINTS, columns=["x", "y"])


def read(content, **options):
    return read_points(
        io.BytesIO(content.encode() if isinstance(content, str) else content), **options
    )


def saved(write):
    """The bytes that `write` puts in a file."""
    file = io.BytesIO()
    write(file)
    return file.getvalue()


UNTIDY = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "aligning tabs": "x\ty\n1.5\t\t-2.25\n3\t\t4.5\n1250.75\t0.125\n",
    "spaces": CLEAN.replace(",", "   "),
    "padded": CLEAN.replace(",", " , "),
    "markdown": "| x | y |\n|---|---|\n| 1.5 | -2.25 |\n| 3 | 4.5 |\n| 1250.75 | 0.125 |\n",
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": CLEAN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": 'x,y\n"1,5","-2,25"\n3,"4,5"\n"1250,75","0,125"\n',
    "thousands": CLEAN.replace("1250.75", '"1,250.75"'),
    "thousands with points": "x;y\n1,5;-2,25\n3;4,5\n1.250,75;0,125\n",
    "typeset minus": CLEAN.replace("-", "−"),
    "fortran": CLEAN.replace("1250.75", "1.25075D+03"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "western": ("Relevé à Besançon\n" + CLEAN).encode("cp1252"),
    "japanese": ("観測された地点の一覧\n" + CLEAN).encode("cp932"),
    "title": "Survey 12, of 2020\n\n" + CLEAN,
    "excel hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "comments": '# a 5" lens\n' * 300 + CLEAN + "# the end\n",
    "units": "x,y\nkm,km\n" + ROWS,
    "empty rows": "\nx,y\n\n" + ROWS.replace("\n", "\n,\n"),
    "no header": ROWS,
    "title and no header": "Survey 2020\n" + ROWS,
    "header in a comment": "# y x\n-2.25 1.5\n4.5 3\n0.125 1250.75\n",
    "header with its own separator": "y x\n-2.25,1.5\n4.5,3\n0.125,1250.75\n",
    "cell of two lines": 'x,y,note\n1.5,-2.25,"a,\n# b"\n3,4.5,\n1250.75,0.125,5" pipe\n',
    "pandas without names": pd.DataFrame(POINTS).to_csv(),
    "gzip": gzip.compress(CLEAN.encode()),
    "npy": saved(lambda file: np.save(file, POINTS)),
    "npy, a point per column": saved(lambda file: np.save(file, np.array(POINTS * 2).T)),
    "npy records": saved(lambda file: np.save(file, FRAME[["y", "x"]].to_records(index=False))),
    "mat": saved(lambda file: savemat(file, {"points": POINTS, "n": 3})),
    "mat vectors": saved(lambda file: savemat(file, {"y": FRAME.y.values, "x": FRAME.x.values})),
    "geojson": json.dumps({"type": "MultiPoint", "coordinates": POINTS}),
}


@pytest.mark.parametrize("name", UNTIDY)
def test_an_untidy_file_gives_the_clean_points(name):
    points = read(UNTIDY[name])
    expected = POINTS * 2 if "per column" in name else POINTS
    assert points.to_numpy().tolist() == expected
    assert points.index.tolist() == list(range(len(expected)))
    assert (points.dtypes == np.float64).all()
    assert points.attrs["warnings"] == []


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("x,y\n", "no rows of data"),
        ("# nothing\n", "only comments"),
        ("x\n1\n2\n", "needs two columns of numbers, but has 1"),
        (",x\n1,0.5\n2,0.7\n", "needs two columns of numbers, but has 1"),
        ("x,y\n1,\n2,\n", "every row has a missing or infinite y"),
        (CLEAN + "about 5,1\n", "line 5: column 'x' has 'about 5'"),
        (CLEAN + "2024_01,1\n", "line 5: column 'x' has '2024_01'"),
        ("about 5,1\n" + ROWS, "line 1: column 'col1' has 'about 5'"),
        (CLEAN + CLEAN, "line 5: column 'x' has 'x'"),
        (CLEAN + "7\n", "line 5 has 1 cell"),
        ("x,y\n1,5,2,5\n3,5,4,5\n", "a decimal comma"),
        ('x,y,note\n1,2,"a\n3,4,b\n', "line 2: a quoted cell does not end"),
        ("x;y\n1,5;2.5\n", "mixes decimal marks"),
        ("x\ty\n1,234\t2,345\n", "comma may mark decimals or thousands"),
        ("x;y\n1.234;987\n", "point may mark decimals or thousands"),
        ("when,y\n01/02/2024,1\n03/04/2024,2\n", "the day or the month may come first"),
        ("1.5,2.5,1;2;3\n3.5,4.5,4;5;6\n", "Say which with --separator"),
        ("a,b,c,name\n1,2,3,oak\n", "Those with numbers are a, b, c. Choose two with --x"),
        ("x,y,lon,lat\n1,2,3,4\n", "several pairs of coordinates: x and y, lon and lat"),
        ("x,y,x\n1,2,3\n", "2 columns named 'x'"),
        ("[[1, 2]]", "JSON, but not GeoJSON"),
        ('{"type": "LineString", "coordinates": [[1, 2], [3, 4]]}', "is a LineString"),
        ('{"type": "Point", "coord', "cannot be read as GeoJSON"),
        (UNTIDY["npy"][:-8], "cannot be read as NumPy"),
        (UNTIDY["gzip"][:-8], "cannot be read as gzip"),
        (saved(lambda file: np.save(file, np.ones(4))), "shape (4,)"),
        (saved(lambda file: np.save(file, np.array([[{}, {}]]))), "cannot be read as NumPy"),
        (saved(lambda file: savemat(file, {"x": [1, 2], "y": [1, 2, 3]})), "differ in length"),
        (b"MATLAB 7.3 MAT-file", "-v7"),
        (bytes(range(256)), "neither text nor in a known format"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_a_faulty_file_is_refused_with_the_cause(content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(content)


@pytest.mark.parametrize("separator", [",", ";", " "])
def test_numbers_survive_a_round_trip(separator):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(500, 2)) * 10.0 ** rng.integers(-300, 300, (500, 2))
    text = pd.DataFrame(values, columns=["x", "y"]).to_csv(
        sep=separator, decimal="," if separator == ";" else ".", index=False
    )
    assert np.array_equal(read(text), values)


@pytest.mark.parametrize(
    ("x", "y"),
    [
        ("X", "Y"),
        ("x [m]", "y [m]"),
        ("X_IMAGE", "Y_IMAGE"),
        ("long", "lat"),
        ("Lon_E", "Lat_N"),
        ("Longitude (°E)", "Latitude (°N)"),
        ("decimalLongitude", "decimalLatitude"),
        ("ra_deg", "dec_deg"),
        ("RAJ2000", "DEJ2000"),
        ("RA_ICRS", "DE_ICRS"),
        ("ALPHA_J2000", "DELTA_J2000"),
        ("easting", "northing"),
    ],
)
def test_plain_names_are_picked_in_any_order_and_reported(x, y):
    points = read(f"id,{y},{x},mag\n1,2,3,4\n")
    assert points.to_dict("list") == {x: [3], y: [2]}
    assert f"{x!r} as x and {y!r} as y" in points.attrs["note"]


def test_names_in_a_legacy_code_page_can_be_chosen():
    points = read("Höhe;Länge;n\n1;2;3\n".encode("cp1252"), x="Länge", y="Höhe")
    assert points.to_numpy().tolist() == [[2, 1]]


def test_named_columns_need_no_note():
    points = read("a,b,c\n1,2,3\n", x="c", y="A")
    assert list(points) == ["c", "a"]
    assert "note" not in points.attrs
    with pytest.raises(InputError, match=r"no column 'd'\. It has: a, b, c"):
        read("a,b,c\n1,2,3\n", x="a", y="d")
    with pytest.raises(InputError, match="chosen twice"):
        read("a,b,c\n1,2,3\n", x="a", y="b", extra=["a"])


def test_extra_columns_come_after_the_coordinates():
    assert list(read("z,y,x,t\n1,2,3,4\n", extra=("z", "t"))) == ["x", "y", "z", "t"]
    assert list(read("angle,u,v\n1,2,3\n", extra=("angle",))) == ["u", "v", "angle"]


@pytest.mark.parametrize(
    "content", ["1 2 3\n4 5 6\n", saved(lambda file: np.save(file, [[1, 2, 3], [4, 5, 6]]))]
)
def test_columns_without_names_are_chosen_by_position(content):
    assert read(content, x="col3", y="col1").to_numpy().tolist() == [[3, 1], [6, 4]]
    assert list(read(content, extra=["col3"])) == ["col1", "col2", "col3"]


@pytest.mark.parametrize("cell", ["", "NaN", "NA", "-inf", "1e999", "#DIV/0!", "--"])
def test_incomplete_rows_are_counted_and_the_others_keep_their_labels(cell):
    with pytest.warns(DataWarning, match="left out 2 of 4 rows.*line 2") as caught:
        points = read(f"x,y,note\n{cell},1,a\n2,3,\n4,{cell},b\n5,6,c\n")
    assert points.index.tolist() == [1, 3]
    assert points.attrs["warnings"] == [str(warning.message) for warning in caught]


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        ('"","x","y"\n"7",1,2\n"9",3,4\n', [7, 9]),
        (",u,v\noak,1,2\nelm,3,4\n", ["oak", "elm"]),
        ('"x" "y"\n"1" 1 2\n"2" 3 4\n', [1, 2]),
    ],
)
def test_row_names_are_labels_and_not_coordinates(content, labels):
    points = read(content)
    assert points.index.tolist() == labels
    assert points.to_numpy().tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("content", "message", "rows"),
    [
        (CLEAN + "#7,8\n", "1 comment that could be data", 3),
        ("x,y\nten,six\n" + ROWS, "taken for units", 3),
        ("site,x,y\na,1,2\nb,3,4\nTotal,4,6\n", "marks a summary", 2),
        ("2019,2020\n" + ROWS, "line 1 was read as a point", 4),
    ],
)
def test_a_doubtful_row_is_reported(content, message, rows):
    with pytest.warns(DataWarning, match=message):
        assert len(read(content)) == rows


def test_paths_stdin_and_open_files_agree(monkeypatch):
    path = Path("~points.csv")
    path.write_text(CLEAN)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode("utf-16"))))
    with path.open() as text, path.open("rb") as binary:
        for source in (path, str(path), "-", text, binary):
            assert read_points(source).equals(FRAME)
    with pytest.raises(InputError, match="Cannot open absent"):
        read_points("absent.csv")
    with pytest.raises(InputError, match="not a list"):
        read_points(POINTS)


def test_geojson_features_bring_their_ids_and_properties():
    geometries = {"a": {"type": "Point", "coordinates": [1, 2, 3]}, "b": None}
    features = [
        {"type": "Feature", "id": name, "geometry": geometry, "properties": {"angle": 30}}
        for name, geometry in geometries.items()
    ]
    content = json.dumps({"type": "FeatureCollection", "features": features})
    with pytest.warns(DataWarning, match="left out 1 of 2 rows"):
        points = read(content, extra=["z", "angle"])
    assert points.to_dict("index") == {"a": {"lon": 1, "lat": 2, "z": 3, "angle": 30}}


def test_a_workbook_is_read_from_its_first_sheet_of_numbers():
    pytest.importorskip("openpyxl")
    with pd.ExcelWriter("book.xlsx") as book:
        pd.DataFrame(["Survey of 2020"]).to_excel(book, sheet_name="Cover", index=False)
        FRAME.to_excel(book, sheet_name="May", index=False, startrow=2, startcol=1)
        FRAME.to_excel(book, sheet_name="June")
    with pytest.warns(DataWarning, match="read the sheet 'May', and left out 'Cover', 'June'"):
        assert read_points("book.xlsx").equals(FRAME)


def test_parquet_keeps_its_index():
    pytest.importorskip("pyarrow")
    frame = FRAME.set_axis(["a", "b", "c"])
    frame.assign(when=pd.Timestamp("2020")).to_parquet("points.parquet")
    assert read_points("points.parquet").equals(frame)


@pytest.mark.parametrize("name", ["points.fits", "points.ecsv"])
def test_masked_values_of_a_catalogue_are_missing(name):
    table = pytest.importorskip("astropy.table").Table(
        {"ra": np.ma.array([1, 2, 3], mask=[0, 1, 0]), "dec": [4.5, 5, 6], "flux": np.ones((3, 2))}
    )
    table.write(name)
    with pytest.warns(DataWarning, match="left out 1 of 3 rows"):
        assert read_points(name).to_numpy().tolist() == [[1, 4.5], [3, 6]]


@pytest.mark.parametrize(
    ("content", "module", "extra"),
    [
        (b"PK\x03\x04 xl/workbook.xml", "openpyxl", "xlsx"),
        (b"\xd0\xcf\x11\xe0", "xlrd", "xlsx"),
        (b"<VOTABLE>", "astropy.io.votable", "astro"),
        (b"ra,dec\n12:30:00,-10:00:00\n", "astropy.coordinates", "astro"),
        (b"PAR1\x15", "pyarrow", "parquet"),
        (b"SIMPLE  =", "astropy.io.fits", "astro"),
        (b"# %ECSV 1.0\n", "astropy.table", "astro"),
    ],
)
def test_a_missing_extra_is_named(content, module, extra, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=f"extra '{extra}'"):
        read(content)


def test_importing_the_package_loads_no_library_for_a_format():
    # pandas itself loads pyarrow, and SciPy loads charset-normalizer through numpy.f2py.
    script = (
        "import sys, pandas, scipy.special; before = set(sys.modules);"
        "import multiscale_runs, multiscale_runs.io.images.image; print(*set(sys.modules) - before)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    libraries = {
        "astropy",
        "openpyxl",
        "pyarrow",
        "PIL",
        "tifffile",
        "charset_normalizer",
        "scipy.io",
    }
    assert not libraries & set(loaded)


@pytest.mark.parametrize(
    "folder",
    [
        *("dat", "ecsv", "fits_table", "r_writecsv", "skyserver"),
        *("usgs_csv", "usgs_geojson", "vizier", "xlsx"),
    ],
)
def test_public_files_read_as_their_sources_say(folder):
    source = " ".join(shared(f"files/{folder}/SOURCE.txt").read_text().split())
    path = shared(f"files/{folder}/{re.search('File: (.+?),', source)[1]}")
    rows, complete = map(int, re.search(r"(\d+) rows, (\d+) with all", source).groups())
    ranges = re.findall(r'"([^"]+)" from (\S+) to (-?[\d.]*\d)', source)
    names = [name for name, _, _ in ranges]
    chosen = {"x": names[0], "y": names[1]} if folder == "xlsx" else {}  # it has three pairs

    with pytest.warns(DataWarning) if rows > complete else nullcontext():
        points = read_points(path, extra=names[2:], **chosen)
    assert (list(points), len(points)) == (names, complete)
    for name, *ends in ranges:
        assert [points[name].min(), points[name].max()] == pytest.approx(
            [float(end) for end in ends], rel=1e-6
        )
    assert len(points.attrs["warnings"]) == (rows > complete)
    assert all(f"{rows - complete} of {rows} rows" in text for text in points.attrs["warnings"])


def test_public_data_sets_read_as_pandas_reads_them():
    paths = sorted(shared("data").glob("*/*.csv"))
    assert paths
    for path in paths:
        points = read_points(path)
        expected = pd.read_csv(path, dtype=str)[list(points)].map(float)
        assert points.equals(expected), path


@pytest.mark.parametrize(("suffix", "library"), [("xlsx", "openpyxl"), ("xls", "xlrd")])
def test_the_tab_of_a_chart_counts_among_the_sheets(suffix, library):
    pytest.importorskip(library)
    path = ROOT / f"tests/inputs/files/chart_tab.{suffix}"
    assert read_points(path, sheet=2).x.tolist() == [9, 8]
    with pytest.raises(InputError, match="no sheet 1 with data"):
        read_points(path, sheet=1)
