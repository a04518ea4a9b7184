"""Input that a library hands over in a form which is easy to misread. The files are made up."""

import io
import json
import signal
import subprocess
import sys
import warnings
from decimal import Decimal
from pathlib import Path

import geopandas
import numpy as np
import openpyxl
import pandas as pd
import pyarrow.parquet
import pytest
import shapely
from astropy import units
from astropy.io import fits
from astropy.table import MaskedColumn, QTable, Table
from astropy.time import Time
from astropy.utils.masked import Masked
from matplotlib.figure import Figure
from support import ROOT, command

import multiscale_runs as msr

FILES = ROOT / "tests/inputs/files"
LINE = msr.simulate.filament(64, "line", on_curve=40, rng=0)[["x", "y"]]


def test_bounds_in_the_order_of_geopandas_are_named():
    frame = geopandas.read_file(FILES / "utm.gpkg")
    with pytest.warns(msr.DataWarning, match=r"order of GeoPandas.*give \(500002.7\d*, 500997"):
        msr.analyze(frame, window=frame.total_bounds)
    for low in ([10, 40], [40, 10], [10, 15]):  # these boxes hold, lack and cut the points
        points = LINE * 10 + low
        told = pytest.raises((msr.InputError, msr.DataWarning), match="order of GeoPandas")
        with told, warnings.catch_warnings(action="error"):
            msr.analyze(points, window=[*points.min(), *points.max()])


@pytest.mark.filterwarnings("error")
def test_only_a_window_that_is_far_too_large_both_ways_is_warned_of():
    with pytest.warns(msr.DataWarning, match="span little of the window"):
        msr.analyze(LINE, window=(0, 50, 0, 50))
    msr.analyze(LINE * [50, 1], window=(0, 50, 0, 50))


def test_a_window_may_be_of_geopandas_in_any_system():
    frame = geopandas.read_file(FILES / "utm.gpkg")
    halves = [shapely.box(x, 4e6 - 9, x + 520, 4e6 + 1009) for x in (499_990, 500_490)]
    series = geopandas.GeoSeries(halves, crs=frame.crs)
    for window in (series, series.to_frame("geometry"), series.to_crs(4326)):
        bounds = msr.analyze(frame, window=window).window
        assert bounds == pytest.approx((499_990, 501_010, 4e6 - 9, 4e6 + 1009), abs=0.01)
    with pytest.raises(msr.InputError, match="must be a polygon"):
        msr.analyze(frame, window=frame)


@pytest.mark.parametrize("read", [msr.read_points, geopandas.read_file])
def test_metres_are_not_taken_for_degrees_whatever_the_system_claims(read):
    with pytest.warns(msr.DataWarning, match="is geographic, but x and y cannot be"):
        analysis = msr.analyze(read(FILES / "undefined_system.gpkg"))
    msr.export(analysis, "out", classes=[])
    run = json.loads(Path("out/run.geojson").read_text())
    assert "crs" not in run
    assert run["features"][0]["geometry"]["coordinates"][0][0][0] == pytest.approx(5e5, abs=2000)


@pytest.mark.parametrize("name", ["given", "t.fits", "t.ecsv", "quantity.parquet"])
def test_masked_cells_are_missing(name):
    x, y = [0.5, 0.1, 0.8, 0.3], [0.6, 0.7, 0.2, 0.4]
    masks = np.eye(4, dtype=bool)[1:3]
    table = Table({"x": MaskedColumn(x, mask=masks[0]), "y": MaskedColumn(y, mask=masks[1])})
    if name == "quantity.parquet":
        QTable({"x": Masked(x * units.m, masks[0]), "y": Masked(y * units.m, masks[1])}).write(name)
    elif name != "given":
        table.write(name, serialize_method="data_mask")
    with pytest.warns(msr.DataWarning, match="left out 2 of 4 rows"):
        points = msr.read_points(FILES / "masked.parquet" if name == "given" else name)
    assert points.to_numpy().tolist() == [[0.5, 0.6], [0.3, 0.4]]


@pytest.mark.parametrize("read", [pd.read_parquet, pyarrow.parquet.read_table])
def test_masked_cells_are_missing_in_a_table_that_another_library_read(read):
    with pytest.raises(msr.InputError, match="row 1 has nan"):
        msr.analyze(read(FILES / "masked.parquet"))


def test_units_survive_any_name_and_any_description():
    table = Table({"a, b": [1.0, 2], "c: d": [3.0, 4]}, units=["rad", "km / s"])
    table["a, b"].description = "name: z, unit: h"
    table.write("t.parquet")
    assert msr.read_points("t.parquet").attrs["units"] == {"a, b": "rad", "c: d": "km / s"}


@pytest.mark.parametrize("decimal", [None, ","])
def test_a_number_beside_text_stays_that_number(decimal):
    wanted = [[1.234, 2.345], [12.345, 48.125], [3.5, 7]]
    points = msr.read_points(FILES / "one_text_cell.xlsx", decimal=decimal)
    assert points.to_numpy().tolist() == wanted

    point = {"type": "Point", "coordinates": [0, 0]}
    features = [{"geometry": point, "properties": {"v": v}} for v in (48.125, "3,5", 1e-300)]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    read = msr.read_points(io.StringIO(text), extra=["v"], decimal=decimal)
    assert read["v"].tolist() == [48.125, 3.5, 1e-300]

    pd.DataFrame({"x": [Decimal("-48.125")], "y": [1]}).to_parquet("t.parquet")
    assert msr.read_points("t.parquet", decimal=decimal)["x"].tolist() == [-48.125]


def test_a_workbooks_numbers_are_exact_and_may_be_names():
    book, values = openpyxl.Workbook(), np.random.default_rng(0).normal(size=(30, 2)) * 1e5
    for row in [["x", "y", 2.5], *np.c_[values.round(6), values[:, 0]].tolist()]:
        book.active.append(row)
    book.save("t.xlsx")
    assert np.array_equal(msr.read_points("t.xlsx", extra=["2.5"])[["x", "y"]], values.round(6))


def test_a_masked_statistic_is_refused():
    with pytest.raises(msr.InputError, match="one real number, not masked"):
        msr.null_distribution(8, statistic=lambda points: np.ma.masked, n_resamples=1)


def times_in(source):
    seconds = msr.read_points(source)["t"]
    return [str(time)[:16] for time in pd.to_datetime(seconds, unit="s")]


@pytest.mark.parametrize(
    ("cells", "wanted"),
    [
        (FILES / "may.csv", ["2021-05-02 00:00", "2021-01-03 00:00"]),
        (FILES / "afternoon.csv", ["2021-01-13 13:00", "2021-02-03 11:00"]),
        (["02/03/2021 12:00 AM", "13/03/2021 12:30 PM"], ["2021-03-02 00:00", "2021-03-13 12:30"]),
        (["02.03.2021", "04.03.2021 07:15"], ["2021-03-02 00:00", "2021-03-04 07:15"]),
        (["2021-03-02 1:00 PM", "2021-03-04"], ["2021-03-02 13:00", "2021-03-04 00:00"]),
        (["May 2 2021", "3 September 2021 1:00 +02:00"], ["2021-05-02 00:00", "2021-09-02 23:00"]),
    ],
)
def test_no_one_cell_sets_the_form_of_the_times(cells, wanted):
    text = "t,y\n" + "".join(f"{cell},1\n" for cell in cells) if isinstance(cells, list) else None
    assert times_in(io.StringIO(text) if text else cells) == wanted


@pytest.mark.parametrize("cells", [["13/01/2021", "01/13/2021"], ["2021-01-13", "2021-13-01"]])
def test_day_and_month_keep_one_order(cells):
    with pytest.raises(msr.InputError, match=r"line 3.*not a time like the others"):
        times_in(io.StringIO("t,y\n" + "".join(f"{cell},1\n" for cell in cells)))


def test_columns_of_other_kinds():
    wanted = msr.analyze(LINE).longest_run()
    text = np.array(list("ab") * 32, np.dtypes.StringDType())
    assert msr.analyze({"x": LINE.x, "y": LINE.y}).longest_run() == wanted
    assert msr.analyze({"x": LINE.x, "y": LINE.y, "name": text}).longest_run() == wanted
    assert msr.analyze(LINE.to_numpy().astype(np.dtypes.StringDType())).longest_run() == wanted

    times = Time(59_000 + LINE.x.to_numpy(), format="mjd")
    start = (59_000 - 40_587) * 86_400  # MJD 40,587 is 1970
    for table in ({"x": times.tai, "y": LINE.y}, QTable({"x": times, "y": LINE.y.to_numpy()})):
        analysis = msr.analyze(table, window=(*Time([59_000, 59_001], format="mjd"), 0, 1))
        assert (analysis.window, analysis.longest_run()) == ((start, start + 86_400, 0, 1), wanted)


def test_lists_are_categories_of_colour():
    analysis = msr.analyze(LINE)
    run = analysis.longest_run()
    colours = [["a", strip.k % 2] for strip in run]
    ax = msr.view.plot_class(analysis, ax=Figure().subplots(), strips=run, color_by=colours)
    assert {" ['a', 0]", " ['a', 1]"} <= set(ax.get_legend_handles_labels()[1])


@pytest.mark.parametrize("name", ["sip.fits", "tpv_cube.fits", "sip_cube.fits"])
def test_a_distorted_frame_gives_json_alone_with_its_place_on_the_sky(name):
    with fits.open(FILES / name.replace("sip_cube", "sip")) as (unit,):
        fits.writeto(name, unit.data[np.newaxis] if "sip_" in name else unit.data, unit.header)
    done = command("detect", name, "--family", "image", "--length-threshold", 1, "--json")
    sky = np.array(json.loads(done.stdout)["curve_sky"])
    assert np.abs(sky - [unit.header["CRVAL1"], unit.header["CRVAL2"]]).max() < 0.1


@pytest.mark.filterwarnings("error")
def test_a_gpx_track():
    points = msr.read_points(FILES / "ride.gpx")
    assert (points.shape, list(points)) == ((20, 2), ["lon", "lat"])
    assert points.iloc[0].tolist() == [10.0015028, 0.0028265]


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_ctrl_c_while_the_libraries_load_prints_no_traceback():
    script = (
        "import runpy, signal, sys\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "sys.addaudithook(lambda event, about: event == 'import' and about[0] == 'numpy'"
        " and signal.raise_signal(signal.SIGINT))\n"
        "runpy.run_module('multiscale_runs', run_name='__main__')"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (128 + signal.SIGINT, "")
