"""Telling a file's container from its first bytes, and finding the files that were joined into it."""

import itertools
import re
from collections.abc import Callable, Iterator

from tonfall._sound import mp3
from tonfall.turn import TonfallError

# How a file starts, by FFmpeg's name for its container. None of these is a playlist.
_STARTS = {
    name: re.compile(start, re.S)
    for name, start in {
        "wav": rb"R(?:IFF|F64)....WAVE",
        "flac": rb"fLaC[\x00\x80]\x00\x00\x22",
        "ogg": rb"OggS",
        "aiff": rb"FORM....AIF[FC]",
        "w64": rb"riff\x2e\x91\xcf\x11",
        "caf": rb"caff\x00\x01",
        "mp4": rb"....ftyp",
        "matroska": rb"\x1a\x45\xdf\xa3",
        "aac": rb"\xff[\xf0\xf1\xf8\xf9]",
        "nistsphere": rb"NIST_1A\n.{0,1000}embedded-shorten",
        "mpeg": rb"\x00\x00\x01\xba",
        "mpegts": rb"(?:\x47.{187}){3}|(?:....\x47.{187}){3}",
        "ac3": rb"\x0b\x77...[\x00-\x57]",
        "eac3": rb"\x0b\x77",
        "asf": rb"\x30\x26\xb2\x75\x8e\x66\xcf\x11",
        "avi": rb"RIFF....AVI ",
        "flv": rb"FLV\x01",
        "amr": rb"#!AMR",
    }.items()
}
_LATEST_FRAME = 4096  # bytes; an MP3 that was taken from a broadcast starts within a frame
_OGG_PAGE = re.compile(rb"OggS\x00([\x00-\x07]).{20}(.)", re.S)
_MOST_FILES = 20_000


def container_of(data: bytes) -> str | None:
    """None for one that only libsndfile knows, and for what is no sound."""
    first = mp3.after_tags(data)
    if container := next((name for name, start in _STARTS.items() if start.match(data, first)), None):
        return container
    return "mp3" if any(mp3.starts_at(data, first + at) for at in range(_LATEST_FRAME)) else None


def joined_files(data: bytes, name: str) -> Iterator[bytes]:
    """The files that `cat` has joined, each of which has its own header, rate and channels. Mostly one."""
    find = _FILE_STARTS.get(container_of(data) or "")
    starts = list(itertools.islice(find(data), _MOST_FILES)) if find else []
    if len(starts) == _MOST_FILES:
        message = f"{name} consists of more than {_MOST_FILES:,} files in a row; save it as one"
        raise TonfallError("too_large", message)
    return (data[start:end] for start, end in itertools.pairwise([0, *starts, len(data)]))


def _later_matches(pattern: re.Pattern[bytes]) -> Callable[[bytes], Iterator[int]]:
    """The sizes in a header cannot be trusted, and eight given bytes do not occur in sound by chance."""
    return lambda data: (match.start() for match in pattern.finditer(data, mp3.after_tags(data) + 1))


def _ogg_starts(data: bytes) -> Iterator[int]:
    """A file opens with the first pages of all its streams."""
    position, opening = 0, True
    while page := _OGG_PAGE.search(data, position):
        first = bool(page[1][0] & 2)
        if first and not opening:
            yield page.start()
        position, opening = page.end() + page[2][0], first


def unfinished_ogg_page(data: bytes) -> int:
    """The bytes of a last page that is cut short. Ogg states no length, so only this shows a cut."""
    if (page := _OGG_PAGE.match(data, max(0, data.rfind(b"OggS")))) is None:
        return 0
    end = page.end() + page[2][0] + sum(data[page.end() : page.end() + page[2][0]])
    return len(data) - page.start() if page.start() and end > len(data) else 0


def _mp4_starts(data: bytes) -> Iterator[int]:
    position = 0
    while (size := int.from_bytes(data[position : position + 4])) and position + 16 <= len(data):
        if position and data.startswith(b"ftyp", position + 4):
            yield position
        position += max(8, int.from_bytes(data[position + 8 : position + 16]) if size == 1 else size)


# FFmpeg reads the other containers across a joint.
_FILE_STARTS: dict[str, Callable[[bytes], Iterator[int]]] = {
    "wav": _later_matches(re.compile(rb"RIFF....WAVE", re.S)),
    "flac": _later_matches(_STARTS["flac"]),
    "aiff": _later_matches(_STARTS["aiff"]),
    "ogg": _ogg_starts,
    "mp4": _mp4_starts,
    "mp3": mp3.file_starts,
}
