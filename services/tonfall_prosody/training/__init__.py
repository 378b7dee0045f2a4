"""Training the prosody models. docs/models.md says what they are trained on, and why."""

import random
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import torch

from tonfall._numeric.arrays import Floats
from tonfall_prosody.features.syllables import Syllabifier
from tonfall_prosody.language import languages
from tonfall_prosody.models.files import model_path
from tonfall_prosody.models.paper import PERCEPTRON_FILE, polygram_file, read_polygram
from tonfall_prosody.models.sound import SOUND_FILE, SoundModel, sound_model
from tonfall_prosody.models.stress import read_syllabifier, stress_file, syllabifier
from tonfall_prosody.models.words import WordModel, word_file
from tonfall_prosody.signal.model import FILE as SIGNAL_FILE
from tonfall_prosody.training.data.corpora import Corpora
from tonfall_prosody.training.data.plan import load_plan
from tonfall_prosody.training.data.recordings import load_recording
from tonfall_prosody.training.data.textgrids import read_textgrids
from tonfall_prosody.training.data.turns import Recordings, TurnSampler, question_odds
from tonfall_prosody.training.perceptrons import fit_perceptrons, tabulate, train_perceptrons
from tonfall_prosody.training.polygram import train_polygram
from tonfall_prosody.training.signal.network import train_signal_model
from tonfall_prosody.training.signal.recordings import live_recordings
from tonfall_prosody.training.sound import adapt_sound_model, train_sound_model
from tonfall_prosody.training.stress import train_stress
from tonfall_prosody.training.words import calibrate, draw_passages, train_word_model

_SOUND_EPOCHS = 10
_SIGNAL_EPOCHS = 20
_FEWEST_TURNS = 300  # in an epoch of adapting; a few recordings are varied that often


def train(corpora: Path, output: Path, teacher: Path | None = None) -> None:
    """Every model of the stage, from the corpus folders."""
    data = Corpora(corpora, languages())
    for language in languages():
        _train_language(data, language, output)
    sounds = data.sounds(teacher)
    words, syllabifiers = _language_models(output, languages())
    sampler = TurnSampler(words, syllabifiers, question_odds(words, data.unseen_dialogue()))
    torch.manual_seed(0)
    train_sound_model(sounds, sampler, output / SOUND_FILE, epochs=_SOUND_EPOCHS)
    polygrams = {language: read_polygram(output / polygram_file(language)) for language in languages()}
    train_perceptrons(sounds, sampler, polygrams, output / PERCEPTRON_FILE)
    live = live_recordings(data, sounds, SoundModel(output / SOUND_FILE), words, syllabifiers)
    torch.manual_seed(0)
    train_signal_model(live, output / SIGNAL_FILE, epochs=_SIGNAL_EPOCHS)


def train_language(corpora: Path, language: str, output: Path) -> None:
    """One language's own models. Those of sound serve every language as they are."""
    _train_language(Corpora(corpora, [language]), language, output)


def _train_language(data: Corpora, language: str, output: Path) -> None:
    torch.set_num_threads(1)  # sums in a fixed order, so that a run repeats
    torch.manual_seed(0)
    plan, texts = load_plan(language), data.texts(language)
    train_word_model(texts, language, output / word_file(language), epochs=plan.epochs)
    calibrate(output / word_file(language), data.unseen(language))
    train_polygram(
        draw_passages(texts, language, random.Random(0)), language, output / polygram_file(language)
    )
    if plan.dictionary:
        train_stress(language, output / stress_file(language))


def adapt(textgrids: Path, language: str, output: Path) -> None:
    """Fits the sound model to a user's own recordings, going on from the one in `output` if any."""
    torch.set_num_threads(1)
    torch.manual_seed(0)
    rng = np.random.default_rng(0)
    recordings = [load_recording(record, textgrids, rng) for record in read_textgrids(textgrids, language)]
    own = Recordings(recordings, max(1.0, _FEWEST_TURNS / len(recordings)))
    model = SoundModel(_newest(SOUND_FILE, output))
    adapt_sound_model(
        own,
        TurnSampler(*_language_models(output, [language]), model.header["questions"]),
        model,
        output / SOUND_FILE,
    )


def perceptron_trainer(corpora: Path) -> Callable[[Sequence[str]], dict[str, Floats]]:
    """A function that trains perceptrons on the named feature groups only."""
    torch.set_num_threads(1)
    sampler = TurnSampler(*_language_models(None, languages()), sound_model().header["questions"])
    groups, targets = tabulate(sampler.draw(Corpora(corpora, languages()).sounds()))
    return lambda names: fit_perceptrons(np.hstack([groups[name] for name in names]), targets)


def _newest(name: str, output: Path | None, language: str | None = None) -> Path:
    return output / name if output and (output / name).exists() else model_path(name, language)


def _language_models(
    output: Path | None, codes: Sequence[str]
) -> tuple[dict[str, WordModel], dict[str, Syllabifier]]:
    words = {code: WordModel(_newest(word_file(code), output, code)) for code in codes}
    return words, {
        code: read_syllabifier(output / stress_file(code))
        if output and (output / stress_file(code)).exists()
        else syllabifier(code)
        for code in codes
    }
