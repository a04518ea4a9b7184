"""Helpers that several test files use."""

from pathlib import Path

import pytest
from click.testing import CliRunner

from multiscale_runs.cli import main

ROOT = Path(__file__).parents[1]


def shared(name):
    """The path of a public data file that is not part of the project; skips where it is absent."""
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"needs the public data in ../shared/{name.split('/')[0]}")
    return path


def command(*arguments, stdin=None):
    """Run the command line in this process. An exception that escapes it fails the test."""
    return CliRunner().invoke(main, [str(a) for a in arguments], stdin, catch_exceptions=False)
