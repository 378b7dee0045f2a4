"""From a file's bytes to one channel at 16 kHz."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import soxr

from tonfall._sound import libsndfile
from tonfall._sound.cache import current_cache
from tonfall._sound.containers import container_of, joined_files
from tonfall._sound.track import LONGEST, Samples, Track
from tonfall.turn import TonfallError

_Result = TypeVar("_Result")

RATE = 16_000
"""Samples a second of all decoded sound."""
_RATES = range(4_000, 384_001)
_FOR_LIBSNDFILE = (None, "wav", "flac", "ogg", "aiff", "w64", "caf", "mp3")
_PADDING = 0.25  # seconds by which a stated length may exceed the sound: codecs add less
_CANCELLED = 0.25  # the power of two channels' sum over that of their difference, if one is inverted
_DIFFERENT = 0.1  # the inverse ratio, if they may hold different voices


@dataclass(frozen=True)
class Decoded:
    samples: Samples
    missing: float = 0.0
    """Seconds of the file that could not be read."""
    channels_differ: bool = False
    """Of a mix: whether there are two channels, and they are far from holding the same sound."""


def decode(data: bytes, name: str, channel: int | None = None) -> Decoded:
    """One channel, or the mix of all, which a turn's stages share."""
    if (cache := current_cache.get()) is None or channel is not None:
        return _decode(data, name, channel)
    if cache.data is not data:
        cache.clear()  # or two recordings would be held at once
        cache.data, cache.decoded = data, _decode(data, name, None)
        cache.decoded.samples.flags.writeable = False
    decoded: Decoded = cache.decoded
    return decoded


def count_channels(data: bytes, name: str) -> int:
    """Those of a file; of several that were joined, those of the largest."""
    return _with_track(max(joined_files(data, name), key=len), name, lambda track: track.channels)


def lasts_longer(data: bytes, name: str, seconds: float) -> bool:
    """It decodes no more than that, and nothing if the header says no."""

    def length(track: Track) -> float:
        if track.stated and track.stated <= seconds:
            return track.stated
        lengths = itertools.accumulate(len(block) / max(1, rate) for rate, block in track.blocks)
        read = 0.0
        while read <= seconds and (more := next(lengths, None)) is not None:
            read = more
        return read

    lengths = (_with_track(file, name, length) for file in joined_files(data, name))
    return any(total > seconds for total in itertools.accumulate(lengths))


def _decode(data: bytes, name: str, channel: int | None) -> Decoded:
    parts: list[Decoded] = []
    faults: list[TonfallError] = []
    count = unread = 0
    for file in joined_files(data, name):
        try:
            parts.append(_decode_file(file, name, channel, LONGEST * RATE - count))
            count += len(parts[-1].samples)
        except TonfallError as fault:
            if fault.code != "bad_audio":
                raise
            faults.append(fault)
            unread += len(file)
    if not parts:
        raise faults[0]
    missing = sum(part.missing for part in parts) + count / RATE * unread / (len(data) - unread)
    samples = parts[0].samples if len(parts) == 1 else np.concatenate([part.samples for part in parts])
    return Decoded(
        samples, missing if missing > _PADDING else 0.0, any(part.channels_differ for part in parts)
    )


def _decode_file(data: bytes, name: str, channel: int | None, most: int) -> Decoded:
    mix = _Mix()
    mono = mix.mean if channel is None else lambda block: block[:, min(channel, block.shape[1] - 1)]
    decoded = _with_track(data, name, lambda track: _read(track, name, mono, most))
    if mix.cancels:
        del decoded
        return _with_track(data, name, lambda track: _read(track, name, _difference, most))
    return replace(decoded, channels_differ=mix.differs)


def _with_track(data: bytes, name: str, use: Callable[[Track], _Result]) -> _Result:
    """What `use` makes of the track from the first decoder that gets through it."""
    if not data:
        raise TonfallError("bad_audio", f"{name} is empty; send the recording, or leave the audio out")
    faults = []
    for opening in _decoders(data, name):
        try:
            with opening as track:
                return use(track)
        except TonfallError as fault:
            if fault.code != "bad_audio":
                raise
            faults.append(fault)
    raise faults[0]


def _decoders(data: bytes, name: str) -> Iterator[AbstractContextManager[Track]]:
    container = container_of(data)
    if container in _FOR_LIBSNDFILE:
        yield libsndfile.opened(data, name, container)
    if container:
        from tonfall._sound import ffmpeg  # slow to import, and seldom needed

        yield ffmpeg.opened(data, name, container)


def _read(track: Track, name: str, mono: Callable[[Samples], Samples], most: int) -> Decoded:
    """`most` is the number of samples that the limit on length leaves for this track."""
    blocks, seconds = [], 0.0
    for rate, run in itertools.groupby(track.blocks, lambda block: block[0]):
        if rate not in _RATES:
            raise TonfallError("bad_audio", f"{name} claims {rate} samples a second; save it at 8 to 96 kHz")
        resampler = soxr.ResampleStream(rate, RATE, 1, dtype="float32")
        for _, block in run:
            seconds += len(block) / rate
            if int(seconds * RATE) > most:
                message = f"{name} is longer than {LONGEST // 3600} hours; send it in parts"
                raise TonfallError("too_large", message)
            if not (np.abs(block) <= 2.0**31).all():  # also false for NaN
                raise TonfallError("bad_audio", f"{name} has samples that are not numbers; export it again")
            blocks.append(resampler.resample_chunk(np.ascontiguousarray(mono(block))))
        blocks.append(resampler.resample_chunk(np.zeros(0, np.float32), last=True))
    if not any(map(len, blocks)):
        raise TonfallError("bad_audio", f"{name} holds no sound: it has a header and no samples")
    # A length that is below the sound's, or beyond the limit, stands for one that was not known.
    believed = track.stated and seconds - _PADDING <= track.stated <= LONGEST
    missing = (track.stated if believed and track.stated else seconds / (1 - track.lost)) - seconds
    return Decoded(np.concatenate(blocks), missing if missing > _PADDING else 0.0)


class _Mix:
    """The mean of the channels, and whether two of them have cancelled each other in it."""

    def __init__(self) -> None:
        self._sum = self._difference = 0.0

    def mean(self, block: Samples) -> Samples:
        mean: Samples = block.mean(axis=1)
        if block.shape[1] == 2 and len(block):
            self._sum += float(mean.var()) * len(block)
            self._difference += float(_difference(block).var()) * len(block)
        return mean

    @property
    def cancels(self) -> bool:
        return self._sum < _CANCELLED * self._difference

    @property
    def differs(self) -> bool:
        return self._difference > _DIFFERENT * self._sum


def _difference(block: Samples) -> Samples:
    """The mean, with the second of two channels turned the right way up."""
    mean: Samples = (block[:, 0] - block[:, 1]) / 2 if block.shape[1] == 2 else block.mean(axis=1)
    return mean
