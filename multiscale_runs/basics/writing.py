"""Write a file so that it is either whole or as it was."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a draft of the same name, which takes the file's place if the block ends well."""
    given = Path(path)
    if given.exists() and not given.is_file():  # a pipe or a device cannot be replaced
        yield given
        return
    target = given.resolve()  # a link stays a link
    try:
        folder = tempfile.TemporaryDirectory(dir=target.parent, prefix=".draft-")
    except OSError as error:
        raise type(error)(error.errno, error.strerror, str(given)) from None
    with folder:
        draft = Path(folder.name, given.name)
        yield draft
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")
