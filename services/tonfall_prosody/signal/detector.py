"""One stream of sound, cut into fixed blocks and taken through every step."""

import numpy as np

from tonfall.stage import RATE, Samples
from tonfall.turn import Cue
from tonfall_prosody.signal.features import Features
from tonfall_prosody.signal.frames import BLOCK, HOP, WINDOW, FrameAnalyser, span
from tonfall_prosody.signal.model import Classifier, Network
from tonfall_prosody.signal.nuclei import sonority
from tonfall_prosody.signal.phrases import Phrases
from tonfall_prosody.signal.windows import DEADLINE, Windows

CLOSING = DEADLINE + 2 * BLOCK
"""Frames of silence after which everything is decided."""


class Detector:
    """The cues do not depend on how the sound is cut into chunks."""

    def __init__(self) -> None:
        self._analyser, self._features, self._windows, self._phrases = (
            FrameAnalyser(),
            Features(),
            Windows(),
            Phrases(),
        )
        self._classifier: Classifier = Network()
        self._waiting: Samples = np.zeros(0, np.float32)
        self._received = self._frames = 0
        self._ended = False

    def feed(self, samples: Samples) -> list[Cue]:
        """`samples` are at 16 kHz. One that is no finite number counts as 0."""
        if self._ended:
            raise ValueError("the sound has ended; make a new Detector for the next one")
        if not len(samples):
            return []
        if not (finite := np.isfinite(samples)).all():
            samples = np.where(finite, samples, 0)
        if not self._received:
            # The ends are padded with their own value, since zeros would make a click of an offset.
            self._waiting = np.full(WINDOW // 2, samples[0], np.float32)
        self._received += len(samples)
        return self._advance(samples)

    def finish(self) -> list[Cue]:
        """The sound has ended: closes the open phrase."""
        if self._ended:
            return []
        self._ended = True
        return self._advance(np.repeat(self._waiting[-1:], span(CLOSING)))

    def _advance(self, samples: Samples) -> list[Cue]:
        waiting, cues = np.concatenate([self._waiting, samples], dtype=np.float32), []
        while len(waiting) >= span(BLOCK):
            cues += self._block(waiting[: span(BLOCK)])
            waiting = waiting[BLOCK * HOP :]
        self._waiting = waiting.copy()  # a view would keep a long chunk alive
        return cues

    def _block(self, samples: Samples) -> list[Cue]:
        track = self._analyser(samples)
        features = self._features(track)
        self._classifier.feed(features)
        self._phrases.feed(track.pitch)
        self._frames += BLOCK
        heard = min(span(self._frames) - WINDOW // 2, self._received) / RATE
        return [
            cue
            for window in self._windows(sonority(features))
            for cue in self._phrases.cues(window, self._classifier.classify(window), heard, ended=self._ended)
        ]


def cues_in(samples: Samples) -> list[Cue]:
    """Those that a stream of this sound would be left with."""
    detector = Detector()
    cues = [cue for at in range(0, len(samples), RATE) for cue in detector.feed(samples[at : at + RATE])]
    return [cue for cue in [*cues, *detector.finish()] if cue.stands]
