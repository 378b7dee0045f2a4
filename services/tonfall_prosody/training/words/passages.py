"""What the word models train on: passages drawn anew for each epoch from the corpora's lines."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tonfall._numeric.arrays import Floats
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.words.inputs import side_inputs
from tonfall_prosody.models.words.outputs import Case, Mark
from tonfall_prosody.training.data.splicing import blur_times
from tonfall_prosody.training.words import variation
from tonfall_prosody.training.words.transcripts import ANY, END, Transcript

_LONGEST = 100  # words
_USUAL_PAUSE = 0.5  # seconds between two lines, where no corpus shows real ones


@dataclass(frozen=True)
class Texts:
    """One corpus."""

    lines: list[Transcript]
    share: float
    """How many times an epoch sees them."""
    tidy: bool
    """Written or edited, so that the habits of speech must be added."""


@dataclass(frozen=True)
class Passage:
    transcript: Transcript
    inputs: Floats
    """`side_inputs`."""

    @property
    def words(self) -> list[str]:
        words: list[str] = self.transcript["word"].tolist()
        return words


def words_alone(line: Transcript) -> Passage:
    """A line unchanged, and without its times and a recogniser's marks."""
    return Passage(line, side_inputs(Hypotheses.on_one_path(line["word"].tolist())))


class PassageSampler:
    def __init__(self, language: str, timings: Sequence[variation.Timings], seed: int) -> None:
        self._language, self._timings = language, timings
        self._rng, self._numbers = random.Random(seed), np.random.default_rng(seed)

    def passages(self, corpora: Sequence[Texts]) -> list[Passage]:
        drawn: list[Passage] = []
        for corpus in corpora:
            rivals = [word for line in corpus.lines[::10] for word in line["word"]]
            for lines in self._groups(corpus):
                whole = self._varied(self._joined(lines, tidy=corpus.tidy), rivals, tidy=corpus.tidy)
                drawn += self._cut(Passage(whole, self._inputs(whole)))
        return drawn

    def _groups(self, corpus: Texts) -> Iterator[list[Transcript]]:
        """Runs of lines, since a short line has no inner sentence end to learn from."""
        rng = self._rng
        for rest in np.arange(corpus.share, 0, -1):
            first = 0
            while first < len(corpus.lines):
                wanted, last, size = rng.choice((1, 1, 8, 15, 30, 60)), first, 0
                while size < wanted and last < len(corpus.lines):
                    size, last = size + len(corpus.lines[last]), last + 1
                if rng.random() < rest:
                    yield corpus.lines[first:last]
                first = last

    def _joined(self, lines: list[Transcript], *, tidy: bool) -> Transcript:
        if tidy:
            lines = [variation.as_spoken(line, self._language, self._rng) for line in lines]
        joined = np.concatenate(lines)
        unknown = np.isnan(joined["pause"]) & ~np.isnan(joined["duration"])
        real = self._rng.choice(self._timings)[Mark.STOP] if self._timings else np.array([[1, _USUAL_PAUSE]])
        joined["pause"][unknown] = real[self._numbers.integers(len(real), size=unknown.sum()), 1]
        return joined

    def _varied(self, passage: Transcript, rivals: Sequence[str], *, tidy: bool) -> Transcript:
        rng = self._rng
        if passage["recognised_mark"][0] >= 0:
            return passage
        if tidy and rng.random() < 0.3:
            passage = variation.with_disfluencies(passage, self._language, rng)
        if self._timings and np.isnan(passage["duration"]).any() and rng.random() < 0.6:
            passage = variation.with_borrowed_times(passage, rng.choice(self._timings), self._numbers)
        if rng.random() < 0.2:
            passage = variation.without_hesitations(passage)
        return variation.with_errors(passage, rivals, rng) if rng.random() < 0.2 else passage

    def _inputs(self, passage: Transcript) -> Floats:
        rng, marks, cases = self._rng, None, None
        timed = not np.isnan(passage["duration"]).any() and rng.random() < 0.85
        times = blur_times(*variation.times_of(passage), rng) if timed else ()
        if passage["recognised_mark"].min() >= 0:
            if rng.random() < 0.6:
                marks, cases = passage["recognised_mark"].tolist(), passage["recognised_case"].tolist()
        elif (passage["mark"] != ANY).all() and (passage["case"] != ANY).any() and rng.random() < 0.15:
            marks, cases = variation.recogniser_writing(passage, self._numbers)
            if rng.random() < 0.8:
                opens = [True, *(mark >= Mark.STOP for mark in marks)]
                cases = [
                    max(case, Case.CAPITAL) if o else case for case, o in zip(cases, opens, strict=False)
                ]
        if (draw := rng.random()) < 0.2:
            marks, cases = (marks, None) if draw < 0.07 else (None, cases)
        return side_inputs(Hypotheses.on_one_path(passage["word"].tolist(), *times), marks, cases)

    def _cut(self, passage: Passage) -> Iterator[Passage]:
        """Mostly at a sentence's end; else anywhere, as a window on a long turn is."""
        first = 0
        while len(passage.transcript) - first > _LONGEST:
            last = first + self._rng.randint(_LONGEST // 2, _LONGEST - 10)
            ends = np.flatnonzero(passage.transcript["clause"][first + 20 : last] | END == END)
            if len(ends) and self._rng.random() < 0.7:
                last = first + 21 + int(ends[-1])
            yield Passage(passage.transcript[first:last], passage.inputs[first:last])
            first = last
        yield Passage(passage.transcript[first:], passage.inputs[first:])
