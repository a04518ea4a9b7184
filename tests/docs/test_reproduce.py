"""The script behind docs/paper.md, run as a reader would run it."""

import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.image import imread

DOCS = Path(__file__).parents[2] / "docs"


def run_script(*arguments):
    command = [sys.executable, "-B", DOCS / "examples" / "reproduce.py", *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=300)


@pytest.fixture(scope="module")
def output(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper") / "new" / "folder"
    done = run_script("--quick", "--output", folder)
    assert (done.returncode, done.stderr) == (0, "")
    return folder


@pytest.fixture(scope="module")
def page():
    return (DOCS / "paper.md").read_text(encoding="utf-8")


def table(output, name):
    return pd.read_csv(output / f"paper-{name}.csv")


def test_it_draws_exactly_the_pictures_on_the_page(output, page):
    shown = set(re.findall(r"\(images/(paper-\w+\.png)\)", page))
    assert len(shown) == 9
    assert {path.name for path in output.glob("*.png")} == shown
    for name in shown:
        picture = imread(output / name)
        assert picture.shape == imread(DOCS / "images" / name).shape
        assert picture[..., :3].std() > 0.05  # not blank


def test_the_page_quotes_the_formulas(output, page):
    values = table(output, "formulas").set_index("quantity")["value"]
    assert round(values["P(Poisson(2) > 8)"], 5) == 0.00024
    for quantity, digits in [
        ("P(Poisson(2) > 8)", 6),
        ("P(Binomial(1024, 2/1024) > 8)", 6),
        ("L* at that p0", 2),
        ("L* at the p0 of (4.1)", 2),
        ("p0 with L* = 3.74", 5),
        ("lambda* as printed", 2),
        ("lambda* corrected", 2),
    ]:
        assert f"{values[quantity]:.{digits}f}" in page


def test_the_dictionary_has_the_size_on_the_page(output, page):
    strips = table(output, "complexity").set_index("n")["strips"]
    # Each class has 2n pairs of a column and a height, times its slopes; the finest have only 0.
    slopes = [2 * (4 * 1024 // 4**j) + 1 for j in range(11)]
    assert strips[1024] == 2 * 1024 * sum(slopes)
    assert f"{strips[1024]:,}" in page


def test_the_simulations_tell_curves_from_noise(output):
    null = table(output, "null").set_index("source")
    counts = null.loc["ours"].filter(like="L")
    assert (counts.sum(axis=1) == 10).all()
    assert counts[["L=4", "L>=5"]].to_numpy().sum() == 0
    power = table(output, "power").set_index(["curve", "L*"])["power"]
    assert power["line", 2] > 0.5 > power["sine", 3]
    assert table(output, "lemmas").filter(like="largest").max(axis=None) <= 4


def test_the_points_needed_grow_far_more_slowly_than_n(output):
    exponents = table(output, "exponents").set_index("quantity")["exponent"]
    assert 0 < exponents["needed"] < 0.7
    assert (table(output, "growth")["level_bound"] < 0.05).all()


def test_an_output_that_is_a_file_is_refused(tmp_path):
    (tmp_path / "taken").touch()
    done = run_script("--quick", "--output", tmp_path / "taken")
    assert done.returncode == 2
    assert "cannot make the folder" in done.stderr
