"""Decoding by libsndfile, which believes the length in a header, and so is told none where that is wrong."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import soundfile

from tonfall._sound import mp3
from tonfall._sound.containers import unfinished_ogg_page
from tonfall._sound.track import Samples, Track, unreadable

_BLOCK = 1 << 18
_LONGEST_HEADER = 1 << 20  # bytes
_PLACEHOLDER = 0x7F00_0000  # programs that write to a pipe give a size from here up
_CUT_SHORT = re.compile(r"^ *(?:data|SSND|Data Size) *: (\d+) \(should be (\d+)\)", re.M)  # in its log
_SPHERE_COUNT = re.compile(rb"NIST_1A\n.{0,1000}?\nsample_count -i (\d{1,12})\n", re.S)
_TAG = re.compile(rb"\x00{0,3}(?:ID3|TAG|APETAGEX|LIST|id3 )")
_CHUNK = re.compile(rb"\x00?[\w ]{4}(....)", re.S)
_W64_DATA = b"data\xf3\xac\xd3\x11"
_ZEROS = re.compile(rb"\x00*")
_SCRAP = 256  # bytes after a WAV's samples that are too few to be more of them
_MP3_PADDING = 0.25  # seconds of frames that may hold the Xing header and the encoder's padding
_MP3_FRAME = 0.03  # seconds
_FLAC_COUNT = (1 << 36) - 1  # the bits of STREAMINFO's bytes 13 to 17 that count the samples


@contextmanager
def opened(data: bytes, name: str, container: str | None) -> Iterator[Track]:
    def blocks() -> Iterator[tuple[int, Samples]]:
        while len(block := file.read(_BLOCK // file.channels, dtype="float32", always_2d=True)):
            yield file.samplerate, block

    count = 0
    if container == "flac":
        data, count = _without_flac_count(data)
    elif container == "wav":
        data = _without_wrong_size(data)
    elif container == "w64":
        data = _with_w64_sizes(data)
    try:
        with _Sequential(_Upload(data)) as file:
            track = Track(file.channels, blocks())
            if file.subtype.startswith("MPEG"):
                track.stated = _mp3_seconds(data, name, file.frames / file.samplerate)
            elif container == "flac":
                track.stated = count / file.samplerate
            elif container == "ogg" and (unfinished := unfinished_ogg_page(data)):
                track.lost = unfinished / len(data)
            else:
                track.stated = _stated_seconds(file, data)
            yield track
    except soundfile.LibsndfileError as error:
        raise unreadable(name, error.error_string) from error


class _Sequential(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        """Or soundfile would seek after every read, which makes the MP3 decoder print errors."""
        return False


class _Upload(io.BytesIO):
    def seek(self, offset: int, whence: int = 0, /) -> int:
        """A damaged header can point anywhere, and an exception cannot pass through the C library."""
        try:
            return super().seek(offset, whence)
        except (ValueError, OverflowError):
            return self.tell()


def _mp3_seconds(data: bytes, name: str, expected: float) -> float:
    """libsndfile stops at the length that it has `expected`. Without a Xing header, that is a guess."""
    stated, counted = mp3.stated_seconds(data), mp3.counted_seconds(data)
    if expected < counted - (_MP3_PADDING if stated else _MP3_FRAME):
        raise unreadable(name, "its length is not known")
    return stated or counted


def _stated_seconds(file: Any, data: bytes) -> float:
    frames: float = file.frames
    if count := _SPHERE_COUNT.match(data):
        frames = int(count[1])
    elif (sizes := _CUT_SHORT.search(file.extra_info)) and int(sizes[2]) and int(sizes[1]) < _PLACEHOLDER:
        frames *= int(sizes[1]) / int(sizes[2])
    return frames / int(file.samplerate)


def _without_flac_count(data: bytes) -> tuple[bytes, int]:
    """The file as an encoder would write it to a pipe, and the count of samples that it had."""
    place = mp3.after_tags(data) + 21
    field = int.from_bytes(data[place : place + 5])
    parts = (data[:place], (field & ~_FLAC_COUNT).to_bytes(5), memoryview(data)[place + 5 :])
    return b"".join(parts), field & _FLAC_COUNT


def _without_wrong_size(data: bytes) -> bytes:
    """A program that writes WAV to a pipe, or is interrupted, leaves the size of the samples too small."""
    position = 12 if data[:4] == b"RIFF" and data[8:12] == b"WAVE" else len(data)
    while position < min(len(data), _LONGEST_HEADER):
        size = int.from_bytes(data[position + 4 : position + 8], "little")
        if data[position : position + 4] == b"data":
            if not _are_samples(data, position + 8 + size, empty=not size):
                break
            unknown = b"\xff" * 4
            return b"".join((data[:4], unknown, data[8 : position + 4], unknown, data[position + 8 :]))
        position += 8 + size + size % 2
    return data


def _with_w64_sizes(data: bytes) -> bytes:
    """Wave64 from a pipe has sizes of all ones, and libsndfile refuses those."""
    place = data.find(_W64_DATA, 0, _LONGEST_HEADER)
    if data[16:24] != b"\xff" * 8 or place < 0:
        return data
    whole, samples = (size.to_bytes(8, "little") for size in (len(data), len(data) - place))
    return b"".join((data[:16], whole, data[24 : place + 16], samples, data[place + 24 :]))


def _are_samples(data: bytes, position: int, *, empty: bool) -> bool:
    """Whether what follows a WAV's stated samples is more of them, and no chunk, tag or padding."""
    rest = len(data) - position
    if rest <= 0 or _TAG.match(data, position):
        return False
    if (chunk := _CHUNK.match(data, position)) and int.from_bytes(chunk[1], "little") <= rest:
        return empty
    return empty or (rest > _SCRAP and not _ZEROS.fullmatch(data, position))
