"""What the sound models train on: turns made anew for each epoch from the recordings."""

import random
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from tonfall._numeric.arrays import Floats, Times
from tonfall_prosody.examples import Example
from tonfall_prosody.features.syllables import Syllabifier
from tonfall_prosody.features.track import FRAMES_A_SECOND, Track
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.odds import PROSODIC, Odds
from tonfall_prosody.models.sound import SoundInput
from tonfall_prosody.models.words import WordModel
from tonfall_prosody.models.words.inputs import side_inputs
from tonfall_prosody.training.data.recordings import Recording
from tonfall_prosody.training.data.splicing import (
    Splice,
    blur_times,
    ends_high,
    mistrack_end,
    redraw_end,
    splice,
)

_QUESTION_SHARE = 0.12  # of the statements
_UNWORDED_ENDS = 0.15  # of the inner sentence ends
_REDRAWN = 0.35  # of the falls
_UNSPOKEN_COMMAS = 0.012  # of the words without a boundary

QuestionOdds = Mapping[str, Sequence[float]]
"""What word models say at the ends of a real `statement` and a real `question` in dialogue."""


@dataclass(frozen=True)
class Recordings:
    recordings: list[Recording]
    share: float
    """How many times an epoch sees them."""


@dataclass(frozen=True)
class TrainingTurn(SoundInput):
    language: str
    targets: Floats
    speaker: str


class Spoken(Protocol):
    @property
    def language(self) -> str: ...

    @property
    def speaker(self) -> str: ...


def word_odds(model: WordModel, hypotheses: Hypotheses) -> Floats:
    """Of words that come without marks and capitals."""
    return model.outputs(hypotheses, side_inputs(hypotheses))[:, :PROSODIC]


def question_odds(models: Mapping[str, WordModel], unseen: Mapping[str, Sequence[Example]]) -> QuestionOdds:
    found: dict[str, list[float]] = {"statement": [], "question": []}
    for language, examples in unseen.items():
        for example in examples:
            odds = word_odds(models[language], Hypotheses.on_one_path(example.words))[:, Odds.QUESTION]
            for asked, kind in enumerate(found):
                found[kind] += odds[example.targets[:, Odds.QUESTION] == asked].tolist()
    shares = np.linspace(0.005, 0.995, 100)
    return {kind: np.quantile(odds or [0.0], shares).round(2).tolist() for kind, odds in found.items()}


class TurnSampler:
    """The word models must not have seen the recordings' text, so that their odds are as in real use."""

    def __init__(
        self,
        models: Mapping[str, WordModel],
        syllabifiers: Mapping[str, Syllabifier],
        questions: QuestionOdds,
        *,
        timed_prior: bool = True,
    ) -> None:
        self._timed_prior = timed_prior
        self._models, self._syllabifiers, self.questions = models, syllabifiers, questions
        self._rng = random.Random(0)

    def draw(self, corpora: Sequence[Recordings], *, keep_labels: bool = False) -> Iterator[TrainingTurn]:
        """`keep_labels` leaves out the changes that give a sentence labels that its words do not have."""
        rng = self._rng
        for corpus in corpora:
            by_speaker = defaultdict(list)
            for recording in corpus.recordings:
                by_speaker[recording.speaker].append(recording)
            wanted = corpus.share * len(corpus.recordings)
            while wanted > 0:
                chosen = [rng.choice(corpus.recordings)]
                if chosen[0].tracks:
                    chosen += rng.choices(by_speaker[chosen[0].speaker], k=rng.choice((0, 0, 1, 2, 3)))
                    yield self._spliced(chosen, keep_labels=keep_labels)
                else:
                    yield self.turn(chosen[0], chosen[0].example, chosen[0].start, chosen[0].end, None)
                wanted -= len(chosen)

    def turn(
        self, source: Spoken, example: Example, start: Times, end: Times, track: Track | None
    ) -> TrainingTurn:
        """In the language and by the speaker of `source`."""
        language, times = source.language, (start, end) if self._timed_prior else ()
        hypotheses = Hypotheses.on_one_path(example.words, *times)
        prior = word_odds(self._models[language], hypotheses)
        return TrainingTurn(
            hypotheses,
            start,
            end,
            track,
            self._syllabifiers[language],
            prior,
            self._models[language].knows_pauses,
            language,
            example.targets.copy(),
            source.speaker,
        )

    def _spliced(self, recordings: list[Recording], *, keep_labels: bool) -> TrainingTurn:
        rng = self._rng
        spliced = splice(recordings, rng)
        times = blur_times(spliced.start / FRAMES_A_SECOND, spliced.end / FRAMES_A_SECOND, rng)
        track = spliced.track() if rng.random() < 0.85 else None
        turn = self.turn(recordings[0], spliced.example, *times, track)
        if not keep_labels:
            if rng.random() < 0.2:  # as where words are misrecognised, or allow either reading
                noise = np.array([[rng.gauss(0, 0.7)] for _ in turn.prior])
                turn.prior[:] = turn.prior * rng.uniform(0.3, 0.9) + noise
            self._make_questions(spliced, turn)
            self._add_disagreements(turn)
        return turn

    def _make_questions(self, spliced: Splice, turn: TrainingTurn) -> None:
        """Turn some statements into questions: by their words, by a rise, or by both."""
        rng = self._rng
        for place in np.flatnonzero(turn.targets[:, Odds.QUESTION] == 0).tolist():
            asked = rng.random() < _QUESTION_SHARE
            worded = asked and rng.random() < 0.75
            odds = rng.choice(self.questions["question" if worded else "statement"])
            if not asked and rng.random() < 0.5:
                # Orders and exclamations can be worded much like questions.
                misleading = rng.random() < 0.06
                odds = rng.gauss(0.5, 1.2) if misleading else turn.prior[place, Odds.QUESTION]
            # The less the words ask, the more the voice must. Most wh-questions fall.
            if asked and rng.random() < (0.45 if worded and odds > 1.5 else 0.9 if worded else 1):
                if not redraw_end(spliced, place, rng, rising=True):
                    continue
            # Some readers go up at a full stop. Most of those are given the fall that the label calls for.
            elif rng.random() < (0.75 if ends_high(spliced, place) else _REDRAWN):
                redraw_end(spliced, place, rng, rising=False)
            if not asked and rng.random() < 0.04:
                mistrack_end(spliced, place, rng)
            turn.prior[place, Odds.QUESTION], turn.targets[place, Odds.QUESTION] = odds, asked

    def _add_disagreements(self, turn: TrainingTurn) -> None:
        """Dialogue has sentence ends that only the voice shows, and commas that only the words show."""
        rng, both = self._rng, [Odds.BOUNDARY, Odds.CONTINUATION]
        for labels, odds in zip(turn.targets[:-1], turn.prior, strict=False):
            if labels[Odds.CONTINUATION] < 0.5 and rng.random() < _UNWORDED_ENDS:
                odds[both] = rng.gauss(-3, 1.5), rng.gauss(1, 1.5)
            elif labels[Odds.BOUNDARY] < 0.5 and rng.random() < _UNSPOKEN_COMMAS:
                odds[both], labels[both] = (rng.gauss(2.5, 1.2), rng.gauss(3, 1)), 1
