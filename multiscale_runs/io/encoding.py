"""Convert the bytes of a text file, in any common encoding, to UTF-8."""

import codecs
import io
import re
from itertools import islice

from multiscale_runs.basics import InputError
from multiscale_runs.io.source import File

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# All of these agree with ASCII, so a wrong guess can garble a name but not a number.
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gbk", "cp949", "cp950"]


def as_utf8(file: File) -> File:
    """Return the file in UTF-8 with no byte-order mark."""
    content = file.content.removeprefix(codecs.BOM_UTF8)
    marked = [name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark)]
    start = content[:4096]
    if marked:
        encoding = marked[0]
    elif start.count(0) > len(start) / 3:  # UTF-16 has a zero byte beside each ASCII character
        encoding = "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    else:
        try:
            content.isascii() or content.decode()
            encoding = "utf-8"
        except UnicodeDecodeError:
            encoding = _code_page(content)
    if encoding != "utf-8":
        content = content.decode(encoding, errors="replace").encode()
    start = content[:4096]
    if len(re.findall(rb"[\0-\x08\x0e-\x1a]", start)) > len(start) / 50 + 1:
        raise InputError(f"{file.name} is neither text nor in a known format. Save it as CSV.")
    return File(file.name, content)


def _code_page(content: bytes) -> str:
    """Guess the code page of text that is not Unicode, from its first lines that are not ASCII."""
    from charset_normalizer import from_bytes

    telling = islice((line for line in io.BytesIO(content) if not line.isascii()), 200)
    matches = from_bytes(b"".join(telling), cp_isolation=_CODE_PAGES)
    best = matches.best()
    # A few accents fit many code pages. The Western one is the likeliest.
    if best is None or any("cp1252" in match.could_be_from_charset for match in matches):
        return "cp1252"
    return best.encoding
