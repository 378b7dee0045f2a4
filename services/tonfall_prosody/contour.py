"""What a Turn shows of the pitch track: its median, and a contour thinned out for a plot."""

import math

import numpy as np

from tonfall.stage import Samples
from tonfall.turn import Contour, Turn
from tonfall_prosody.features.track import FRAMES_A_SECOND, measure
from tonfall_prosody.models.protocol import FullEvidence

_STRIDE = 2  # frames


def with_contour(turn: Turn, samples: Samples | None) -> Turn:
    if samples is None or not turn.options.contour:
        return turn
    semitones = measure(samples).pitch[::_STRIDE].tolist()
    contour = Contour(
        start=turn.sound.start if turn.sound else 0.0,
        step=_STRIDE / FRAMES_A_SECOND,
        hertz=[None if math.isnan(value) else round(2 ** (value / 12), 1) for value in semitones],
    )
    return turn.model_copy(update={"contour": contour})


def median_pitch(evidence: FullEvidence) -> float | None:
    """In hertz, over the words of the best path; what lies between them may be another voice."""
    if evidence.track is None or evidence.times is None:
        return None
    frames = (
        (np.column_stack(evidence.times)[evidence.hypotheses.path] * FRAMES_A_SECOND)
        .round()
        .clip(0)
        .astype(int)
    )
    voiced = np.concatenate([np.empty(0), *(evidence.track.pitch[first:end] for first, end in frames)])
    voiced = voiced[~np.isnan(voiced)]
    return round(2 ** (float(np.median(voiced)) / 12), 1) if len(voiced) else None
