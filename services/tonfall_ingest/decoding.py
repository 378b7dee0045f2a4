"""From uploaded bytes to text: compression, byte-order marks and code pages."""

import codecs
import gzip
import io
import re
import zlib

from tonfall._errors import TonfallError
from tonfall._turn import Notice

LARGEST = 256 << 20
"""Bytes, unpacked."""
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


def decode(data: bytes, name: str, encoding: str | None) -> tuple[str, list[Notice]]:
    """The text with \\n line ends, and a warning if its encoding had to be guessed."""
    data = _unpack(data, name)
    warnings = []
    encoding = encoding or _declared(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding:
            raise TonfallError("bad_lattice", f"{name} is not valid {encoding}: {error}") from error
        text = data.decode("cp1252", errors="replace")
        message = f"{name} is not UTF-8 and was read as Windows-1252; if that is wrong, give `encoding`"
        warnings.append(Notice(code="encoding_guessed", message=message))
    text = re.sub(r"\r+\n?", "\n", text.replace("\ufeff", "").removesuffix("\x1a"))
    if _CONTROL.search(text):
        message = f"{name} is a binary file; a lattice is HTK SLF, CTM, plain text or Tonfall's JSON"
        raise TonfallError("bad_lattice", message)
    if not text.strip():
        raise TonfallError("bad_lattice", f"{name} is empty")
    return text, warnings


def _unpack(data: bytes, name: str) -> bytes:
    if data[:2] == b"\x1f\x8b":
        try:
            with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
                data = file.read(LARGEST + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise TonfallError("bad_lattice", f"{name} is a damaged gzip file: {error}") from error
    if len(data) > LARGEST:
        raise TonfallError("too_large", f"{name} unpacks to more than {LARGEST >> 20} MB; prune or split it")
    return data


def _declared(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark: every other byte of Latin text is zero.
    even, odd = data[:200:2], data[1:200:2]
    if odd.count(0) > 0.9 * len(odd) and 0 not in even:
        return "utf-16-le"
    if even.count(0) > 0.9 * len(even) and 0 not in odd:
        return "utf-16-be"
    return None
