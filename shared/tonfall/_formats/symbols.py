"""A Kaldi symbol table joins its lattice before the upload, so that no service reads a path or stores it."""

import gzip
from dataclasses import replace
from pathlib import Path

from tonfall._formats.files import read_file
from tonfall._formats.request import File
from tonfall.stage import Attachments

_GZIP = b"\x1f\x8b"
_OPENING = b"\n\n<eps> 0\n"  # ingest finds the table by this row


def with_symbols(attachments: Attachments, symbols: File | None) -> Attachments:
    """The table goes last, so that messages give the lattice's own line numbers."""
    if symbols is None or attachments.lattice is None:
        return attachments
    parts = [
        attachments.lattice,
        _OPENING,
        symbols if isinstance(symbols, bytes) else read_file(Path(symbols)),
    ]
    if any(part.startswith(_GZIP) for part in parts):  # gzip files in a row are one gzip file
        parts = [part if part.startswith(_GZIP) else gzip.compress(part, 1) for part in parts]
    return replace(attachments, lattice=b"".join(parts))
