"""Helpers that several test files use."""

from pathlib import Path

import pytest
from click.testing import CliRunner

from multiscale_runs.cli import main

ROOT = Path(__file__).parents[1]
SQUARE, DEGREES = (["x", "y"], (0, 1, 0, 1)), ["longitude", "latitude"]
SETS = {  # public data in the plane: the columns, and the window
    "gd1": (["phi1", "phi2"], (-70, -20, -5, 5)),
    "gd1_wide": (["phi1", "phi2"], (-70, -20, -5, 5)),
    "chevron": (["x", "y"], (0, 128, 0, 128)),
    "aleutians": (DEGREES, (166, 206, 47, 60)),
    "hebeloma": (["x", "y"], (-100, 100, -100, 100)),
    "newmadrid": (DEGREES, (-91, -88.5, 35, 37)),
    "sanjacinto": (DEGREES, (-117, -116, 33, 34)),
    "quakes_fiji": (["long", "lat"], (165, 189, -39, -10)),
    "gorillas": (["x", "y"], None),
    "bramblecanes": SQUARE,
    "japanesepines": SQUARE,
    "lansing": SQUARE,
    "grb_fermi": (["ra", "sin_dec"], (0, 360, -1, 1)),
}


def shared(name):
    """The path of a public data file that is not part of the project; skips where it is absent."""
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"needs the public data in ../shared/{name.split('/')[0]}")
    return path


def bound_of(settings, pinned):
    """The method's proven bound for uniform points."""
    laws = map(settings.significance, settings.classes)
    return settings.method.bound(laws, uniform=True, pinned=pinned)


def command(*arguments, stdin=None):
    """Run the command line in this process. An exception that escapes it fails the test."""
    return CliRunner().invoke(main, [str(a) for a in arguments], stdin, catch_exceptions=False)
