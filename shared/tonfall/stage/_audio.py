"""Reading uploaded sound."""

import io
import itertools
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray

from tonfall.stage._sound_cache import current_cache
from tonfall.turn import TonfallError

Samples = NDArray[np.float32]

RATE = 16_000
"""Samples a second of all decoded sound."""
LONGEST = 4 * 3600
"""Seconds. A compressed file can unpack to any length."""
_RATES = range(4_000, 384_001)
_BLOCK = 1 << 18
_LONGEST_HEADER = 1 << 20  # bytes
# What libsndfile cannot read: how the file starts, and FFmpeg's name for it. None of these is a playlist.
_CONTAINERS = (
    (re.compile(rb"....ftyp", re.S), "mp4"),
    (re.compile(rb"\x1a\x45\xdf\xa3"), "matroska"),
    (re.compile(rb"\xff[\xf0\xf1\xf8\xf9]"), "aac"),
    (re.compile(rb"NIST_1A\n.{0,1000}embedded-shorten", re.S), "nistsphere"),
)
_CODECS = "aac,alac,flac,mp3float,opus,libopus,vorbis,shorten,pcm_s16le,pcm_s16be,pcm_s24le,pcm_f32le"


@dataclass(frozen=True)
class _Stream:
    rate: int
    channels: int
    blocks: Iterator[Samples]
    """Each with a row for each instant and a column for each channel."""
    frames: int = 0
    """What the header says of the length, if anything."""


@contextmanager
def _opened(data: bytes, name: str) -> Iterator[_Stream]:
    if not data:
        raise TonfallError("bad_audio", f"{name} is empty; send the recording, or leave the audio out")
    container = next((container for start, container in _CONTAINERS if start.match(data)), None)
    with _by_ffmpeg(data, name, container) if container else _by_libsndfile(data, name) as stream:
        if stream.rate not in _RATES:
            message = f"{name} claims {stream.rate} samples a second; save it at 8 to 96 kHz"
            raise TonfallError("bad_audio", message)
        yield stream


def _unreadable(name: str, cause: str) -> TonfallError:
    message = f"{name} is not readable sound ({cause.rstrip('.')}); use WAV, FLAC, Ogg, MP3, M4A or WebM"
    return TonfallError("bad_audio", message)


@contextmanager
def _by_libsndfile(data: bytes, name: str) -> Iterator[_Stream]:
    def blocks() -> Iterator[Samples]:
        while len(block := file.read(_BLOCK // file.channels, dtype="float32", always_2d=True)):
            yield block

    try:
        with _Sequential(_Upload(_with_sizes(data))) as file:
            yield _Stream(file.samplerate, file.channels, blocks(), file.frames)
    except soundfile.LibsndfileError as error:
        raise _unreadable(name, error.error_string) from error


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


def _with_sizes(data: bytes) -> bytes:
    """A program that writes WAV to a pipe, or is interrupted, leaves the size of the samples at zero."""
    position = 12 if data[:4] == b"RIFF" and data[8:12] == b"WAVE" else len(data)
    while position < min(len(data), _LONGEST_HEADER):
        size = int.from_bytes(data[position + 4 : position + 8], "little")
        if data[position : position + 4] == b"data":
            if size or data[position + 8 : position + 12] in (b"LIST", b"id3 "):
                break
            unknown = b"\xff" * 4
            return b"".join((data[:4], unknown, data[8 : position + 4], unknown, data[position + 8 :]))
        position += 8 + size + size % 2
    return data


@contextmanager
def _by_ffmpeg(data: bytes, name: str, container: str) -> Iterator[_Stream]:
    """The container is named and no protocol is allowed, so nothing in the data can open a file or a URL."""
    import av

    def blocks(first: av.AudioFrame) -> Iterator[Samples]:
        # PyAV cannot hand over more than seven planes, so the samples are interleaved.
        converter = av.AudioResampler("flt", first.layout, first.sample_rate)
        for frame in itertools.chain([first], frames):
            for block in converter.resample(frame):
                yield block.to_ndarray().astype(np.float32, copy=False).reshape(-1, first.layout.nb_channels)

    options = {"protocol_whitelist": "none", "codec_whitelist": _CODECS}
    # Tags that are not UTF-8 would stop PyAV 18, the last for Python 3.11. PyAV 19 has no such option.
    lenient: dict[str, Any] = {"metadata_errors": "ignore"} if av.__version__.startswith("18.") else {}
    try:
        with av.open(io.BytesIO(data), "r", container, options, **lenient) as file:
            if not file.streams.audio:
                raise _unreadable(name, "it has no sound track")
            track = file.streams.audio[0]
            if track.codec_context is None or track.codec_context.name not in _CODECS.split(","):
                raise _unreadable(name, "its sound is in an unusual codec")
            frames = file.decode(track)
            if (first := next(frames, None)) is None:
                raise _unreadable(name, "its sound track is empty")
            yield _Stream(first.sample_rate, first.layout.nb_channels, blocks(first))
    except (av.FFmpegError, ValueError, OSError, OverflowError) as error:
        raise _unreadable(name, "it is damaged, cut short or packed in an unusual way") from error


def count_channels(data: bytes, name: str) -> int:
    with _opened(data, name) as stream:
        return stream.channels


def lasts_longer(data: bytes, name: str, seconds: float) -> bool:
    """It decodes no more than that, and nothing if the header says no."""
    with _opened(data, name) as stream:
        if 0 < stream.frames <= seconds * stream.rate:
            return False
        return any(frames > seconds * stream.rate for frames in itertools.accumulate(map(len, stream.blocks)))


def read_audio(data: bytes, name: str, *, channel: int | None = None) -> Samples:
    """One channel, or the mean of all, at `RATE`. `name` is for messages.

    In a running stage the mean is read-only, since the turn's stages may share it. Copy it to change it.
    """
    if (cache := current_cache.get()) is None or channel is not None:
        return _decode(data, name, channel)
    if cache.data is not data:
        cache.clear()  # or two recordings would be held at once
        cache.data, cache.samples = data, _decode(data, name, None)
        cache.samples.flags.writeable = False
    samples: Samples = cache.samples
    return samples


def _decode(data: bytes, name: str, channel: int | None) -> Samples:
    blocks, frames = [], 0
    with _opened(data, name) as stream:
        resampler = soxr.ResampleStream(stream.rate, RATE, 1, dtype="float32")
        for block in stream.blocks:
            frames += len(block)
            if frames > LONGEST * stream.rate:
                message = f"{name} is longer than {LONGEST // 3600} hours; send it in parts"
                raise TonfallError("too_large", message)
            if not (np.abs(block) <= 2.0**31).all():  # also false for NaN
                raise TonfallError("bad_audio", f"{name} has samples that are not numbers; export it again")
            mono = block.mean(axis=1) if channel is None else np.ascontiguousarray(block[:, channel])
            blocks.append(resampler.resample_chunk(mono))
        blocks.append(resampler.resample_chunk(np.zeros(0, np.float32), last=True))
    samples: Samples = np.concatenate(blocks)
    if not len(samples):
        raise TonfallError("bad_audio", f"{name} holds no sound: it has a header and no samples")
    return samples


def write_wav(samples: Samples) -> bytes:
    """A WAV file from which `read_audio` gets the very same samples."""
    file = io.BytesIO()
    soundfile.write(file, samples, RATE, format="WAV", subtype="FLOAT")
    return file.getvalue()


def to_samples(seconds: float) -> int:
    """The nearest index into what `read_audio` gives."""
    return round(seconds * RATE)
