"""The sound side of `accurate`: a linear probe on Whisper's encoder, joined with its decoder's marks."""

from functools import cache
from pathlib import Path

import numpy as np

from tonfall._numeric.arrays import Floats, Indices, Times
from tonfall.stage import Samples, load_model
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.accurate.listening import Whisper
from tonfall_prosody.models.accurate.pretrained import fingerprint
from tonfall_prosody.models.files import FORMAT, model_path
from tonfall_prosody.models.network import one_thread
from tonfall_prosody.models.odds import PROSODIC, Odds

PROBE_KIND, PROBE_FILE = "prosody speech probe", "prosody-probe.npz"
_NEAR = 6  # words on each side
_SURPRISED = (4.0, 6.0)  # nats a word: from the first the decoder counts less, and from the second not at all


class Probe:
    def __init__(self, path: Path) -> None:
        file = load_model(path, kind=PROBE_KIND, version=FORMAT)
        self._weights, self._shifts = file.arrays["weights"], file.header["shifts"]
        self.combination = file.arrays["combination"]
        """The weights of `sources`."""
        fingerprint(file.header["encoder"], file.header["fingerprint"])
        self._whisper = Whisper(*(file.header[name] for name in ("encoder", "layers", "probed")))

    def listen(
        self, samples: Samples, times: tuple[Times, Times], words: Hypotheses, writing: Floats, language: str
    ) -> tuple[Floats, Floats]:
        """For each word: the probe's odds, and the `marks` that the decoder has `Heard`."""
        probed, marks = np.zeros((2, len(words.words), PROSODIC))
        for heard in self._whisper.listen(samples, times, words, writing, language):
            with one_thread():
                probed[heard.places], marks[heard.places] = heard.states @ self._weights, heard.marks
        # The languages' accent labels differ in how many words they mark.
        return probed + self._shifts.get(language, np.mean(list(self._shifts.values()), axis=0)), marks


def believed(marks: Floats, path: Indices) -> Floats:
    """The decoder's odds, with a last column that says how far to believe them, from 0 to 1.

    It says nothing of a word that it has not read, and little where it does not hear the words that it reads.
    """
    read = path[~np.isnan(marks[path, -1])]
    odds = np.nan_to_num(marks)
    if len(read):
        near, centred = np.ones(2 * _NEAR + 1), slice(_NEAR, _NEAR + len(read))
        surprise = (np.convolve(marks[read, -1], near) / np.convolve(np.ones(len(read)), near))[centred]
        odds[read, -1] = np.interp(surprise, _SURPRISED, (1, 0))
    return odds


def sources(odds: Floats, decoded: Floats, probed: Floats, clarity: Floats) -> Floats:
    """What `accurate` sums, stacked: the other models' odds, the `believed` decoder's, the probe's, and 1."""
    said, clauses = odds.copy(), slice(Odds.ACCENT)
    said[:, clauses] += decoded[:, -1:] * (decoded[:, clauses] - odds[:, clauses])
    heard = probed.copy()
    # A rise speaks for a question. A fall says nothing against one, since most wh-questions fall.
    heard[:, Odds.QUESTION] = np.logaddexp(0, probed[:, Odds.QUESTION])
    return np.stack([odds, said, clarity * heard, np.ones_like(odds)])


@cache
def probe() -> Probe:
    return Probe(model_path(PROBE_FILE))
