"""What the sound models train on: turns made anew for each epoch from the recordings."""

import random
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tonfall._numeric.arrays import Floats, Times
from tonfall_prosody.examples import Example
from tonfall_prosody.features.syllables import Syllabifier
from tonfall_prosody.features.track import FRAMES_A_SECOND, Track
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.default.words import PROSODIC, Odds, Speech, WordModel
from tonfall_prosody.training.data.recordings import Recording
from tonfall_prosody.training.data.splicing import (
    Splice,
    blur_times,
    ends_high,
    mistrack_end,
    redraw_end,
    splice,
)

_ASKED = 0.12  # of the statements
_DOUBTED = 0.3  # of the inner sentence ends
_REDRAWN = 0.35  # of the falls
_UNSPOKEN = 0.012  # of the words without a boundary

QuestionOdds = Mapping[str, Sequence[float]]
"""What word models say at the ends of a real `statement` and a real `question` in dialogue."""


@dataclass(frozen=True)
class Recordings:
    recordings: list[Recording]
    share: float
    """How many times an epoch sees them."""


@dataclass(frozen=True)
class Scene(Speech):
    language: str
    targets: Floats


def question_odds(models: Mapping[str, WordModel], unseen: Mapping[str, Sequence[Example]]) -> QuestionOdds:
    found: dict[str, list[float]] = {"statement": [], "question": []}
    for language, examples in unseen.items():
        for example in examples:
            odds = models[language].odds(Hypotheses.on_one_path(example.words))[:, Odds.QUESTION]
            for asked, kind in enumerate(found):
                found[kind] += odds[example.targets[:, Odds.QUESTION] == asked].tolist()
    shares = np.linspace(0.005, 0.995, 100)
    return {kind: np.quantile(odds or [0.0], shares).round(2).tolist() for kind, odds in found.items()}


class Director:
    """The word models must not have seen the recordings' text, so that their odds are as in real use."""

    def __init__(
        self,
        models: Mapping[str, WordModel],
        syllabifiers: Mapping[str, Syllabifier],
        questions: QuestionOdds,
    ) -> None:
        self._models, self._syllabifiers, self.questions = models, syllabifiers, questions
        self._chance = random.Random(0)

    def scenes(self, corpora: Sequence[Recordings], *, true_to_words: bool = False) -> Iterator[Scene]:
        """`true_to_words` leaves out the changes that give a sentence labels that its words do not have."""
        chance = self._chance
        for corpus in corpora:
            by_speaker = defaultdict(list)
            for recording in corpus.recordings:
                by_speaker[recording.speaker].append(recording)
            wanted = corpus.share * len(corpus.recordings)
            while wanted > 0:
                chosen = [chance.choice(corpus.recordings)]
                if chosen[0].tracks:
                    chosen += chance.choices(by_speaker[chosen[0].speaker], k=chance.choice((0, 0, 1, 2, 3)))
                    yield self._spliced(chosen, true_to_words=true_to_words)
                else:
                    yield self._scene(
                        chosen[0].language, chosen[0].example, chosen[0].start, chosen[0].end, None
                    )
                wanted -= len(chosen)

    def _scene(self, language: str, example: Example, start: Times, end: Times, track: Track | None) -> Scene:
        hypotheses = Hypotheses.on_one_path(example.words)
        prior = self._models[language].odds(hypotheses)[:, :PROSODIC]
        return Scene(
            hypotheses,
            start,
            end,
            track,
            self._syllabifiers[language],
            prior,
            language,
            example.targets[:, :PROSODIC].copy(),
        )

    def _spliced(self, recordings: list[Recording], *, true_to_words: bool) -> Scene:
        chance = self._chance
        turn = splice(recordings, chance)
        times = blur_times(turn.start / FRAMES_A_SECOND, turn.end / FRAMES_A_SECOND, chance)
        track = turn.track() if chance.random() < 0.85 else None
        scene = self._scene(recordings[0].language, turn.example, *times, track)
        if not true_to_words:
            if chance.random() < 0.2:  # as where words are misrecognised, or allow either reading
                noise = np.array([[chance.gauss(0, 0.7)] for _ in scene.prior])
                scene.prior[:] = scene.prior * chance.uniform(0.3, 0.9) + noise
            self._ask(turn, scene)
            self._loosen(scene)
        return scene

    def _ask(self, turn: Splice, scene: Scene) -> None:
        """Turn some statements into questions: by their words, by a rise, or by both."""
        chance = self._chance
        for place in np.flatnonzero(scene.targets[:, Odds.QUESTION] == 0).tolist():
            asked = chance.random() < _ASKED
            worded = asked and chance.random() < 0.75
            odds = chance.choice(self.questions["question" if worded else "statement"])
            if not asked and chance.random() < 0.5:
                # Orders and exclamations can be worded much like questions.
                misleading = chance.random() < 0.06
                odds = chance.gauss(0.5, 1.2) if misleading else scene.prior[place, Odds.QUESTION]
            # The less the words ask, the more the voice must. Most wh-questions fall.
            if asked and chance.random() < (0.45 if worded and odds > 1.5 else 0.9 if worded else 1):
                if not redraw_end(turn, place, chance, rising=True):
                    continue
            # Some readers go up at a full stop. Most of those are given the fall that the label calls for.
            elif chance.random() < (0.75 if ends_high(turn, place) else _REDRAWN):
                redraw_end(turn, place, chance, rising=False)
            if not asked and chance.random() < 0.04:
                mistrack_end(turn, place, chance)
            scene.prior[place, Odds.QUESTION], scene.targets[place, Odds.QUESTION] = odds, asked

    def _loosen(self, scene: Scene) -> None:
        """Dialogue has sentence ends that only the voice shows, and commas that only the words show."""
        chance, both = self._chance, [Odds.BOUNDARY, Odds.CONTINUATION]
        for labels, odds in zip(scene.targets[:-1], scene.prior, strict=False):
            if labels[Odds.CONTINUATION] < 0.5 and chance.random() < _DOUBTED:
                odds[both] = chance.gauss(-3, 1.5), chance.gauss(1, 1.5)
            elif labels[Odds.BOUNDARY] < 0.5 and chance.random() < _UNSPOKEN:
                odds[both], labels[both] = (chance.gauss(2.5, 1.2), chance.gauss(3, 1)), 1
