"""A language's corpora for the word models, as its `training.txt` lists them."""

from collections import defaultdict
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from tonfall._formats.corpus import Record
from tonfall.turn import TonfallError
from tonfall_prosody.features.lexical import coarse_classes
from tonfall_prosody.training.data.corpora import available, read_records
from tonfall_prosody.training.data.plan import load_plan
from tonfall_prosody.training.words.passages import Passage, PassageSampler, Texts
from tonfall_prosody.training.words.transcripts import ANY, Transcript, read_transcript
from tonfall_prosody.training.words.variation import timings_of

_HELD_OUT, _MOST_HELD_OUT = 0.06, 10_000  # of a corpus's words
_TIMED_LINES = 3000  # that are enough to borrow times from


class TextCorpora:
    def __init__(self, folder: Path, language: str) -> None:
        self.language, self._folder, self._plan = language, folder, load_plan(language)
        self.texts: dict[str, Texts] = {}
        self.held_out: dict[str, list[Transcript]] = {}
        """Each corpus's last lines, on which settings are chosen. Their speakers are mostly new."""
        for name in available(folder, self._plan.texts):
            lines = self._lines(name, read_records(folder, name), language)
            if name in self._plan.own_marks and len(self._plan.own_marks) < len(self._plan.texts):
                for line in lines:
                    line["mark"] = ANY
            sizes = np.cumsum([len(line) for line in lines])
            cut = int(np.searchsorted(sizes, sizes[-1] - min(_HELD_OUT * sizes[-1], _MOST_HELD_OUT)))
            self.texts[name] = Texts(lines[:cut], self._plan.texts[name], name not in self._plan.spontaneous)
            self.held_out[name] = lines[cut:]
        self._class_of = cache(lambda word: coarse_classes(word, language)[0])
        self._timings = []
        for name in available(folder, self._plan.times_from, needed=False):
            if timed := [record for record in read_records(folder, name) if "start" in record]:
                self._timings.append(timings_of(self._lines(name, timed[:: len(timed) // _TIMED_LINES + 1])))

    @property
    def lines(self) -> list[Transcript]:
        """All that may be trained on."""
        return [line for texts in self.texts.values() for line in texts.lines]

    def accented_speech(self) -> list[Transcript]:
        """The lines with accent labels of the language's corpora with sound."""
        names = [name for name in self._plan.sounds if (self._folder / name).is_dir()]
        found = {name: [r for r in read_records(self._folder, name) if "accent" in r] for name in names}
        return [
            line for name in names if found[name] for line in self._lines(name, found[name], self.language)
        ]

    def passages(self, seed: int) -> list[Passage]:
        return PassageSampler(self.language, self._timings, seed).passages(list(self.texts.values()))

    def assume_accents(self, passages: list[Passage]) -> list[Passage]:
        """Where the language's texts mark no accents, each word gets the rate of its coarse class."""
        if (rates := self._accent_rates) is not None:
            for passage in passages:
                passage.transcript["accent"] = [
                    rates.get(self._class_of(word), 0.5) for word in passage.words
                ]
        return passages

    @cached_property
    def _accent_rates(self) -> dict[str, float] | None:
        if not (name := self._plan.accents_from):
            return {} if all(np.isnan(line["accent"]).all() for line in self.lines) else None
        labels = defaultdict(list)
        for line in self._lines(name, read_records(self._folder, name)):
            for word, label in zip(line["word"], line["accent"].tolist(), strict=True):
                if not np.isnan(label):
                    labels[coarse_classes(word, name.partition("-")[0])[0]].append(label)
        return {kind: (sum(found) + 1) / (len(found) + 2) for kind, found in labels.items()}

    def _lines(self, name: str, records: list[Record], language: str | None = None) -> list[Transcript]:
        """Without a `language`, the corpus's name tells it."""
        lines = []
        for number, record in enumerate(records, 1):
            try:
                lines.append(read_transcript(record, language or name.partition("-")[0]))
            except (KeyError, ValueError, TypeError, AttributeError, IndexError) as error:
                reason = f"a field is missing, or does not match `words` ({error}); see docs/models.md"
                raise TonfallError(
                    "bad_corpus", f"{self._folder / name}/train.jsonl, turn {number}: {reason}"
                ) from error
        if not any(map(len, lines)):
            raise TonfallError(
                "bad_corpus", f"{self._folder / name} has neither `words` nor `text`; see docs/models.md"
            )
        return [line for line in lines if len(line)]
