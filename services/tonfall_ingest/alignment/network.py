"""The states through which a transcript's sound must pass: its words' phones, with pauses allowed between."""

from array import array
from collections.abc import Sequence

import numpy as np

from tonfall._numeric.arrays import Indices
from tonfall_ingest.alignment.model import SILENCE, STATES, AcousticModel
from tonfall_ingest.alignment.pronouncing import Pronunciation

PAUSE = -1
"""In place of a word's number."""
UNKNOWN_PHONE = -1
"""In place of a phone's number, in a word without a pronunciation."""
_PAUSE_COST = 5.0  # log probability; without it, the closure of a stop would often be a pause
_UNKNOWN_PHONES = 3  # so a word without a pronunciation lasts at least 90 ms


class Network:
    """A state is entered from itself or from one of two earlier ones. The arrays have a row for each."""

    def __init__(self, words: Sequence[Pronunciation], model: AcousticModel) -> None:
        self._model, self._rows = model, array("i")
        spelt = [
            [(name, place) for place, sound in enumerate(word) for name in sound.models]
            or [(SILENCE, UNKNOWN_PHONE)] * _UNKNOWN_PHONES
            for word in words
        ]
        pause, joined = self._pause([]), list[int]()
        self.starts = [0, pause + 1]
        for number, phones in enumerate(spelt):
            # A word's outer phones exist twice: beside a pause, and joined to the neighbouring word.
            entries = [(SILENCE, [pause])]
            if number:
                entries.append((spelt[number - 1][-1][0], joined))
            for place, (name, phone) in enumerate(phones):
                last = place + 1 == len(phones)
                following = spelt[number + 1][0][0] if number + 1 < len(spelt) else SILENCE
                exits = [
                    [
                        self._add(
                            model.senones(left, name, right, first=not place, last=last), way, number, phone
                        )
                        for left, way in entries
                    ]
                    for right in ([SILENCE, following] if last else [phones[place + 1][0]])
                ]
                entries = [(name, exits[0])]
            pause, joined = self._pause(exits[0]), exits[1]
        self.ends = [*exits[0], pause]
        table = np.array(self._rows, np.intp).reshape(-1, 5)
        self.senones: Indices = table[:, 0]
        self.words: Indices = table[:, 1]
        self.phones: Indices = table[:, 2]
        self.sources: Indices = np.column_stack([np.arange(len(table)), table[:, 3:]])
        """-1 where there is none."""
        staying = model.staying[self.senones]
        self.weights = np.column_stack([np.log(staying), np.log1p(-staying)[table[:, 3:]]])
        """The log probability of coming from each source."""
        self.weights[(self.words == PAUSE)[:, None] & (self.words[self.sources] != PAUSE)] -= _PAUSE_COST

    def _pause(self, sources: list[int]) -> int:
        senones = self._model.senones(SILENCE, SILENCE, SILENCE, first=True, last=True)
        return self._add(senones, sources, PAUSE, 0)

    def _add(self, senones: list[int], sources: list[int], word: int, phone: int) -> int:
        """One phone's states. Returns the last."""
        first = len(self._rows) // 5
        for state, senone in enumerate(senones, first):
            self._rows.extend([senone, word, phone, *[*sources, -1, -1][:2]])
            sources = [state]
        return first + STATES - 1
