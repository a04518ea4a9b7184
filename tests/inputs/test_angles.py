"""Angles are read in the unit that their column states. astropy does the sums to compare with."""

import io

import numpy as np
import pandas as pd
import pytest
from support import ROOT

import multiscale_runs as msr
from multiscale_runs.cli.files import _read_data
from multiscale_runs.io.source import load

units = pytest.importorskip("astropy.units")
tables = pytest.importorskip("astropy.table")

pytestmark = pytest.mark.filterwarnings("error::multiscale_runs.DataWarning")
DEGREES = [150, 20] + 10 * np.random.default_rng(0).random((60, 2))
DIRECTIONS = np.random.default_rng(1).uniform(0, 180, 60)


def sky(ra_unit, dec_unit, places=DEGREES, kind=tables.Table):
    ra, dec = places.T * units.deg
    return kind({"ra": ra.to(ra_unit), "dec": dec.to(dec_unit)})


def on_the_sphere(data):
    return msr.analyze(data, equal_area=True)._study.cloud.coordinates


def test_radians_in_a_fits_file():
    places = on_the_sphere(msr.read_points(ROOT / "tests/inputs/files/radians.fits"))
    assert [*places.min(axis=0), *places.max(axis=0)] == pytest.approx([10, 50, 14, 54])


@pytest.mark.parametrize("kind", [tables.Table, tables.QTable])
@pytest.mark.parametrize(
    "stated", [("hourangle", "deg"), ("rad", "rad"), ("arcmin", "arcsec"), ("mas", "mrad")]
)
def test_an_astropy_table(kind, stated):
    assert on_the_sphere(sky(*stated, kind=kind)) == pytest.approx(DEGREES)


@pytest.mark.parametrize(
    ("form", "unit"),
    [("fits", "rad"), ("votable", "rad"), ("ascii.ecsv", "hourangle"), ("parquet", "hourangle")],
)
def test_a_file_that_astropy_wrote(form, unit):
    pytest.importorskip("pyarrow")
    sky(unit, "rad").write("a", format=form)
    assert on_the_sphere(msr.read_points("a")) == pytest.approx(DEGREES)


@pytest.mark.parametrize("header", ["RA [h],Dec [deg]", "ra_hours,dec", "ra,dec\n[h],[deg]"])
def test_a_unit_in_the_header_of_text(header):
    rows = pd.DataFrame(DEGREES / [15, 1]).to_csv(header=False, index=False)
    assert on_the_sphere(msr.read_points(io.StringIO(f"{header}\n{rows}"))) == pytest.approx(
        DEGREES
    )


def test_sexagesimal_hours_are_converted_once():
    points = msr.read_points(io.StringIO("RA [h],Dec\n01:00:00,10:00:00\n01:30:00,20:30:00\n"))
    assert on_the_sphere(points) == pytest.approx(np.array([[15, 10], [22.5, 20.5]]))


def test_a_quantity_and_xarray():
    assert on_the_sphere(np.radians(DEGREES) * units.rad) == pytest.approx(DEGREES)
    ra, dec = (("row", column, {"units": "radians"}) for column in np.radians(DEGREES).T)
    data = pytest.importorskip("xarray").Dataset({"ra": ra, "dec": dec})
    assert on_the_sphere(data) == pytest.approx(DEGREES)


def test_without_equal_area_the_unit_stays_and_is_mentioned():
    with pytest.warns(msr.DataWarning, match="The unit of 'ra' is not the degree"):
        cloud = msr.analyze(sky("hourangle", "deg"))._study.cloud
    assert cloud.coordinates == pytest.approx(DEGREES / [15, 1])


def test_a_unit_that_outlived_a_conversion_by_hand():
    table = tables.Table(DEGREES, names=["ra", "dec"], units=["rad", "rad"])
    with pytest.warns(msr.DataWarning, match="degrees are assumed"):
        assert on_the_sphere(table) == pytest.approx(DEGREES)


@pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")
def test_a_catalogue_has_its_own_units():
    randoms = [150, 20] + 10 * np.random.default_rng(2).random((4000, 2))
    plain, stated = (
        msr.analyze(DEGREES, equal_area=True, background=each).strips(3)
        for each in (randoms, sky("hourangle", "rad", randoms))
    )
    pd.testing.assert_frame_equal(plain, stated)


@pytest.mark.parametrize("flag", [False, True])
def test_directions_in_degrees_are_converted_once(flag):
    table = tables.Table({"x": DEGREES[:, 0], "y": DEGREES[:, 1], "angle": DIRECTIONS * units.deg})
    table.write("a.fits")
    columns = {"x": None, "y": None, "hdu": None}
    points = _read_data(load("a.fits"), "oriented", (), "angle", flag, None, None, **columns)
    marks = msr.analyze(points, family="oriented")._study.cloud.marks
    assert marks[:, 0] == pytest.approx(np.radians(DIRECTIONS))
