"""Files of the kinds that people have, each beside a near twin that must be read otherwise."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tifffile
from support import ROOT, command

import multiscale_runs as msr
from multiscale_runs.io.spreadsheets import bulk, layout

pytestmark = pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")
FOLDER = ROOT / "tests/inputs/files"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())
ROWS = "".join(f"p{i},{i + 0.5},{(i * 7) % 10 + 0.25}\n" for i in range(10))


def read(text, **options):
    return msr.read_points(io.StringIO(text), **options)


def printed(*arguments):
    done = command("detect", *arguments, "--length-threshold", 3, "--json")
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("name", EXPECTED)
def test_each_file_has_its_right_reading(name):
    flags, wanted = EXPECTED[name]["flags"], EXPECTED[name]["expect"]
    if "shape" in wanted:
        image = msr.read_image(FOLDER / name)
        assert list(image.shape) == wanted["shape"]
        assert image.sum() == pytest.approx(wanted["pixel_sum"], rel=0.005 * ("jpg" in name))
        if not flags:
            assert "--family image" in command("detect", FOLDER / name).stderr
        return
    if "strike" in name:
        assert "compass" in " ".join(printed(FOLDER / name, *flags)["warnings"])
        flags = [*flags, "--compass"]
    result = printed(FOLDER / name, *flags)
    x = [pd.Timestamp(end).timestamp() if isinstance(end, str) else end for end in wanted["x"]]
    assert result["window"] == pytest.approx([*x, *wanted["y"]], abs=1e-6)
    for key in {"n", "statistic", "reject"} & set(wanted):
        assert result[key] == wanted[key]
    if name.startswith(("summary", "missing", "tnull")):
        assert any("left out" in text for text in result["warnings"])


@pytest.mark.parametrize(
    ("last", "n"),
    [
        ("Max,3.5,4.25\n", 11),
        ("Max,9.5,9.25\n", 10),
        ("SD,3.03,3.03\nMax,9.5,9.25\n", 10),
        ("SD,7.5,1.25\nSE,2.5,8\n", 12),
        ("Max,3.5,4.25\n\nMean:,4.9,4.7\nStd. dev.,2.9,2.9\nn,11,11\n", 11),
        ("q,-9999,4\nr,3,1e30\n", 10),
        ("q,-999,4\nr,-1200.5,3\n", 12),
        ("q,-998,4\n", 11),
    ],
)
def test_summaries_and_codes_go_but_their_likes_stay(last, n):
    points = read("name,x,y\n" + ROWS + last)
    assert (len(points), bool(points.attrs["warnings"])) == (n, n < 10 + last.count(",") // 2)


@pytest.mark.parametrize(
    ("text", "options", "point"),
    [
        ("Title\nid;ra;dec\na;12 30 36;-00 30 00\n", {}, [187.65, -0.5]),
        ("id ra dec mag\na 12 30 36.0 -00 30 00 3.5\n", {}, [187.65, -0.5]),
        ("RAJ2000\tDEJ2000\n12h30m36s\t−0°30′00″\n", {}, [187.65, -0.5]),
        ("12:30:36 -00:30:00\n", {}, [187.65, -0.5]),
        ("ra,dec\n187:39:00,12:30\n", {}, [187.65, 12.5]),
        ("lat,lon\n12:30:36,10:30:00\n", {}, [10.5, 12.51]),
        ("lat;lon\n48°51'36\"N;W 2°15'\n", {}, [-2.25, 48.86]),
        ("lat,lon\n48.5S,2.25°E\n", {}, [2.25, -48.5]),
        ("depth,t\n3,1970-01-02 01:00:00+01:00\n", {}, [86400, 3]),
        ("t;y\n13.01.1970 00:00;3,5\n", {}, [12 * 86400, 3.5]),
        ("t,y\n1/13/1970,3\n", {}, [12 * 86400, 3]),
        ("t,y\n2 Jan 1970,3\n", {}, [86400, 3]),
        ("x;y\n511.896;4.105.719\n", {}, [511896, 4105719]),
        ("x;y\n511'896;4 105 719\n", {}, [511896, 4105719]),
        ('x,y\n"511,896",12.5\n', {}, [511896, 12.5]),
        ("x\ty\n1,234\t2,345\n", {"decimal": "."}, [1234, 2345]),
        ("x\ty\n1,234\t2,345\n", {"decimal": ","}, [1.234, 2.345]),
        ("x;y;l\n1,5;2,5;1|2|3\n", {}, [1.5, 2.5]),
        ("x y l\n1.5 2.5 1;2;3;4\n", {}, [1.5, 2.5]),
        ('1.5,2.5,"1;2;3;4"\n', {}, [1.5, 2.5]),
        ("1.5,2.5,1;2;3\n", {"separator": ","}, [1.5, 2.5]),
        ("x~y\n1.5~2.5\n", {"separator": "~"}, [1.5, 2.5]),
        ('x,y,w\n1.5,2.5,"' + "1;2;3\n" * 50_000 + '"\n', {}, [1.5, 2.5]),
        ("y,2,4,6,8\nx,1,3,5,7\n", {}, [1, 2]),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_spellings(text, options, point):
    assert read(text, **options).iloc[0].tolist() == pytest.approx(point)


@pytest.mark.parametrize("form", ["tabledata", "binary", "binary2"])
def test_votable(form):
    table = pytest.importorskip("astropy.table").Table(
        {"dec": np.ma.array([4.5, 5, 6], mask=[0, 1, 0]), "ra": [1.0, 2, 3], "id": ["a", "b", "c"]}
    )
    table.write("sky.xml", format="votable", tabledata_format=form)
    assert msr.read_points("sky.xml").to_numpy().tolist() == [[1, 4.5], [3, 6]]


def test_fits_tables_and_their_nulls():
    fits = pytest.importorskip("astropy.io.fits")

    def table(kind, name, x, **more):
        columns = [fits.Column(axis, array=np.array(x), **more) for axis in "XY"]
        return kind.from_columns(columns, name=name)

    text = table(fits.TableHDU, "TEXT", [1, -7, 3], format="I5")
    unsigned = table(fits.BinTableHDU, "UNSIGNED", [32767, 65535, 5], format="I", bzero=32768)
    units = [fits.PrimaryHDU(), table(fits.BinTableHDU, "EMPTY", [], format="E"), text, unsigned]
    fits.HDUList(units).writeto("made.fits")
    content = Path("made.fits").read_bytes()
    for name, null in [(b"TEXT    ", b"-7"), (b"UNSIGNED", b"32767")]:
        end = content.index(b"END".ljust(80), content.index(name))
        cards = (b"TNULL1  = " + null.rjust(20)).ljust(80) + b"END".ljust(80)
        content = content[:end] + cards + content[end + 160 :]
    assert msr.read_points(io.BytesIO(content))["X"].tolist() == [1, 3]
    for hdu in (3, "3", "unsigned"):
        assert msr.read_points(io.BytesIO(content), hdu=hdu)["X"].tolist() == [32767, 5]
    with pytest.raises(msr.InputError, match=r"Choose from 2 \(TEXT\), 3 \(UNSIGNED\)"):
        msr.read_points(io.BytesIO(content), hdu=9)


def test_a_sheet_and_an_image_can_be_chosen_and_every_warning_is_in_the_json():
    fits = pytest.importorskip("astropy.io.fits")
    with pd.ExcelWriter("book.xlsx") as book:
        for name, n in [("May", 5), ("June", 7)]:
            msr.simulate.uniform(n, rng=0).to_excel(book, sheet_name=name)
    assert [printed("book.xlsx", "--sheet", sheet)["n"] for sheet in ("June", 1)] == [7, 5]
    images = [msr.simulate.image((20, side), amplitude=0, rng=0) for side in (20, 30)]
    fits.HDUList([fits.PrimaryHDU(images[0]), fits.ImageHDU(images[1], name="B")]).writeto("a.fits")
    assert "left out 'B'" in printed("a.fits", "--family", "image")["warnings"][-1]
    assert printed("a.fits", "--family", "image", "--hdu", "B")["n"] == 600
    assert "--sheet is for" in command("detect", "a.fits", "--sheet", 1).stderr


@pytest.mark.parametrize("dtype", ["u1", "i1", "u2", "i2", "u4", "f4", "f8"])
@pytest.mark.parametrize("compression", [None, "zlib", "lzw"])
def test_big_endian_tiffs(dtype, compression):
    pixels = (np.arange(12).reshape(3, 4) * 9 - 20 * (dtype[0] != "u")).astype(dtype)
    tifffile.imwrite("a.tif", pixels, byteorder=">", compression=compression)
    np.testing.assert_array_equal(msr.read_image("a.tif"), pixels)


@pytest.mark.parametrize("mode", ["RGB", "RGBA", "P", "LA", "CMYK", "1"])
def test_colour_tiffs_agree_with_pillow(mode):
    from PIL import Image

    picture = Image.fromarray(np.random.default_rng(0).integers(1, 256, (5, 6, 3), "u1"))
    picture.convert(mode).save("a.tif")
    wanted = np.asarray(Image.open("a.tif").convert("RGB")).mean(axis=2) / (
        255 if mode == "1" else 1
    )
    np.testing.assert_allclose(msr.read_image("a.tif"), wanted, atol=1)


def test_a_dataframe_is_understood_as_a_file_is():
    frame = pd.read_csv(FOLDER / "lat_before_lon.csv")
    with pytest.warns(msr.DataWarning, match="'lon' is taken as x"):
        assert msr.analyze(frame).window == tuple(printed(FOLDER / "lat_before_lon.csv")["window"])
    with pytest.warns(msr.DataWarning, match="'lat' is taken as x"):  # as its window says
        msr.analyze(frame, window=(45, 47, 10, 14))
    with pytest.warns(msr.DataWarning, match="-9999"):
        msr.analyze(pd.read_csv(FOLDER / "missing_as_minus_9999.csv"))


def test_times_come_back_as_times():
    path, week = FOLDER / "iso_timestamps.csv", ["2021-03-01", "2021-03-11", 0, 30]
    for points in (msr.read_points(path), pd.read_csv(path, parse_dates=["time"])):
        result = msr.detect(points, window=week, length_threshold=3)
        assert "time from 2021-03-01T00:00Z to 2021-03-11T00:00Z" in " ".join(str(result).split())
        assert "2021-03-05" in [
            t.get_text() for t in msr.view.plot_result(result).get_xticklabels()
        ]
    assert printed(path, "--window", *week)["window"] == list(result.window)


def written(points, rng):
    """The points as text, in a random mixture of conventions."""

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    separator, decimal = pick(",", ";", "\t", " ", "|"), pick(".", ".", ",")
    thousands = pick("", "", ".,"[decimal == "."], "'")
    if np.all(points % 1 == 0) and points.max() < 1e6 and thousands == ".,"[separator == ";"]:
        thousands = ""  # nothing would tell it from the decimal mark that is usual there
    elif np.all(points % 1 == 0) and points.max() < 1e6 and thousands == ".":
        thousands = " " * (separator != " ")

    def spell(value):
        text = f"{value:,.{0 if np.all(points % 1 == 0) else 2}f}"
        return text.translate({ord(","): thousands, ord("."): decimal})

    names = pick(["x", "y"], ["Lon", "Lat"], ["easting [m]", "northing [m]"])
    frame = pd.DataFrame(points, columns=names).map(spell)
    frame.insert(0, "name", [pick("Élan", "oak tree", "a,b", "P") + str(i) for i in frame.index])
    if lists := pick("", ";", "|", ",", " "):
        frame["list"] = [lists.join(map(str, rng.integers(1, 99, 4))) for _ in frame.index]
    for row in pick(
        [], [["Mean", *points.mean(0)]], [["gap", -9999, -9999]] * int(points.max() < 999)
    ):
        frame.loc[len(frame)] = [row[0], spell(row[1]), spell(row[2]), *["0"] * bool(lists)]
    frame = frame[[frame.columns[0], *rng.permutation(frame.columns[1:])]]
    text = frame.to_csv(sep=separator, index=False, quoting=pick(0, 0, 1))
    text = pick("", "Survey of 2020\n\n", "# a comment\n") + text + pick("", "\n\n", "# end\n")
    return text.replace("\n", pick("\n", "\r\n")).encode(
        pick("utf-8", "utf-8-sig", "utf-16", "cp1252")
    )


@pytest.mark.parametrize("large", [100, 10**6])
def test_random_mixtures_give_the_points_or_name_the_cause(large, monkeypatch):
    monkeypatch.setattr(bulk, "LARGE", large)
    refused = 0
    for seed in range(400):
        rng = np.random.default_rng(seed)
        scale, digits = 10.0 ** rng.integers(2, 8), rng.choice([0, 2])
        points = (rng.uniform(-0.2, 1, (rng.integers(8, 30), 2)) * scale).round(digits)
        content = written(points, rng)
        try:
            got = msr.read_points(io.BytesIO(content)).to_numpy()
        except msr.InputError as error:
            refused += 1
            assert "--decimal" in str(error), (seed, error)  # noqa: PT017
        else:
            assert got.tolist() == points.tolist(), (seed, content)
    assert refused < 20


def outcome(content):
    try:
        points = msr.read_points(io.BytesIO(content))
    except msr.InputError as error:
        return str(error)
    assert np.isfinite(points).all(axis=None)
    return points.to_dict("split"), points.attrs["warnings"]


def test_damaged_files_raise_nothing_else_and_the_quick_way_agrees(monkeypatch):
    monkeypatch.setattr(layout, "SAMPLE", 5)
    rng, pieces = np.random.default_rng(0), [b"", *(bytes([c]) for c in b'\0\n\r"\t ,;.:#-9e\xff')]
    samples = [path.read_bytes()[:900] for path in sorted(FOLDER.glob("*.csv"))]
    samples += [
        (FOLDER / "two_rows_by_n_columns.txt").read_bytes(),
        b'{"type":"Point","coordinates":[1,2]}',
    ]
    outcomes = set()
    for sample in samples * 60:
        content = bytearray(sample[: rng.integers(20, 1200)])
        for place in rng.integers(0, len(content), rng.integers(1, 8)):
            content[place : place + rng.integers(4)] = pieces[
                rng.integers(len(pieces))
            ] * rng.choice([1, 1, 2, 5000])
        monkeypatch.setattr(bulk, "LARGE", 100)
        quick = outcome(content)
        monkeypatch.setattr(bulk, "LARGE", 10**6)
        assert quick == outcome(content), content
        outcomes.add(type(quick))
    assert outcomes == {str, tuple}
