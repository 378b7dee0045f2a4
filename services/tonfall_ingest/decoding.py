"""From an uploaded lattice's bytes, packed or not, to its text."""

import gzip
import io
import re
import zlib

from tonfall._encoding import decode_text
from tonfall._errors import TonfallError
from tonfall._turn import Notice

LARGEST = 256 << 20
"""Bytes, unpacked."""
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


def decode(data: bytes, name: str, encoding: str | None) -> tuple[str, list[Notice]]:
    """The text with \\n line ends, and a warning if its encoding had to be guessed."""
    try:
        text, guessed = decode_text(_unpack(data, name), encoding)
    except UnicodeError as error:
        raise TonfallError("bad_lattice", f"{name} cannot be decoded: {error}") from error
    guess = f"{name} is not UTF-8 and was read as Windows-1252; if that is wrong, give `encoding`"
    warnings = [Notice(code="encoding_guessed", message=guess)] if guessed else []
    if _CONTROL.search(text):
        message = f"{name} is a binary file; a lattice is HTK SLF, CTM, TextGrid, text or Tonfall's JSON"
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
