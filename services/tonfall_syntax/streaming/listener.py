"""Syntax on a stream: follows the open segment word by word, and cuts it at a sure boundary."""

from tonfall._lang.marks import ends_nothing
from tonfall._live.events import PrefixEvent
from tonfall._live.listening import Chunk, ClosedUnit, ScoredWords, Slot
from tonfall._live.messages import Start
from tonfall_syntax.streaming.incremental import IncrementalParser

_SURE = 0.5  # that a sentence ends after a word
_MOST_WORDS = 30  # a longer segment is cut at its likeliest end


class SyntaxListener:
    def __init__(self, start: Start) -> None:
        self._parser = IncrementalParser(start.language)
        self._marks = start.marks or "keep"
        """Unless the client says otherwise, the dots of its abbreviations are taken as given."""
        self._first = 0
        """The number of the open segment's first word."""
        self._slots: list[Slot] = []
        self._sent: PrefixEvent | None = None

    def hear(self, chunk: Chunk) -> Chunk:
        result = Chunk()
        for scoring in chunk.scored:
            self._parse(scoring, result, last=chunk.last and scoring is chunk.scored[-1])
        return result

    def _parse(self, scoring: ScoredWords, result: Chunk, *, last: bool) -> None:
        place = scoring.first - self._first
        self._slots = self._slots[: max(place, 0)] + scoring.slots[max(-place, 0) :]
        while count := self._sure_end(scoring.first + scoring.final - self._first):
            self._close(count, scoring.heard, result)
        if self._slots and last:
            self._close(len(self._slots), scoring.heard, result)
        if not self._slots:
            return
        prefix = self._parser.parse(self._slots[: 2 * _MOST_WORDS])
        span = (self._first, self._first + prefix.length)
        facts = {name: getattr(prefix, name) for name in ("words", "complete", "categories", "next")}
        event = PrefixEvent(span=span, heard=scoring.heard, **facts)
        if self._sent is None or event != self._sent.model_copy(update={"heard": event.heard}):
            result.events.append(event)
            self._sent = event
        # A pause inside a clause is a hesitation. After a whole one, no further word need be waited for.
        if scoring.paused and prefix.complete and self._end_probability(self._slots[-1]) >= _SURE:
            self._close(len(self._slots), scoring.heard, result)

    def _sure_end(self, final: int) -> int:
        """How many words make a segment, of the first `final`; 0 if that is not yet known."""
        # Words that come all at once are cut as if they had come one by one.
        ends = [self._end_probability(slot) for slot in self._slots[: min(max(final, 0), _MOST_WORDS + 1)]]
        if sure := [count for count, end in enumerate(ends, 1) if end >= _SURE]:
            return sure[0]
        return ends.index(max(ends)) + 1 if len(ends) > _MOST_WORDS else 0

    def _close(self, count: int, heard: float, result: Chunk) -> None:
        result.closed.append(ClosedUnit(heard=heard, first=self._first, slots=self._slots[:count]))
        self._first, self._slots = self._first + count, self._slots[count:]

    def _end_probability(self, slot: Slot) -> float:
        if ends_nothing(best := slot[0], self._marks):
            return 0.0
        return (best.boundary or 0.0) * (1 - (best.mood.continuation if best.mood else 0.0))
