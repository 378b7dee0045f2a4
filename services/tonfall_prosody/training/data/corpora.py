"""Which corpora train what, and how much each counts. docs/models.md names their sources."""

import logging
from collections.abc import Callable
from pathlib import Path

import numpy as np

from tonfall._formats.corpus import Record, read_training
from tonfall.stage import Samples
from tonfall.turn import TonfallError
from tonfall_prosody.examples import Example, capitals_only, check_records, from_record
from tonfall_prosody.features.track import Track, measure
from tonfall_prosody.training.data.recordings import load_recording
from tonfall_prosody.training.data.teacher import soften, teacher_odds
from tonfall_prosody.training.data.turns import Recordings
from tonfall_prosody.training.words import (
    Texts,
    accent_rates,
    assume_accents,
    assume_no_commas,
    discount_unworded_questions,
)

logger = logging.getLogger("tonfall")

# How many times an epoch sees each corpus.
TEXTS = {
    "de-tatoeba": 1.0,
    "de-bcontrast": 0.6,
    "de-verbmobil": 1.0,
    "en-dailytalk": 1.0,
    "en-helsinki": 1.5,
    "en-verbmobil": 0.6,
    "en-ami-times": 0.4,
}
SOUNDS = {
    "de-morbius": 3.0,
    "de-kerstin": 0.5,
    "de-emodb": 6.0,
    "en-librispeech": 2.5,
    "en-commonvoice": 0.6,
    "en-arctic": 0.7,
    "en-ami-times": 0.15,
}
_SPONTANEOUS = ("de-verbmobil", "en-verbmobil", "en-ami-times")
_QUESTIONS = {"de": "de-tatoeba", "en": "en-dailytalk"}
_TAUGHT = ("de-morbius", "en-librispeech")
_ACCENTED = "en-helsinki"


class Corpora:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._records = {name: _read(folder, name) for name in TEXTS | SOUNDS}

    def texts(self, language: str) -> list[Texts]:
        """For the models of words. Of a corpus with sound, they see only the capitals."""
        names = [name for name in self._records if name.startswith(language)]
        texts = [
            Texts(_examples(self._split(name)[0]), TEXTS[name], written=name not in _SPONTANEOUS)
            for name in names
            if name in TEXTS
        ]
        for part in texts:
            discount_unworded_questions(part.examples, language)
            assume_no_commas(part.examples, language)
        if not _ACCENTED.startswith(language):
            rates = accent_rates(_examples(self._records[_ACCENTED]), "en")
            for part in texts:
                assume_accents(part.examples, language, rates)
        spoken = [
            record.get("text", "") for name in names if name not in TEXTS for record in self._records[name]
        ]
        if capitals := [example for example in map(capitals_only, dict.fromkeys(spoken)) if example.words]:
            texts.append(Texts(capitals, 1.0, written=False))
        return texts

    def unseen(self, language: str) -> list[Example]:
        """Up to 1,000 turns from each corpus, of those that the models of words have not seen."""
        kept = [self._split(name)[1][:1000] for name in self._records if name.startswith(language)]
        return [example for records in kept for example in _examples(records)]

    def unseen_dialogue(self) -> dict[str, list[Example]]:
        return {language: _examples(self._split(name)[1]) for language, name in _QUESTIONS.items()}

    def sounds(
        self, teacher: Path | None = None, analyser: Callable[[Samples], Track] = measure
    ) -> list[Recordings]:
        """`teacher` is the folder of the teacher's cached scores."""
        loaded, rng = [], np.random.default_rng(0)
        for name, share in SOUNDS.items():
            logger.info("measuring %s", name)
            records = [record for record in self._split(name)[1] if record["words"]]
            recordings = [load_recording(record, self._folder / name, rng, analyser) for record in records]
            if teacher and name in _TAUGHT:
                taught = teacher_odds(records, self._folder / name, teacher / f"{name}.npz")
                for recording, odds in zip(recordings, taught, strict=True):
                    soften(recording.example, odds)
            loaded.append(Recordings(recordings, share))
        return loaded

    def _split(self, name: str) -> tuple[list[Record], list[Record]]:
        """What the models of words may see, and what is kept from them for the sound models to learn on."""
        records = self._records[name]
        if name not in TEXTS:
            return [], records
        if name in SOUNDS:
            cut = len(records) * 9 // 10
            return records[:cut], records[cut:]
        if name in _QUESTIONS.values():
            return [record for place, record in enumerate(records) if place % 20], records[::20]
        return records, []


def _read(corpora: Path, name: str) -> list[Record]:
    records = read_training(corpora, name)
    check_records(records, corpora / name / "train.jsonl", timed=name in SOUNDS)
    if len(records) < 10:
        raise TonfallError("bad_corpus", f"{corpora / name} has under 10 turns, which is too few to train on")
    return records


def _examples(records: list[Record]) -> list[Example]:
    return [example for example in map(from_record, records) if example.words]
