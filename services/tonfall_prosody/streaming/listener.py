"""Prosody on a stream: cues from the signal, and scores for the words as they come."""

from collections import deque

from tonfall._live.blocks import Blocks
from tonfall._live.listening import Chunk, RecognisedWords
from tonfall._live.messages import Start
from tonfall.turn import Cue
from tonfall_prosody.models.protocol import chosen_model
from tonfall_prosody.signal import Detector
from tonfall_prosody.streaming.words import LiveWords


class ProsodyListener:
    def __init__(self, start: Start) -> None:
        chosen_model(start.model)  # an unknown one is refused now, and not when the stream has ended
        self._blocks, self._detector, self._words = Blocks(start.rate), Detector(), LiveWords(start.language)
        self._waiting: deque[RecognisedWords] = deque()
        self._heard = 0.0

    def hear(self, chunk: Chunk) -> Chunk:
        result = Chunk()
        self._waiting += chunk.recognised
        self._score(result)
        for heard, samples in self._blocks.feed(chunk.sound, last=chunk.last):
            self._heard = heard
            self._words.add_sound(samples)
            self._add_cues(self._detector.feed(samples), result)
            self._score(result)
        if chunk.last:
            self._add_cues(self._detector.finish(), result)
            for recognised in self._waiting:
                self._words.add_words(recognised)
            self._words.score(self._heard, result, last=True)
        return result

    def _add_cues(self, cues: list[Cue], result: Chunk) -> None:
        for cue in cues:
            cue.heard = self._heard  # with what the resampler held back
            result.events.append(cue)
            if cue.type == "boundary":
                self._words.add_boundary(cue)

    def _score(self, result: Chunk) -> None:
        """Words wait for their sound."""
        while self._waiting and _due(self._waiting[0]) <= self._heard:
            self._words.add_words(self._waiting.popleft())
        self._words.score(self._heard, result)


def _due(recognised: RecognisedWords) -> float:
    return max(
        [recognised.heard, *(slot[0].end or 0.0 for slot in [*recognised.settled, *recognised.partial])]
    )
