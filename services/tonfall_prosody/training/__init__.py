"""Training the prosody models. docs/models.md says what they are trained on, and why."""

import logging
from pathlib import Path

import numpy as np
import torch

from tonfall._corpus import Record, read_training
from tonfall._errors import TonfallError
from tonfall._turn import LANGUAGES
from tonfall_prosody.models import SOUND_FILE, WordModel, word_file
from tonfall_prosody.training.examples import Example, capitals_only, from_record
from tonfall_prosody.training.recordings import load_recording
from tonfall_prosody.training.sound import Recordings, train_sound_model
from tonfall_prosody.training.words import Texts, accent_rates, train_word_model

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
    "de-emodb": 2.0,
    "en-librispeech": 2.5,
    "en-commonvoice": 0.6,
    "en-arctic": 0.7,
    "en-ami-times": 0.15,
}
_SPONTANEOUS = ("de-verbmobil", "en-verbmobil", "en-ami-times")
_QUESTIONS = {"de": "de-tatoeba", "en": "en-dailytalk"}
_WORD_EPOCHS = {"de": 10, "en": 6}
_SOUND_EPOCHS = 30

Corpora = dict[str, list[Record]]


def train(corpora: Path, output: Path) -> None:
    records = {name: _read(corpora, name) for name in TEXTS | SOUNDS}
    torch.set_num_threads(1)  # sums in a fixed order, so that a run repeats
    train_words(records, output)
    train_sound(records, load_sounds(records, corpora), output)


def _read(corpora: Path, name: str) -> list[Record]:
    records = read_training(corpora, name)
    needed = {"words", "start", "end", "language"} if name in SOUNDS else set()
    for number, record in enumerate(records, 1):
        try:
            if needed - record.keys():
                raise KeyError(min(needed - record.keys()))
            from_record(record)
        except (KeyError, ValueError, TypeError, AttributeError) as error:
            place = f"{corpora / name / 'train.jsonl'}, turn {number}"
            message = f"{place}: a field is missing or does not match `words` ({error}); see docs/models.md"
            raise TonfallError("bad_corpus", message) from error
    if len(records) < 10:
        raise TonfallError("bad_corpus", f"{corpora / name} has under 10 turns, which is too few to train on")
    return records


def _split(name: str, records: list[Record]) -> tuple[list[Record], list[Record]]:
    """What the word model may see, and what is kept from it for the sound model to learn on."""
    if name not in TEXTS:
        return [], records
    if name in SOUNDS:
        cut = len(records) * 9 // 10
        return records[:cut], records[cut:]
    if name in _QUESTIONS.values():
        return [record for place, record in enumerate(records) if place % 20], records[::20]
    return records, []


def _examples(records: list[Record]) -> list[Example]:
    return [example for example in map(from_record, records) if example.words]


def train_words(records: Corpora, output: Path) -> None:
    rates = accent_rates(_examples(records["en-helsinki"]), "en")
    for language in LANGUAGES:
        names = [name for name in records if name.startswith(language)]
        texts = [
            Texts(_examples(_split(name, records[name])[0]), TEXTS[name], written=name not in _SPONTANEOUS)
            for name in names
            if name in TEXTS
        ]
        spoken = [record.get("text", "") for name in names if name not in TEXTS for record in records[name]]
        if capitals := [example for example in map(capitals_only, dict.fromkeys(spoken)) if example.words]:
            texts.append(Texts(capitals, 1.0, written=False))
        torch.manual_seed(0)
        path, epochs = output / word_file(language), _WORD_EPOCHS[language]
        train_word_model(texts, language, path, epochs=epochs, rates=rates if language == "de" else None)


def load_sounds(records: Corpora, corpora: Path) -> list[Recordings]:
    loaded, chance = [], np.random.default_rng(0)
    for name, share in SOUNDS.items():
        logger.info("measuring %s", name)
        kept = [record for record in _split(name, records[name])[1] if record["words"]]
        loaded.append(Recordings([load_recording(record, corpora / name, chance) for record in kept], share))
    return loaded


def train_sound(records: Corpora, sounds: list[Recordings], output: Path) -> None:
    models = {language: WordModel(output / word_file(language)) for language in _QUESTIONS}
    unseen = {language: _examples(_split(name, records[name])[1]) for language, name in _QUESTIONS.items()}
    torch.manual_seed(0)
    train_sound_model(sounds, models, unseen, output / SOUND_FILE, epochs=_SOUND_EPOCHS)
