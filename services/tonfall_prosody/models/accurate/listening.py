"""What Whisper hears of a turn's words, window by window: its encoder's states, and its decoder's marks."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tonfall._lang.punctuation import capitalise
from tonfall._numeric.arrays import Floats, Indices, Times
from tonfall.stage import RATE, Samples, to_samples
from tonfall_prosody.features.lexical import is_hesitation
from tonfall_prosody.hypotheses import NO_WORD, Hypotheses
from tonfall_prosody.models.accurate.decoder import SpeechDecoder
from tonfall_prosody.models.accurate.speech import FRAME, SpeechEncoder
from tonfall_prosody.models.network import one_thread
from tonfall_prosody.models.words.outputs import CASE, MARK, Case, marks_to_write

# In seconds. Whisper learnt on 30 at a time, but that would take twice as long.
_WINDOW = 14.0  # the words that end in a window are heard together
_MARGIN = 1.2  # and so are those within this of them
_EDGE = 0.3  # of the sound round those words, but none of another word's
_SILENCE = 2.0  # added to the sound, so that it ends as Whisper expects
_ENDING = 0.12  # before and after a word's end


@dataclass(frozen=True)
class Heard:
    places: Indices
    """Of the words that end in one window."""
    states: Floats
    """For each: the mean states of the word, its last moment, the one after, and the next word's first."""
    marks: Floats
    """For each: the decoder's `odds`. NaN for a hesitation, and for a word that is not on the best path."""


class Whisper:
    def __init__(self, name: str, layers: int, probed: int) -> None:
        """`probed` is the number of the encoder's layers after which its states are taken."""
        self._encoder, self._decoder = SpeechEncoder(name, layers), SpeechDecoder(name, layers)
        self._probed = probed

    def listen(
        self, samples: Samples, times: tuple[Times, Times], words: Hypotheses, writing: Floats, language: str
    ) -> Iterator[Heard]:
        """`writing` are a word model's outputs. The decoder reads the words with its marks and capitals."""
        start, end = np.maximum(times[0], times[1] - 2 * _MARGIN), times[1]
        path, stretches = words.path, _stretches(start, end, words.after)
        text = _as_written(words, writing, language) if self._decoder.knows(language) else {}
        numbers = (end - end.min()) // np.ceil(np.ptp(end) / (np.ptp(end) // _WINDOW + 1) + 0.01)
        for number in np.unique(numbers):
            places = np.flatnonzero(numbers == number)
            read, opens, closes = _context(start[path], end[path], start[places].min(), end[places].max())
            opens = min(max(opens, 0), len(samples) / RATE)
            sound = np.pad(
                samples[to_samples(opens) : to_samples(max(opens, closes))], (0, to_samples(_SILENCE))
            )
            said = [place for place in path[read].tolist() if place in text]
            with one_thread():
                inner, last = self._encoder.states(sound, self._probed)
                odds = (
                    self._decoder.odds(last, language, *zip(*map(text.get, said), strict=True))
                    if said
                    else ()
                )
            found = dict(zip(said, odds, strict=True))
            marks = np.array([found.get(place, np.full(4, np.nan)) for place in places.tolist()], np.float32)
            yield Heard(places, _means(inner, stretches[:, :, places] - opens), marks)


def _as_written(words: Hypotheses, writing: Floats, language: str) -> dict[int, tuple[str, str]]:
    """The best path's words and marks by their places, without the hesitations, as Whisper writes them."""
    text, opening = {}, True
    marks, cases = marks_to_write(writing[:, MARK]), writing[:, CASE].argmax(axis=1)
    for place in words.path.tolist():
        word = words.words[place]
        if not (is_hesitation(word, language) or word.startswith("<")):
            if cases[place] == Case.UPPER:
                word = word.upper()
            text[place] = capitalise(word) if opening or cases[place] else word, marks[place]
            opening = marks[place] in (".", "?")
    return text


def _context(start: Times, end: Times, first: float, last: float) -> tuple[Floats, float, float]:
    """Which of a path's words lie near the time from `first` to `last`; and where to cut the sound of all."""
    before, after = end < first - _MARGIN, start > last + _MARGIN
    read = ~before & ~after
    first, last = start[read].min(initial=first), end[read].max(initial=last)
    opens, closes = end[before].max(initial=first - _EDGE), start[after].min(initial=last + _EDGE)
    return read, min(opens, first), max(closes, last)


def _stretches(start: Times, end: Times, after: Indices) -> Times:
    onward = np.where(after == NO_WORD, end + _ENDING, np.clip(start[after], end, end + _MARGIN))
    ending = np.maximum(start, end - _ENDING)
    return np.array([(start, end), (ending, end), (end, end + _ENDING), (onward, onward + _ENDING)])


def _means(states: Floats, stretches: Times) -> Floats:
    first, last = np.round(stretches / FRAME).astype(np.intp).transpose(1, 2, 0)
    first = first.clip(0, len(states) - 1)
    last = last.clip(first + 1, len(states))
    sums = np.vstack([0 * states[0], states.cumsum(axis=0)])
    means: Floats = (sums[last] - sums[first]) / (last - first)[..., None].astype(np.float32)
    return means.reshape(len(means), -1)
