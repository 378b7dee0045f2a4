"""A Kaldi symbol table or an RTTM joins its lattice before the upload, so that no service reads a path."""

import gzip
from dataclasses import replace
from pathlib import Path

from tonfall._formats.files import read_file
from tonfall._formats.request import File
from tonfall.stage import Attachments
from tonfall.turn import TonfallError

_GZIP = b"\x1f\x8b"
# Ingest finds each file by the line before it.
_TABLE_OPENING = b"\n\n<eps> 0\n"
RTTM_OPENING = b"\n;; The RTTM of these words\n"


def with_side_files(attachments: Attachments, symbols: File | None, rttm: File | None) -> Attachments:
    """They go last, so that messages give the lattice's own line numbers."""
    if attachments.lattice is None and rttm is not None:
        raise TonfallError(
            "bad_option", "rttm: it names the speakers of timed words; give those as a lattice"
        )
    if attachments.lattice is None or (symbols is None and rttm is None):
        return attachments
    parts = [attachments.lattice]
    for opening, file in ((_TABLE_OPENING, symbols), (RTTM_OPENING, rttm)):
        if file is not None:
            parts += [opening, file if isinstance(file, bytes) else read_file(Path(file))]
    if any(part.startswith(_GZIP) for part in parts):  # gzip files in a row are one gzip file
        parts = [part if part.startswith(_GZIP) else gzip.compress(part, 1, mtime=0) for part in parts]
    return replace(attachments, lattice=b"".join(parts))
