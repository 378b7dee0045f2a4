"""Ingest on a stream: words from the client or from PocketSphinx, in their standard spelling."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from tonfall._live.listening import Chunk, RecognisedWords, Slot
from tonfall._live.messages import Partial, Start, TimedWord
from tonfall.turn import Edge
from tonfall_ingest.recognition.sphinx_live import LiveRecogniser
from tonfall_ingest.text.spelling import standard_spelling
from tonfall_ingest.text.tokens import Token, read_label, read_labels

_LEAST_POSTERIOR = 1e-3  # a hypothesis without any weight would be on no path


class IngestListener:
    def __init__(self, start: Start) -> None:
        self._language = start.language
        self._recogniser = LiveRecogniser(start.rate) if start.recogniser == "pocketsphinx" else None
        self._partial: list[TimedWord] = []
        self._before = ""
        """The last settled word, which can make "13." an ordinal."""

    def hear(self, chunk: Chunk) -> Chunk:
        recognised = []
        if self._recogniser:
            for heard, settled, partial in self._recogniser.feed(chunk.sound, last=chunk.last):
                recognised.append(self._recognised(heard, settled, partial))
        for message in chunk.messages:
            if isinstance(message, Partial):
                recognised.append(self._recognised(chunk.heard, [], message.words))
            else:
                later = [word for word in self._partial if (word.start + word.end) / 2 > message.end]
                recognised.append(self._recognised(chunk.heard, [message], later))
        return Chunk(recognised=recognised)

    def _recognised(
        self, heard: float, settled: Sequence[TimedWord], partial: Sequence[TimedWord]
    ) -> RecognisedWords:
        slots = self._slots(settled)
        self._before, self._partial = settled[-1].word if settled else self._before, list(partial)
        return RecognisedWords(heard=heard, settled=slots, partial=self._slots(partial))

    def _slots(self, words: Sequence[TimedWord]) -> list[Slot]:
        preceding = [self._before, *(word.word for word in words)]
        return [
            slot for word, before in zip(words, preceding, strict=False) if (slot := self._slot(word, before))
        ]

    def _slot(self, said: TimedWord, before: str) -> Slot:
        """Empty for silence and noise."""
        others = sum(rival.confidence for rival in said.alternatives)
        own = max(1 - others, 0.0) if said.confidence is None else said.confidence
        heard = [(said.word, own), *((rival.word, rival.confidence) for rival in said.alternatives)]
        edges = list(self._edges(said, before, sorted(heard, key=lambda rival: -rival[1])))
        total = sum(edge.posterior for edge in edges)
        for edge in edges:
            edge.posterior = round(edge.posterior / total, 6)
        return edges

    def _token(self, label: str, before: str) -> Token | None:
        """None for a noise. A label may hold signs that stand beside its word, or be several words."""
        recognised = self._recogniser is not None
        context = [piece for piece in before.split()[-1:] if read_label(piece, recognised=recognised).spoken]
        for labels in (label.split(), [label.strip()]):
            tokens = read_labels([*context, *labels], self._language, recognised=recognised)[len(context) :]
            if len(spoken := [token for token in tokens if token.spoken]) == 1:
                return replace(spoken[0], verbatim=label.strip()) if len(labels) > 1 else spoken[0]
        return None

    def _edges(self, said: TimedWord, before: str, heard: list[tuple[str, float]]) -> Iterable[Edge]:
        for place, (label, weight) in enumerate(heard):
            if token := self._token(label, before):
                cased = token.dotted or not token.word.isupper()
                yield Edge(
                    id=0,
                    source=0,
                    target=1,
                    word=token.word,
                    normal=standard_spelling(token.word, self._language, cased=cased, dotted=token.dotted),
                    mark=token.mark or None,
                    verbatim=token.verbatim,
                    start=said.start,
                    end=said.end,
                    posterior=max(weight, _LEAST_POSTERIOR),
                    confidence=None if said.alternatives else said.confidence,
                )
            elif place == 0:
                return
