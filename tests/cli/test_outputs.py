"""No command destroys a file, and what it writes is valid."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import command

import multiscale_runs as msr
from multiscale_runs.basics.writing import replacing

pytestmark = pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")
LINE = msr.simulate.filament(200, "line", on_curve=80, rng=0)[["x", "y"]]
QUICK = ["--length-threshold", "2"]


@pytest.mark.parametrize("spelling", ["sky.png", "./folder/../sky.png", "soft.png", "hard.png"])
def test_an_input_is_not_replaced_under_any_name(spelling):
    Image.fromarray(np.eye(20, dtype="u1")).save("sky.png")
    Path("folder").mkdir()
    Path("soft.png").symlink_to("sky.png")
    Path("hard.png").hardlink_to("sky.png")
    before, done = Path("sky.png").read_bytes(), command("find", "sky.png", "--plot", spelling)
    assert (done.exit_code, "would replace the input sky.png" in done.stderr) == (2, True)
    assert Path("sky.png").read_bytes() == before


def test_two_outputs_are_not_one_file_and_an_export_spares_its_input():
    LINE.to_csv("run-points.csv", index=False)
    Path("a.html").symlink_to("a.png")
    assert "are one file" in command("demo", "--plot", "a.png", "--output", "a.html").stderr
    assert "would replace" in command("export", "run-points.csv", "-o", ".", "--overwrite").stderr


@pytest.mark.parametrize(
    "words",
    [
        "simulate --n 9 -o mine.csv",
        "simulate --n 9 -o mine.csv.gz",
        "simulate --shape 16 16 -o mine.npy",
        "verify --case all-empty --write-cases mine.json",
    ],
)
def test_a_command_replaces_only_its_own_files(words):
    path = Path(words.split()[-1])
    path.write_text("x,y\n1,2\n")
    assert (command(*words.split()).exit_code, path.read_text()) == (2, "x,y\n1,2\n")
    assert command(*words.split(), "--overwrite").exit_code == 0
    assert command(*words.split()).exit_code == 0


def test_a_write_that_fails_leaves_the_file_as_it_was():
    def write_half():
        with replacing("a.txt") as draft:
            draft.write_text("half")
            raise KeyboardInterrupt

    Path("a.txt").write_text("whole")
    with pytest.raises(KeyboardInterrupt):
        write_half()
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("a.txt", "whole")]


def test_the_plot_is_written_though_stdout_is_closed():
    LINE.to_csv("a.csv", index=False)
    reader, writer = os.pipe()
    os.close(reader)
    words = [sys.executable, "-m", "multiscale_runs", "detect", "a.csv", "--plot", "a.png", *QUICK]
    done = subprocess.run(words, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, b"Traceback" in done.stderr) == (0, False)
    assert Image.open("a.png").width > 100


def test_the_report_prints_on_a_windows_console(monkeypatch):
    crossed = LINE.merge(LINE.assign(y=1 - LINE.y), how="outer").set_axis(["α", "δ"], axis=1)
    result = msr.detect(crossed, method="evidence", filaments=2)
    assert "p ≤" in repr(result)
    with Path("console").open("w", encoding="cp1252") as console:
        monkeypatch.setattr(sys, "stdout", console)
        print(result)
    assert "p <=" in Path("console").read_text("cp1252")


def test_geojson_is_cut_at_longitude_180_and_graphml_has_its_own_truth_values():
    points = (LINE * [40, 20] + [157, 0]).set_axis(["lon", "lat"], axis=1)
    result = msr.detect(points, length_threshold=2)
    msr.export(result, "out", classes=[result.run.j[0]])
    for name in ("run", "network"):
        shapes = [
            f["geometry"] for f in json.loads(Path(f"out/{name}.geojson").read_text())["features"]
        ]
        (cut,) = (shape["coordinates"] for shape in shapes if shape["type"].startswith("Multi"))
        west, east = (np.reshape(part, (-1, 2))[:, 0] for part in cut)
        assert (west.max(), east.min()) == (180, -180)
        assert max(np.ptp(west), np.ptp(east)) < 40
    graphml = next(Path("out").glob("class-*.graphml")).read_text()
    assert (">true<" in graphml, ">True<" in graphml) == (True, False)
