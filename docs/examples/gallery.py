"""Redraw the pictures of docs/gallery.md, by running the commands on that page.

Run: python docs/examples/gallery.py FOLDER [PICTURE ...]
The data files may lie anywhere below FOLDER. It needs a POSIX shell, and takes a few minutes.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

DOCS = Path(__file__).resolve().parents[1]


def commands():
    """Each command of the page, under the name of the picture that it draws."""
    page = (DOCS / "gallery.md").read_text(encoding="utf-8")
    return {command.split()[-1]: command for command in re.findall(r"```sh\n(.*)\n```", page)}


def draw(picture, command, data):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    with tempfile.TemporaryDirectory() as scratch:
        for name in re.findall(r"\w+\.(?:csv|fits)", command):
            found = next(data.rglob(name), None) or sys.exit(f"There is no {name} below {data}.")
            shutil.copy(found, scratch)
        subprocess.run(
            command, shell=True, check=True, cwd=scratch, env=os.environ | {"PATH": path}
        )
        shutil.copy(Path(scratch, picture), DOCS / "images" / "gallery")


if __name__ == "__main__":
    if not sys.argv[1:]:
        sys.exit(__doc__)
    for picture, command in commands().items():
        if picture in sys.argv[2:] or not sys.argv[2:]:
            draw(picture, command, Path(sys.argv[1]))
