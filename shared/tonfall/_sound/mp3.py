"""The frames of MPEG audio. Nothing else tells the length of a file that has no Xing header."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

_SYNC = re.compile(rb"\xff[\xe2-\xe7\xf2-\xf7\xfa-\xff]|ID3[\x02-\x04]\x00")
_ID3 = re.compile(rb"ID3[\x02-\x04]\x00(.)([\x00-\x7f]{4})", re.S)
# By whether it is MPEG-1, and the layer.
_KILOBITS = {
    (True, 1): (32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448),
    (True, 2): (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    (True, 3): (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    (False, 1): (32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256),
    (False, 2): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
    (False, 3): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
}
_RATES = {3: (44100, 48000, 32000), 2: (22050, 24000, 16000), 0: (11025, 12000, 8000)}  # by version
_RUN = 3  # frames in a row that are no accident
_MOST_MISSES = 100_000  # false starts of a frame, after which the rest is taken for no MPEG audio


class _Frame(NamedTuple):
    size: int
    seconds: float
    kind: tuple[int, int, bool]
    """Rate, layer and whether it is mono: what stays the same within a file."""
    xing: int
    """Where in it a Xing header would be."""


@lru_cache(1024)
def _frame(header: bytes) -> _Frame | None:
    if len(header) < 4 or header[0] != 0xFF or header[1] < 0xE0:
        return None
    version, layer = header[1] >> 3 & 3, 4 - (header[1] >> 1 & 3)
    bits_at, rate_at, padding = header[2] >> 4, header[2] >> 2 & 3, header[2] >> 1 & 1
    if version not in _RATES or layer == 4 or bits_at in (0, 15) or rate_at == 3:
        return None
    mpeg_1, mono, rate = version == 3, header[3] >> 6 == 3, _RATES[version][rate_at]
    samples, slot = (384, 4) if layer == 1 else (1152 if mpeg_1 or layer == 2 else 576, 1)
    size = (samples // 8 // slot * 1000 * _KILOBITS[mpeg_1, layer][bits_at - 1] // rate + padding) * slot
    side_information = (17 if mono else 32) if mpeg_1 else (9 if mono else 17)
    return _Frame(size, samples / rate, (rate, layer, mono), 4 + side_information)


def after_tags(data: bytes, position: int = 0) -> int:
    """Skips ID3v2 tags, which also come before AAC and FLAC."""
    while tag := _ID3.match(data, position):
        size = sum(byte << 7 * place for place, byte in enumerate(reversed(tag[2])))
        position = tag.end() + size + (10 if tag[1][0] & 0x10 else 0)  # the flag for a footer
    return position


def starts_at(data: bytes, position: int) -> bool:
    kinds = set()
    for _ in range(_RUN):
        if (frame := _frame(data[position : position + 4])) is None:
            return False
        kinds.add(frame.kind)
        position += frame.size
    return len(kinds) == 1


def _frames(data: bytes) -> Iterator[tuple[int, _Frame]]:
    """Each with its place. Tags and damage between them are skipped."""
    position = 0
    for _ in range(_MOST_MISSES):
        if (sync := _SYNC.search(data, position)) is None:
            return
        position = sync.start()
        if starts_at(data, position):
            kind = None
            while (frame := _frame(data[position : position + 4])) and kind in (None, frame.kind):
                yield position, frame
                position, kind = position + frame.size, frame.kind
        else:
            position = max(position + 1, after_tags(data, position))


def _has_header(data: bytes, position: int, frame: _Frame) -> bool:
    return data.startswith((b"Xing", b"Info"), position + frame.xing) or data.startswith(
        b"VBRI", position + 36
    )


def file_starts(data: bytes) -> Iterator[int]:
    """Where further files begin: at a Xing header, or where the rate or the channels change."""
    if not starts_at(data, after_tags(data)):  # the samples of another format could pass for a few frames
        return
    kind = None
    for position, frame in _frames(data):
        if kind is not None and (frame.kind != kind or _has_header(data, position, frame)):
            yield position
        kind = frame.kind


def counted_seconds(data: bytes) -> float:
    return sum(frame.seconds for _, frame in _frames(data))


def stated_seconds(data: bytes) -> float | None:
    """By the Xing header's count of frames."""
    for position, frame in _frames(data):
        header = data[position + frame.xing : position + frame.xing + 12]
        if header[:4] in (b"Xing", b"Info") and int.from_bytes(header[4:8]) & 1:
            return int.from_bytes(header[8:]) * frame.seconds
        break
    return None
