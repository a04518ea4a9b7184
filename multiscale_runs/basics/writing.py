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


@contextmanager
def filling(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield an empty folder, whose files go to `path` together if the block raises no exception.

    A new folder appears by one renaming. An existing one may hold other files, so there they are
    moved one by one, and Ctrl-C takes effect after the last.
    """
    folder = Path(path).resolve()
    folder.parent.mkdir(parents=True, exist_ok=True)
    beside = folder if folder.exists() else folder.parent
    with tempfile.TemporaryDirectory(dir=beside, prefix=".draft-") as scratch:
        (drafts := Path(scratch, "files")).mkdir()
        yield drafts
        if not folder.exists():
            drafts.rename(folder)
            return
        try:
            _move_all(drafts, folder)
        except KeyboardInterrupt:
            _move_all(drafts, folder)
            raise


def _move_all(drafts: Path, folder: Path) -> None:
    for file in list(drafts.iterdir()):
        with replacing(folder / file.name) as draft:
            shutil.copyfile(file, draft)
        file.unlink()


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")
