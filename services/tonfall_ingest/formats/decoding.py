"""From an uploaded lattice's bytes, packed or not, to its text."""

import gzip
import io
import re
import zlib

from tonfall._formats.encoding import decode_text, is_mostly_utf8
from tonfall.turn import Notice, TonfallError

LARGEST = 256 << 20
"""Bytes, unpacked."""
MOST_LINES = 4_000_000
COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
"""Left in output that was copied from a terminal."""
_WHISPER_CPP = re.compile(r'"transcription"\s*:\s*\[\s*\{\s*"(timestamps|offsets|text)"')
_BINARY = (
    (
        re.compile(rb"(\S{1,500} (\0B)?)?\xd6\xfd\xb2\x7e"),
        "a binary Kaldi lattice; make text of it with `lattice-copy ark:FILE ark,t:FILE.txt`",
    ),
    (
        re.compile(rb"[^\s\0]{1,500} \0B"),
        "a binary Kaldi archive; make text of it, for sausages with `copy-post ark:FILE ark,t:-`",
    ),
    (re.compile(rb"ooBinaryFile"), "a binary Praat file; in Praat, choose `Save as text file`"),
)
_CONTROLS = [chr(code) for code in (*range(9), *range(14, 32))]


def decode(data: bytes, name: str, encoding: str | None) -> tuple[str, list[Notice]]:
    """From unpacked bytes: the text with \\n line ends, and a warning if its encoding was guessed."""
    for signature, message in _BINARY:
        if signature.match(data):
            raise TonfallError("bad_lattice", f"{name} is {message}")
    try:
        text, guessed = decode_text(data, encoding)
    except UnicodeError as error:
        raise TonfallError("bad_lattice", f"{name} cannot be decoded: {error}") from error
    if guessed and _WHISPER_CPP.search(text):  # its tokens can hold part of a character
        text, guessed = data.decode("utf-8-sig", errors="surrogateescape"), False
    if guessed and _is_other_script(data) and not is_mostly_utf8(data) and b"\0" not in data:
        message = f"{name} is not UTF-8, and not in Latin letters; give `encoding`, such as gb18030 or cp1251"
        raise TonfallError("bad_lattice", message)
    text = COLOUR_CODE.sub("", text).replace("\xa0", " ")
    guess = f"{name} is not all UTF-8, so Windows-1252 was assumed; if that is wrong, give `encoding`"
    warnings = [Notice(code="encoding_guessed", message=guess)] if guessed else []
    if any(control in text for control in _CONTROLS):
        message = f"{name} is a binary file; send the recogniser's output as text or JSON"
        raise TonfallError("bad_lattice", message)
    if not text.strip():
        raise TonfallError("bad_lattice", f"{name} is empty")
    if text.count("\n") > MOST_LINES:
        raise TonfallError("too_large", f"{name} has more than {MOST_LINES:,} lines; prune or split it")
    return text, warnings


def _is_other_script(data: bytes) -> bool:
    """Accented letters mostly stand alone among plain ones; the bytes of other scripts come in runs."""
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", data[:100_000])]
    return max(runs, default=0) >= 4 and runs.count(1) < 0.2 * len(runs)


def unpack(data: bytes, name: str) -> bytes:
    """The content of a gzip file, or any other file as it is."""
    if data[:2] == b"\x1f\x8b":
        try:
            with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
                data = file.read(LARGEST + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise TonfallError("bad_lattice", f"{name} is a damaged gzip file: {error}") from error
    if len(data) > LARGEST:
        raise TonfallError("too_large", f"{name} unpacks to more than {LARGEST >> 20} MB; prune or split it")
    return data
