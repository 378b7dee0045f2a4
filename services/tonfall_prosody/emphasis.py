"""How far each word stands out from what is usual for it."""

import numpy as np

from tonfall._numeric.arrays import Floats
from tonfall_prosody.models.odds import Odds
from tonfall_prosody.models.protocol import FullEvidence
from tonfall_prosody.models.words.outputs import ACCENT

# A very short turn has no spread of its own, so each is counted with this many more words of spread 1.
_PRIOR_WORDS = 2
_LARGEST_ODDS = 12  # a plug-in's model may give infinity


def emphasis_scores(odds: Floats, evidence: FullEvidence) -> list[float] | list[None]:
    """For each word edge: what the sound adds to the accent odds that the words alone give.

    It is in standard deviations from the turn's mean, since voices, microphones and models differ in scale.
    """
    if evidence.samples is None:
        return [None] * len(odds)
    rise = np.clip(odds[:, Odds.ACCENT], -_LARGEST_ODDS, _LARGEST_ODDS) - evidence.by_words[:, ACCENT]
    spoken = rise[evidence.hypotheses.path]
    count = len(spoken) + _PRIOR_WORDS
    mean = spoken.sum() / count
    spread = np.sqrt((np.square(spoken - mean).sum() + _PRIOR_WORDS) / count)
    scores: list[float] = ((rise - mean) / spread).astype(float).round(2).tolist()
    return scores
