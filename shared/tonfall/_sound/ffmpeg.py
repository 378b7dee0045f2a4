"""Decoding by FFmpeg, which goes on after damage."""

import io
import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import av
import numpy as np

from tonfall._sound import mp3
from tonfall._sound.track import Samples, Track, unreadable

_CODECS = """
    aac aac_latm ac3 eac3 alac flac mp1float mp2 mp2float mp3float opus libopus vorbis speex shorten
    wmav1 wmav2 amrnb amrwb g722 pcm_alaw pcm_mulaw pcm_u8 pcm_dvd pcm_s16le pcm_s16be pcm_s24le pcm_s24be
    pcm_s32le pcm_s32be pcm_f32le pcm_f32be
""".split()  # noqa: SIM905
_TIMED = ("mp4", "matroska", "flac", "ogg")  # for the others, FFmpeg may guess a length from the bit rate
_FAULTS = (av.FFmpegError, ValueError, OSError, OverflowError)


@contextmanager
def opened(data: bytes, name: str, container: str) -> Iterator[Track]:
    """The container is named and no protocol is allowed, so nothing in the data can open a file or a URL."""
    good = bad = 0  # bytes that were decoded, and that were not

    def frames() -> Iterator[av.AudioFrame]:
        nonlocal good, bad
        position = 0
        try:
            for packet in file.demux(stream):
                position = max(position, (packet.pos or 0) + packet.size)
                try:
                    yield from packet.decode()
                    good += packet.size
                except av.FFmpegError:
                    bad += packet.size
        except (*_FAULTS, IndexError):  # PyAV raises the last if a stream is added on the way
            bad += max(0, len(data) - position)

    def blocks(first: av.AudioFrame) -> Iterator[tuple[int, Samples]]:
        yield from _interleaved(itertools.chain([first], decoded))
        track.lost = bad / (good + bad + 1)

    options = {"protocol_whitelist": "none", "codec_whitelist": ",".join(_CODECS)}
    if data.startswith(b"RF64"):  # from a pipe, its sizes are zero
        options["ignore_length"] = "1"
    # Tags that are not UTF-8 would stop PyAV 18, the last for Python 3.11. PyAV 19 has no such option.
    lenient: dict[str, Any] = {"metadata_errors": "ignore"} if av.__version__.startswith("18.") else {}
    try:
        with av.open(io.BytesIO(data), "r", container, options, **lenient) as file:
            if not file.streams.audio:
                raise unreadable(name, "it has no sound track")
            stream = file.streams.audio[0]
            if stream.codec_context is None or stream.codec_context.name not in _CODECS:
                raise unreadable(name, "its sound is in an unusual codec")
            if (first := next(decoded := frames(), None)) is None:
                raise unreadable(name, "its sound track is damaged" if bad else "its sound track is empty")
            track = Track(first.layout.nb_channels, blocks(first))
            if container == "mp3":
                track.stated = mp3.stated_seconds(data)
            elif container in _TIMED:
                track.stated = _stated_seconds(file, stream, first)
            yield track
    except _FAULTS as error:
        raise unreadable(name, "it is damaged, cut short or packed in an unusual way") from error


def _interleaved(frames: Iterator[av.AudioFrame]) -> Iterator[tuple[int, Samples]]:
    """PyAV cannot hand over more than seven planes. The rate and the channels may change on the way."""
    for (rate, layout, _), run in itertools.groupby(
        frames, lambda f: (f.sample_rate, f.layout, f.format.name)
    ):
        converter = av.AudioResampler("flt", layout, rate)
        for block in itertools.chain.from_iterable(map(converter.resample, run)):
            yield rate, block.to_ndarray().astype(np.float32, copy=False).reshape(-1, layout.nb_channels)


def _stated_seconds(file: Any, stream: Any, first: av.AudioFrame) -> float | None:
    """A film may last longer than its sound, so the file's length counts only if there is nothing else."""
    start = max(0.0, first.time or 0.0)
    if stream.duration and file.format.name != "matroska,webm":
        return float(stream.duration * stream.time_base) - (start if file.format.name == "ogg" else 0.0)
    return float(file.duration / av.time_base) - start if file.duration and len(file.streams) == 1 else None
