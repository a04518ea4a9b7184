"""Convert the bytes of a text file, in any common encoding, to UTF-8."""

import json
import re

from multiscale_runs.basics import InputError
from multiscale_runs.io.source import File

# All of these agree with ASCII, so a wrong guess can garble a name but not a number. A few accents
# fit many of them, so the Western one is taken whenever it fits.
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gbk", "cp949", "cp950"]


def as_utf8(file: File) -> File:
    """Return the file in UTF-8 with no byte-order mark.

    A detector is asked only about text that is not Unicode, and is shown only the lines that are
    not ASCII. Given a whole table of numbers, it garbles names such as "x [µm]", even in UTF-8.
    """
    try:
        text = file.content.decode(json.detect_encoding(file.content))
    except UnicodeDecodeError:
        from charset_normalizer import from_bytes

        telling = [line for line in file.content.splitlines(True) if not line.isascii()][:200]
        matches = from_bytes(b"".join(telling), cp_isolation=_CODE_PAGES)
        pages = [page for match in matches for page in match.could_be_from_charset] or ["cp1252"]
        text = file.content.decode("cp1252" if "cp1252" in pages else pages[0], errors="replace")
    if len(re.findall(r"[\0-\x08\x0e-\x1a]", text[:4096])) > len(text[:4096]) / 50 + 1:
        raise InputError(f"{file.name} is neither text nor in a known format. Save it as CSV.")
    return File(file.name, text.encode())
