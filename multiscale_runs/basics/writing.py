"""Write a file atomically: a failure leaves the old file as it was."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a path for a draft, which replaces the file if the block raises no exception.

    The draft has the file's name, in a temporary folder beside it.
    """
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
