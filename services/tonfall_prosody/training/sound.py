"""Training the sound model, on top of finished word models."""

import random
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tonfall._model_files import save_model
from tonfall_prosody import acoustics, timing
from tonfall_prosody.context import Hypotheses
from tonfall_prosody.models import FORMAT, PROSODIC, SOUND_KIND, Odds, WordModel, sound_inputs
from tonfall_prosody.pitch import Floats
from tonfall_prosody.track import FRAMES_A_SECOND
from tonfall_prosody.training.examples import Example
from tonfall_prosody.training.network import Sample, SoundNetwork, fit
from tonfall_prosody.training.recordings import Recording
from tonfall_prosody.training.splicing import Splice, blur_times, redraw_end, splice

_EMPHASIS = (1.0, 0.5, 1.0, 1.0)
_DRAWS = 6  # sets of synthetic turns that are kept and mixed; making a set costs more than an epoch


@dataclass(frozen=True)
class Recordings:
    recordings: list[Recording]
    share: float
    """How many times an epoch sees them."""


class _Maker:
    """Makes training samples. No text here was seen by the word models, so their odds are as in real use."""

    def __init__(self, models: Mapping[str, WordModel], unseen: Mapping[str, Sequence[Example]]) -> None:
        self._models, self._chance = models, random.Random(0)
        self._question_odds: dict[bool, list[float]] = {False: [], True: []}
        """What the word models say at the ends of real statements and of real questions in dialogue."""
        for language, examples in unseen.items():
            for example in examples:
                odds = self._prior(language, example)[:, Odds.QUESTION]
                for asked, found in self._question_odds.items():
                    found += odds[example.targets[:, Odds.QUESTION] == asked].tolist()

    def _prior(self, language: str, example: Example) -> Floats:
        return self._models[language].odds(Hypotheses.on_one_path(example.words))[:, :PROSODIC]

    def draw(self, corpus: Recordings) -> list[Sample]:
        by_speaker = defaultdict(list)
        for recording in corpus.recordings:
            by_speaker[recording.speaker].append(recording)
        samples, wanted = [], corpus.share * len(corpus.recordings)
        while wanted > 0:
            chosen = [self._chance.choice(corpus.recordings)]
            if chosen[0].tracks:
                chosen += self._chance.choices(
                    by_speaker[chosen[0].speaker], k=self._chance.choice((0, 0, 1, 2, 3))
                )
            samples.append(self._spliced(chosen) if chosen[0].tracks else self._timed(chosen[0]))
            wanted -= len(chosen)
        return samples

    def _timed(self, recording: Recording) -> Sample:
        example, times = recording.example, (recording.start, recording.end)
        prior = self._prior(recording.language, example)
        inputs = sound_inputs(Hypotheses.on_one_path(example.words), *times, None, prior)
        return inputs, example.targets[:, :PROSODIC].copy()

    def _spliced(self, recordings: list[Recording]) -> Sample:
        chance = self._chance
        turn = splice(recordings, chance)
        prior = self._prior(recordings[0].language, turn.example)
        if chance.random() < 0.2:  # as where words are misrecognised, or allow either reading
            prior = (
                prior * chance.uniform(0.3, 0.9)
                + np.array([chance.gauss(0, 0.7) for _ in prior], np.float32)[:, None]
            )
        self._ask(turn, prior)
        times = blur_times(turn.start / FRAMES_A_SECOND, turn.end / FRAMES_A_SECOND, chance)
        track = turn.track() if chance.random() < 0.85 else None
        inputs = sound_inputs(Hypotheses.on_one_path(turn.example.words), *times, track, prior)
        return inputs, turn.example.targets[:, :PROSODIC].copy()

    def _ask(self, turn: Splice, prior: Floats) -> None:
        """Turn some statements into questions: by their words, by a rise, or by both."""
        chance, targets = self._chance, turn.example.targets
        for place in np.flatnonzero(targets[:, Odds.QUESTION] == 0).tolist():
            asked = chance.random() < 0.2
            worded = asked and chance.random() < 0.75
            odds = chance.choice(self._question_odds[worded] or [0.0])
            # The less the words ask, the more the voice must. Most wh-questions fall.
            if asked and chance.random() < (0.45 if worded and odds > 1 else 0.9 if worded else 1):
                if not redraw_end(turn, place, chance, rising=True):
                    continue
            elif chance.random() < 0.25:
                redraw_end(turn, place, chance, rising=False)
            prior[place, Odds.QUESTION], targets[place, Odds.QUESTION] = odds, asked


def train_sound_model(
    corpora: Sequence[Recordings],
    models: Mapping[str, WordModel],
    unseen: Mapping[str, Sequence[Example]],
    path: Path,
    *,
    epochs: int,
) -> None:
    maker, sets = _Maker(models, unseen), list[list[Sample]]()
    chance, calls = random.Random(0), iter(range(epochs))

    def draw() -> list[Sample]:
        if next(calls) % 2 == 0:
            sets.append([sample for corpus in corpora for sample in maker.draw(corpus)])
            del sets[:-_DRAWS]
            return sets[-1]
        return chance.choice(sets)

    network = SoundNetwork(PROSODIC + timing.COUNT + 1 + acoustics.COUNT)
    arrays = fit(network, draw, name="sound", epochs=epochs, batch_words=800, emphasis=_EMPHASIS, decay=0.1)
    save_model(path, kind=SOUND_KIND, version=FORMAT, header={}, arrays=arrays)
