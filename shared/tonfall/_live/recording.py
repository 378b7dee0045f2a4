"""What has come of a stream, within its bounds. It lies in temporary files, so that memory stays flat."""

import io
import tempfile
import wave
from collections import deque
from contextlib import ExitStack
from typing import IO

from pydantic import TypeAdapter

from tonfall._live.listening import RecognisedWords, Slot, graph_of
from tonfall._live.messages import SAMPLE_BYTES, Partial, Settled, Start
from tonfall.stage import Attachments, Job, Settings
from tonfall.turn import Cue, Sound, TonfallError

_SLOT = TypeAdapter(Slot)
_AHEAD = 30.0  # seconds that a word may end after the sound so far
_MOST_AHEAD = 500  # messages with words that wait for their sound
_FIRST_WORDS, _WORDS_A_SECOND = 500, 10  # the bound on all words
_GUESSED = 0.02  # what a word of a `partial` counts towards it


class Recording(ExitStack):
    def __init__(self, start: Start, settings: Settings) -> None:
        super().__init__()
        self.turn, self.size = start.new_turn(), 0
        self._start, self._settings = start, settings
        self._sound, self._cues, self._settled = self._file(), self._file(), self._file()
        self._partial: list[Slot] = []
        self._words = self._latest = 0.0
        self._ahead: deque[float] = deque()

    def _file(self) -> IO[bytes]:
        return self.enter_context(tempfile.TemporaryFile())

    @property
    def seconds(self) -> float:
        return round(self.size // SAMPLE_BYTES / self._start.rate, 3)

    @property
    def empty(self) -> bool:
        return self.size < SAMPLE_BYTES and not self._words

    def add_sound(self, pcm: bytes) -> None:
        size, settings = self.size + len(pcm), self._settings
        if size > settings.stream_seconds * self._start.rate * SAMPLE_BYTES:
            limit = f"{settings.stream_seconds:g} s (TONFALL_STREAM_SECONDS)"
            raise TonfallError("too_long", f"the stream is longer than {limit}; open another")
        if size > settings.max_upload_mb * 2**20:
            limit = f"{settings.max_upload_mb:g} MB (TONFALL_MAX_UPLOAD_MB)"
            raise TonfallError("too_long", f"the stream's sound is more than {limit}; open another")
        self.size = size
        self._write(self._sound, pcm)

    def check(self, message: Settled | Partial) -> None:
        self._start.check_words_allowed()
        words, latest = message.words if isinstance(message, Partial) else [message], self._latest
        for word in words:
            if word.end > self.seconds + _AHEAD:
                reason = f"{word.word!r} ends at {word.end:g} s, and the sound so far at {self.seconds:g} s"
                raise TonfallError("bad_message", f"{reason}; times are seconds from the start of the stream")
            if word.start < latest:
                reason = f"{word.word!r} starts at {word.start:g} s, before the word ahead of it"
                raise TonfallError("bad_message", f"{reason}; send words in order, and guesses as `partial`")
            latest = word.start
        if isinstance(message, Settled):
            self._latest = latest
        self._words += 1 if isinstance(message, Settled) else _GUESSED * max(5, len(words))
        self._ahead.append(max((word.end for word in words), default=0.0))
        while self._ahead and self._ahead[0] <= self.seconds:
            self._ahead.popleft()
        if self._words > _FIRST_WORDS + _WORDS_A_SECOND * self.seconds or len(self._ahead) > _MOST_AHEAD:
            raise TonfallError("too_large", "far more words have come than the sound can hold")

    def add_words(self, recognised: list[RecognisedWords]) -> None:
        for words in recognised:
            self._write(self._settled, b"".join(_SLOT.dump_json(slot) + b"\n" for slot in words.settled))
            self._partial = words.partial

    def add_cues(self, cues: list[Cue]) -> None:
        for cue in cues:
            if cue.stands:
                self._write(self._cues, cue.model_dump_json().encode() + b"\n")

    @staticmethod
    def _write(file: IO[bytes], data: bytes) -> None:
        try:
            file.write(data)
        except OSError as error:
            raise TonfallError("unavailable", f"the stream cannot be kept: {error.strerror}") from error

    def as_job(self) -> Job:
        """Without words there is nothing left for the stages to do, and the Turn is `done`."""
        for file in (self._sound, self._cues, self._settled):
            file.seek(0)
        turn = self.turn.model_copy(update={"cues": [Cue.model_validate_json(line) for line in self._cues]})
        if not (slots := [*map(_SLOT.validate_json, self._settled), *self._partial]):
            heard = {"sound": Sound(end=self.seconds), "evidence": ["sound"], "status": "done"}
            return turn.model_copy(update={**heard, "recogniser": self._start.recogniser}), Attachments()
        turn.graph = graph_of(slots)
        turn.recogniser = None if self._start.recogniser == "none" else self._start.recogniser
        return turn, Attachments(
            audio=self._wav() if self.size >= SAMPLE_BYTES else None, audio_name="the stream"
        )

    def _wav(self) -> bytes:
        self._sound.truncate(self.size - self.size % SAMPLE_BYTES)
        with wave.open(file := io.BytesIO(), "wb") as writer:
            writer.setparams((1, SAMPLE_BYTES, self._start.rate, self.size // SAMPLE_BYTES, "NONE", ""))
            while sound := self._sound.read(1 << 20):
                writer.writeframesraw(sound)
        return file.getvalue()
