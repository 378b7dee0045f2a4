"""Scores for a stream's words, by the default model, on a window of the latest words and their sound."""

import itertools
from collections import deque

import numpy as np

from tonfall._live.events import WordEvent
from tonfall._live.listening import Chunk, RecognisedWords, ScoredWords, Slot, graph_of
from tonfall.stage import RATE, Samples, to_samples
from tonfall.turn import Cue, Edge, Mood, Sound, Turn
from tonfall_prosody.stage import score_turn

_BEFORE, _AFTER = 12, 2  # words that a final score has seen on each side, unless a pause comes first
_KEPT = 1500  # blocks of sound, half a minute; words that come later are scored without it
_MARGIN = 0.5  # seconds of sound around the window
_NEAR = 0.25  # seconds between a word's end and the boundary in the signal that belongs to it
_LONG_PAUSE = 1.0  # seconds after which no further word is waited for
_NO_BOUNDARY = 0.02  # the boundary score of the newest word, while the signal has none
_SHOWN = ("word", "normal", "start", "end", "boundary", "accent", "mood", "punctuation")


class LiveWords:
    def __init__(self, language: str) -> None:
        self._language = language
        self._sound: deque[Samples] = deque(maxlen=_KEPT)
        self._size = 0
        self._boundaries: deque[Cue] = deque(maxlen=50)
        self._past: deque[Slot] = deque(maxlen=_BEFORE)
        self._first = 0
        """The number of the first word that is not final."""
        self._settled: list[Slot] = []
        self._partial: list[Slot] = []
        self._sent: dict[int, WordEvent] = {}
        self._changed = False
        self._pause: Cue | None = None

    def add_sound(self, samples: Samples) -> None:
        self._sound.append(samples)
        self._size += len(samples)

    def add_boundary(self, cue: Cue) -> None:
        if self._boundaries and self._boundaries[-1].id == cue.id:
            self._boundaries.pop()
        if cue.score >= 0.5:
            self._boundaries.append(cue)
        self._find_pause()

    def add_words(self, recognised: RecognisedWords) -> None:
        self._settled += recognised.settled
        self._partial, self._changed = recognised.partial, True
        self._find_pause()

    def _find_pause(self) -> None:
        """The signal's boundary after the newest word."""
        before, self._pause = self._pause, None
        if slots := self._partial or self._settled:
            start, end = slots[-1][0].start or 0.0, slots[-1][0].end or 0.0
            earliest = (
                min(end - _NEAR, (start + end) / 2) if end - start > 4 * _NEAR else max(end - _NEAR, start)
            )
            near = [cue for cue in self._boundaries if earliest <= cue.time <= end + _NEAR]
            self._pause = near[-1] if near else None
        self._changed |= self._pause != before

    def score(self, heard: float, result: Chunk, *, last: bool = False) -> None:
        """Adds to the result, if anything has happened since the last call."""
        paused = self._pause is not None and not self._partial
        over = last or (paused and self._pause is not None and heard >= self._pause.time + _LONG_PAUSE)
        if not (self._changed or over):
            return
        slots = [*self._settled, *self._partial]
        final = len(slots) if over else max(0, min(len(self._settled), len(slots) - _AFTER))
        scored = self._scored(slots, last=last) if slots else []
        result.events += self._changed_events(scored, final, heard)
        if self._first or slots:
            result.scored.append(
                ScoredWords(heard=heard, first=self._first, slots=scored, final=final, paused=paused)
            )
        self._past += slots[:final]
        self._first, self._settled = self._first + final, self._settled[final:]
        self._changed, self._pause = False, None if over else self._pause

    def _scored(self, slots: list[Slot], *, last: bool) -> list[Slot]:
        window = [*self._past, *slots]
        oldest = self._size - sum(map(len, self._sound))
        # Words whose sound is gone would all seem to lie at its first sample.
        while len(window) > len(slots) and to_samples(window[0][0].start or 0.0) < oldest:
            del window[0]
        begin, end = to_samples(window[0][0].start or 0.0), to_samples(window[-1][0].end or 0.0)
        first, samples = max(oldest, begin - to_samples(_MARGIN)), None
        if oldest <= begin < self._size:
            samples = np.concatenate(self._sound)[
                first - oldest : max(begin, end) + to_samples(_MARGIN) - oldest
            ]
        sound = Sound(start=first / RATE, end=max(first, self._size) / RATE)
        graph = score_turn(
            Turn(language=self._language, graph=graph_of(window), sound=sound), samples, "default"
        ).graph
        assert graph is not None
        scored = [list(slot) for _, slot in itertools.groupby(graph.edges, lambda edge: edge.source)]
        if not last:
            scored[-1] = [self._newest(edge) for edge in scored[-1]]
        return scored[-len(slots) :]

    def _newest(self, edge: Edge) -> Edge:
        """The model takes the newest word for the turn's last. Only the signal can tell whether it is."""
        if edge.mark:
            return edge
        edge = edge.model_copy(update={"punctuation": None})
        if self._pause is None or self._pause.mood is None or edge.mood is None:
            return edge.model_copy(update={"boundary": _NO_BOUNDARY})
        ends, ended = 1 - self._pause.mood.continuation, edge.mood.statement + edge.mood.question
        asks = round(ends * edge.mood.question / ended, 4)
        mood = Mood(statement=round(max(ends - asks, 0), 4), question=asks, continuation=round(1 - ends, 4))
        return edge.model_copy(update={"boundary": self._pause.score, "mood": mood})

    def _changed_events(self, scored: list[Slot], final: int, heard: float) -> list[WordEvent]:
        """A provisional word is sent again only if it, or a decision about it, has changed."""
        before, self._sent, events = self._sent, {}, []
        for place, [best, *_] in enumerate(scored):
            fields = {name: getattr(best, name) for name in _SHOWN}
            event = WordEvent(id=self._first + place, final=place < final, heard=heard, **fields)
            if (sent := before.pop(event.id, None)) is None or _decisions(sent) != _decisions(event):
                events.append(sent := event)
            if not event.final:
                self._sent[event.id] = sent
        return events + [WordEvent(id=number, heard=heard) for number in before]


def _decisions(word: WordEvent) -> tuple[object, ...]:
    closes = (word.boundary or 0) >= 0.5
    asks = closes and word.mood is not None and word.mood.question > word.mood.statement
    return word.normal, word.final, word.punctuation, closes, asks, (word.accent or 0) >= 0.5
