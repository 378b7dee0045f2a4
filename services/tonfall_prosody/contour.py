"""The pitch track, thinned out for a plot."""

import math

from tonfall.stage import Samples
from tonfall.turn import Contour, Turn
from tonfall_prosody.features.track import FRAMES_A_SECOND, measure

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
