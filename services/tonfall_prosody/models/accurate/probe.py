"""The sound side of `accurate`: a linear probe on Whisper's frozen encoder."""

from functools import cache
from pathlib import Path

import numpy as np

from tonfall._numeric.arrays import Floats, Indices, Times
from tonfall.stage import Samples, load_model
from tonfall_prosody.models.accurate.speech import SpeechEncoder
from tonfall_prosody.models.files import FORMAT, model_path
from tonfall_prosody.models.network import one_thread
from tonfall_prosody.models.odds import PROSODIC

PROBE_KIND, PROBE_FILE = "prosody speech probe", "prosody-probe.npz"


class Probe:
    def __init__(self, path: Path) -> None:
        file = load_model(path, kind=PROBE_KIND, version=FORMAT)
        self._weights, self._shifts = file.arrays["weights"], file.header["shifts"]
        self._combination = file.arrays["combination"]
        self._encoder = SpeechEncoder(*(file.header[name] for name in ("encoder", "layers", "fingerprint")))

    def odds(self, samples: Samples, start: Times, end: Times, after: Indices, language: str) -> Floats:
        """What the encoder's states alone say of each word."""
        odds = np.zeros((len(start), PROSODIC))
        with one_thread():
            for places, states in self._encoder.word_states(samples, start, end, after):
                odds[places] = states @ self._weights
        # The languages' accent labels differ in how many words they mark.
        return odds + self._shifts.get(language, np.mean(list(self._shifts.values()), axis=0))

    def change(self, probed: Floats, odds: Floats) -> Floats:
        """What the probe's odds add to the `odds` of the other models, which partly know the same."""
        gain, overlap, shift = self._combination
        change: Floats = gain * probed - overlap * odds + shift
        return change


@cache
def probe() -> Probe:
    return Probe(model_path(PROBE_FILE))
