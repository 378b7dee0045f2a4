"""The sound model: corrects the word model's odds by the sound, as far as that can be trusted."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from tonfall._numeric.arrays import Floats, Times, Weights
from tonfall._numeric.layers import linear
from tonfall.stage import load_model
from tonfall_prosody.features import acoustics, timing
from tonfall_prosody.features.syllables import Syllabifier
from tonfall_prosody.features.track import Track
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.files import model_path
from tonfall_prosody.models.network import in_windows, one_thread, run_network
from tonfall_prosody.models.odds import PROSODIC, Odds

SOUND_KIND, SOUND_FILE, SOUND_FORMAT = "prosody sound", "prosody-sound.npz", 2
_PRIOR_LIMIT = np.array([8, 6, 4.5, 6])  # log odds; in particular, any words at all can be asked
_FIRST_TRUST = [0.7, 0.6, 1.0, 1.0]  # for models of format 1, which do not hold their own


@dataclass(frozen=True)
class SoundInput:
    """All that the sound model's networks are given."""

    hypotheses: Hypotheses
    start: Times
    end: Times
    track: Track | None
    syllabifier: Syllabifier
    prior: Floats
    """The word model's odds."""
    knows_pauses: bool
    """Whether that model has learnt from real times, and not from synthetic ones alone."""


SOUND_INPUTS = PROSODIC + timing.COUNT + 4 + acoustics.COUNT


def sound_inputs(sound_input: SoundInput) -> Floats:
    """The word model's odds come first."""
    words, times, track = sound_input.hypotheses, (sound_input.start, sound_input.end), sound_input.track
    syllables = sound_input.syllabifier.divide(words)
    stress = np.array([word.cuts[word.stressed : word.stressed + 2] for word in syllables])
    columns: list[Floats] = [
        np.clip(sound_input.prior, -_PRIOR_LIMIT, _PRIOR_LIMIT) / 3,
        timing.timing_features(words, *times),
        stress,
        np.log([min(len(word.cuts) - 1, 8) for word in syllables]),
        np.full(len(stress), track is None),
        acoustics.sound_features(words, *times, stress, track)
        if track
        else np.zeros((len(stress), acoustics.COUNT)),
    ]
    return np.column_stack([column.astype(np.float32) for column in columns])


def without_sound(inputs: Floats) -> Floats:
    """The `sound_inputs` that the same words would have without a track."""
    blank = inputs.copy()
    blank[:, -acoustics.COUNT - 1], blank[:, -acoustics.COUNT :] = 1, 0
    return blank


def network_odds(
    members: Weights, inputs: Floats, hypotheses: Hypotheses, *, heard: bool
) -> tuple[Floats, Floats]:
    """The stacked networks' mean odds: without the sound, and with it if it is `heard`."""

    def run(rows: slice, words: Hypotheses) -> Floats:
        both = np.stack([without_sound(inputs[rows]), inputs[rows]] if heard else [inputs[rows]])[:, None]
        with one_thread():
            entries = np.maximum(linear(members, "entry", both), 0)
        mean: Floats = run_network(members, entries, words).mean(axis=1)
        return mean

    odds = 3 * inputs[:, :PROSODIC] + in_windows(run, hypotheses)
    return odds[0], odds[-1]


def base_and_change(sound_input: SoundInput, by_times: Floats, by_sound: Floats) -> tuple[Floats, Floats]:
    """The odds without the sound, and what the sound adds to them, from the networks' two answers.

    The networks learn from read speech, where a pause is nearly always a boundary. A word model that has
    learnt from real calls knows pauses better, so only the difference between the two answers is added to its
    odds. One that has seen only synthetic times is averaged with the networks. They alone know what times say
    of accents; and they let a rise overrule the words' surest statement.
    """
    prior, ends = sound_input.prior, slice(Odds.QUESTION)
    base, change = prior.copy(), by_sound - by_times
    if not sound_input.knows_pauses:
        base[:, ends] = (prior[:, ends] + by_times[:, ends]) / 2
    base[:, Odds.ACCENT] = by_times[:, Odds.ACCENT]
    change[:, Odds.QUESTION] = by_sound[:, Odds.QUESTION] - prior[:, Odds.QUESTION]
    return base, change


class SoundModel:
    """One for all languages."""

    def __init__(self, path: Path) -> None:
        file = load_model(path, kind=SOUND_KIND, version=SOUND_FORMAT)
        self.header = file.header
        # The labelled sound is scarce, so single networks differ by chance, and their mean does better.
        self.members: Weights = file.arrays
        """Stacked along the first axis."""
        self.timed_prior: bool = file.header["format"] > 1
        """Whether it was trained on the odds of a word model that had seen the times."""
        self._adapted = file.header.get("adapted", not self.timed_prior)

    def clarity(self, interference: Floats) -> Floats:
        """For each word, 1 where the sound is clean, and towards 0 the more else it holds."""
        if "interference" not in self.header:
            return np.ones((len(interference), 1))
        *weights, allowance = self.header["interference"]
        clarity: Floats = np.exp(
            -np.maximum((interference * weights).sum(axis=1, keepdims=True) - allowance, 0)
        )
        return clarity

    def odds(self, sound_input: SoundInput, clarity: Floats | float = 1.0) -> Floats:
        heard = sound_input.track is not None
        by_times, by_sound = network_odds(
            self.members, sound_inputs(sound_input), sound_input.hypotheses, heard=heard
        )
        base, change = base_and_change(sound_input, by_times, by_sound)
        if self._adapted:  # what it has learnt from its user's recordings is in both answers
            base, change = by_times, by_sound - by_times
        return base + heard * clarity * change * np.array(self.header.get("trust", _FIRST_TRUST))


@cache
def sound_model() -> SoundModel:
    return SoundModel(model_path(SOUND_FILE))
