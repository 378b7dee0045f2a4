"""What `tonfall stream` sends: a file with its words, or a pipe."""

import asyncio
import io
import os
import threading
import time
import wave
from collections import deque
from collections.abc import AsyncIterator, Sequence
from contextlib import suppress

import numpy as np

from tonfall._lang.punctuation import given_token
from tonfall._live.blocks import to_pcm
from tonfall._live.messages import SAMPLE_BYTES, Settled
from tonfall.stage import RATE, Samples
from tonfall.turn import TonfallError, Word

Source = AsyncIterator[Settled | bytes]

_CHUNK = RATE // 25  # samples
_PIECE = 1 << 15  # bytes that are read from a pipe at a time, at most
_PACKED = (b"fLaC", b"OggS", b"ID3", b"\x1a\x45\xdf\xa3")


async def played(samples: Samples, words: Sequence[Word], *, paced: bool) -> Source:
    """Each word comes when it has ended."""
    if any(word.start is None or word.end is None for word in words):
        raise TonfallError(
            "sound_mismatch", "the words have no times, and could not be aligned with the sound"
        )
    waiting = deque(
        Settled(word=given_token(word).strip(), start=word.start or 0, end=word.end or 0) for word in words
    )
    samples, began = samples / max(1.0, float(np.abs(samples).max())), time.monotonic()
    for first in range(0, len(samples), _CHUNK):
        heard = (first + _CHUNK) / RATE
        await asyncio.sleep(began + heard - time.monotonic() if paced else 0)
        yield to_pcm(samples[first : first + _CHUNK])
        while waiting and waiting[0].end <= heard:
            yield waiting.popleft()
    for word in waiting:
        yield word


class _Pipe(io.RawIOBase):
    """Unbuffered, since a thread that still waits in a buffered file would keep Python from ending."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor, self.ahead = descriptor, b""

    def piece(self) -> bytes:
        piece, self.ahead = self.ahead or os.read(self._descriptor, _PIECE), b""
        return piece

    def read(self, size: int = -1, /) -> bytes:
        data = b""
        while len(data) < size and (piece := self.piece()):
            data += piece
        self.ahead = data[size:] + self.ahead
        return data[:size]


def piped(descriptor: int) -> tuple[int | None, Source]:
    """The rate that a WAV header names, and the samples."""
    pipe, rate = _Pipe(descriptor), None
    head = pipe.read(4)
    pipe.ahead = head + pipe.ahead
    remedy = "pipe 16-bit mono sound, as from `ffmpeg -i FILE -ac 1 -f wav -`"
    if head.startswith(_PACKED):
        raise TonfallError("bad_audio", f"standard input is compressed sound; name the file, or {remedy}")
    if head == b"RIFF":
        # A program that writes to a pipe cannot know the size, and may leave it at zero.
        pipe.read(8)
        pipe.ahead = b"RIFF\xff\xff\xff\xff" + pipe.ahead
        try:
            header = wave.open(pipe)  # type: ignore[call-overload]  # noqa: SIM115
        except (wave.Error, EOFError, RuntimeError) as error:
            raise TonfallError("bad_audio", f"standard input is not plain WAV ({error}); {remedy}") from None
        if (header.getnchannels(), header.getsampwidth()) != (1, SAMPLE_BYTES):
            found = f"{header.getnchannels()} channels of {8 * header.getsampwidth()} bits"
            raise TonfallError("bad_audio", f"standard input has {found}; {remedy}")
        rate = header.getframerate()
    return rate, _pieces(pipe)


async def _pieces(pipe: _Pipe) -> Source:
    loop, pieces = asyncio.get_running_loop(), asyncio.Queue[bytes]()
    room = threading.Semaphore(4)

    def read() -> None:
        with suppress(RuntimeError):  # the loop has ended
            piece = b"."
            while piece and room.acquire():
                try:
                    piece = pipe.piece()
                except OSError:
                    piece = b""
                loop.call_soon_threadsafe(pieces.put_nowait, piece)

    threading.Thread(target=read, daemon=True).start()
    while piece := await pieces.get():
        room.release()
        yield piece
