"""Files that are too large, too deep, cut short or corrupt give data or a clear error."""

import gzip
import io
import struct
import warnings
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tifffile
from PIL import Image
from scipy.io import savemat
from support import ROOT, command

import multiscale_runs as msr
from multiscale_runs.io.geographic.geometry import read_polygon

FILES = ROOT / "tests/inputs/files"
POINTS = pd.DataFrame(np.random.default_rng(0).random((20, 2)).round(4), columns=["x", "y"])
PIXELS = np.random.default_rng(0).integers(255, size=(16, 16), dtype="u1")


def written(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def by_astropy(form):
    table = pytest.importorskip("astropy.table").Table.from_pandas(POINTS)
    table.write("table", format=form)
    return Path("table").read_bytes()


def needing(module, make):
    return lambda: pytest.importorskip(module) and make()


TABLES = {
    "csv": lambda: written(POINTS.to_csv),
    "gzip": lambda: gzip.compress(written(POINTS.to_csv), mtime=0),
    "npy": lambda: written(lambda to: np.save(to, POINTS)),
    "mat": lambda: written(lambda to: savemat(to, {"a": POINTS.to_numpy()})),
    "geojson": lambda: b'{"type": "MultiPoint", "coordinates": %a}' % POINTS.to_numpy().tolist(),
    "xlsx": needing("openpyxl", lambda: written(POINTS.to_excel)),
    "fits": lambda: by_astropy("fits"),
    "votable": lambda: by_astropy("votable"),
    "ecsv": lambda: by_astropy("ascii.ecsv"),
    **{
        name: needing("pyogrio", (FILES / name).read_bytes)
        for name in ("sites_wkt.csv", "sites.parquet", "sites.gpkg", "sites_shapefile.zip")
    },
    "xls": needing("xlrd", (FILES / "old_binary_workbook.xls").read_bytes),
}
IMAGES = {
    "png": lambda: written(lambda to: Image.fromarray(PIXELS).save(to, "PNG")),
    "jpeg": lambda: written(lambda to: Image.fromarray(PIXELS).save(to, "JPEG")),
    "tiff": lambda: written(lambda to: tifffile.imwrite(to, PIXELS, compression="zlib")),
    "npy": lambda: written(lambda to: np.save(to, PIXELS)),
    "fits": lambda: written(pytest.importorskip("astropy.io.fits").PrimaryHDU(PIXELS).writeto),
}
POLYGONS = {
    "wkt": needing("shapely", lambda: b"POLYGON ((0 0, 2 0, 0 2, 0 0))"),
    "json": needing(
        "shapely", lambda: b'{"type":"Polygon","coordinates":[[[0,0],[2,0],[0,2],[0,0]]]}'
    ),
}
READERS = {msr.read_points: TABLES, msr.read_image: IMAGES, read_polygon: POLYGONS}


@pytest.mark.parametrize(("read", "name"), [(r, name) for r in READERS for name in READERS[r]])
def test_a_damaged_file_never_ends_in_a_traceback(read, name):
    whole, rng = READERS[read][name](), np.random.default_rng(0)
    warnings.simplefilter("ignore")
    assert read(io.BytesIO(whole)) is not None
    for trial in range(24):
        damaged = np.frombuffer(whole, "u1").copy()
        reach = len(whole) if trial % 2 else min(len(whole), 300)  # headers matter most
        damaged[rng.integers(reach, size=3)] = rng.integers(256, size=3)
        content = damaged.tobytes() if trial % 3 else whole[: rng.integers(reach)]
        with suppress(msr.InputError):
            read(io.BytesIO(content))


def png_of(side):
    """One that only claims its size."""
    header = b"IHDR" + struct.pack(">2I5B", side, side, 8, 0, 0, 0, 0)
    return (
        IMAGES["png"]()[:12] + header + struct.pack(">I", zlib.crc32(header)) + IMAGES["png"]()[33:]
    )


def vast_tiff(to):
    tiles = (zlib.compress(bytes(2048**2), 1),) * 100
    options = {"tile": (2048, 2048), "compression": "zlib"}
    tifffile.imwrite(to, iter(tiles), shape=(20480, 20480), dtype="u1", **options)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: gzip.compress(b"1,2\n" * 10_000_002, 1), "10,000,000 rows"),
        (lambda: png_of(9000), "30,000,000 pixels"),
        (lambda: png_of(90_000), "30,000,000 pixels"),
        (lambda: written(vast_tiff), "30,000,000 pixels"),
        (
            lambda: TABLES["npy"]().replace(b"(20, 2), }" + b" " * 9, b"(20000000000, 2), }"),
            "cut short",
        ),
        (lambda: b'{"type": "Point", "coordinates": ' + b"[" * 100_000, "64 deep"),
    ],
)
def test_a_file_past_a_limit_is_refused(make, message):
    Path("data").write_bytes(make())
    done = command("find", "data")
    assert (done.exit_code, message in done.stderr) == (2, True)


def test_deeply_nested_wkt_is_refused():
    pytest.importorskip("shapely")
    with pytest.raises(msr.InputError, match="64 deep"):
        read_polygon(io.StringIO("GEOMETRYCOLLECTION(" * 100_000 + "POINT(0 0)" + ")" * 100_000))


def test_the_limits_can_be_moved(monkeypatch):
    monkeypatch.setenv("MULTISCALE_RUNS_SIZE_FACTOR", "0.000001")
    with pytest.raises(msr.InputError, match="500 bytes when unpacked"):
        msr.read_points(io.BytesIO(gzip.compress(b"1,2\n" * 200)))


def test_a_stray_cell_in_the_far_corner_of_a_sheet():
    book = pytest.importorskip("openpyxl").Workbook()
    for row in [["x", "y"], *POINTS.to_numpy().tolist()]:
        book.active.append(row)
    book.active["XFD1048576"] = "oops"
    with pytest.warns(msr.DataWarning, match="1 cell far from the table"):
        pd.testing.assert_frame_equal(msr.read_points(io.BytesIO(written(book.save))), POINTS)
