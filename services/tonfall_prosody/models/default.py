"""The default model: the word model's odds, corrected by the sound model."""

from dataclasses import replace

import numpy as np

from tonfall._numeric.arrays import Floats
from tonfall_prosody.models.odds import PROSODIC
from tonfall_prosody.models.protocol import FullEvidence
from tonfall_prosody.models.sound import SoundInput, sound_model
from tonfall_prosody.models.stress import syllabifier

# How much of what the sound adds is believed, for each of `Odds`. Speakers that the model has not heard
# phrase differently from those that it has; these shares gave them the least loss.
_SOUND_WEIGHT = np.array([0.7, 0.6, 1.0, 1.0])


def default(evidence: FullEvidence) -> Floats:
    prior = evidence.by_words[:, :PROSODIC]
    if evidence.times is None:
        return prior
    timed = SoundInput(evidence.hypotheses, *evidence.times, None, syllabifier(evidence.language), prior)
    by_times = sound_model().odds(timed)
    if evidence.track is None:
        return by_times
    by_sound = sound_model().odds(replace(timed, track=evidence.track))
    return by_times + _SOUND_WEIGHT * (by_sound - by_times)
