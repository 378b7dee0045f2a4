"""Training the prosody models. docs/models.md says what they are trained on, and why."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path

import numpy as np
import torch

from tonfall._numeric.arrays import Floats
from tonfall_prosody.features.syllables import Syllabifier
from tonfall_prosody.language import languages
from tonfall_prosody.models.accurate import require_extra
from tonfall_prosody.models.files import model_path
from tonfall_prosody.models.paper import PERCEPTRON_FILE, polygram_file, read_polygram
from tonfall_prosody.models.sound import SOUND_FILE, SoundModel, sound_model
from tonfall_prosody.models.stress import read_syllabifier, stress_file, syllabifier
from tonfall_prosody.models.words import WordModel, read_word_model, word_file
from tonfall_prosody.signal.model import FILE as SIGNAL_FILE
from tonfall_prosody.training.data.corpora import SoundCorpora
from tonfall_prosody.training.data.plan import load_plan
from tonfall_prosody.training.data.recordings import load_recording
from tonfall_prosody.training.data.textgrids import read_textgrids
from tonfall_prosody.training.data.turns import Recordings, TurnSampler, question_odds
from tonfall_prosody.training.perceptrons import fit_perceptrons, tabulate, train_perceptrons
from tonfall_prosody.training.polygram import train_polygram
from tonfall_prosody.training.signal.network import train_signal_model
from tonfall_prosody.training.signal.recordings import live_recordings
from tonfall_prosody.training.sound.model import adapt_sound_model
from tonfall_prosody.training.sound.recipe import train_sound_models
from tonfall_prosody.training.steps import Steps
from tonfall_prosody.training.stress import train_stress
from tonfall_prosody.training.words.corpora import TextCorpora
from tonfall_prosody.training.words.transcripts import as_example
from tonfall_prosody.training.words.word_model import Taught, train_word_model

_SIGNAL_EPOCHS = 20
_FEWEST_TURNS = 300  # in an epoch of adapting; a few recordings are varied that often
_QUESTION_LINES = 400  # of each corpus, to see what a word model says of real questions


def train(corpora: Path, output: Path, teacher: Path | None = None) -> None:
    """Every model of the stage. With a `teacher` folder, `accurate` too, from which `default` then learns."""
    if teacher:
        require_extra()
    steps = Steps(corpora, languages(), output, teacher)
    texts = {language: TextCorpora(corpora, language) for language in languages()}
    sounds = SoundCorpora(corpora, languages())
    for own in texts.values():
        _train_language(own, output, steps, accurate=bool(teacher))
    _train_shared(sounds, texts, output, steps, accurate=bool(teacher))
    steps.finish()


def train_language(corpora: Path, language: str, output: Path) -> None:
    """One language's own models. Those of sound serve every language as they are."""
    steps = Steps(corpora, [language], output, None)
    _train_language(TextCorpora(corpora, language), output, steps, accurate=False)
    steps.finish()


def _train_language(texts: TextCorpora, output: Path, steps: Steps, *, accurate: bool) -> None:
    code, plan = texts.language, load_plan(texts.language)

    def words() -> None:
        encoder = plan.text_encoder if accurate else None
        said = _train_teacher(texts, encoder, output, steps) if encoder else []
        checkpoint = steps.checkpoints / f"words-{code}.pt"
        train_word_model(texts, said, output / word_file(code), checkpoint, epochs=plan.epochs)

    def polygram() -> None:
        examples = [
            as_example(passage.transcript) for passage in texts.assume_accents(texts.passages(seed=1))
        ]
        train_polygram(examples, code, output / polygram_file(code))

    steps.run(f"words-{code}", words)
    steps.run(f"polygram-{code}", polygram)
    if plan.dictionary:
        steps.run(f"stress-{code}", lambda: train_stress(code, output / stress_file(code)))


def _train_teacher(texts: TextCorpora, encoder: str, output: Path, steps: Steps) -> Taught:
    """Trains the text side of `accurate`."""
    from tonfall_prosody.models.accurate.text import text_file
    from tonfall_prosody.training.words.encoder_model import train_encoder_model

    path, checkpoint = output / text_file(texts.language), steps.checkpoints / f"text-{texts.language}.pt"
    return train_encoder_model(texts, encoder, path, checkpoint)


def _train_shared(
    corpora: SoundCorpora, texts: Mapping[str, TextCorpora], output: Path, steps: Steps, *, accurate: bool
) -> None:
    recordings, (words, syllabifiers) = cache(corpora.recordings), _language_models(output, list(texts))
    unseen = {
        code: [as_example(line) for lines in own.held_out.values() for line in lines[:_QUESTION_LINES]]
        for code, own in texts.items()
    }
    questions = question_odds(words, unseen)

    def sampler() -> TurnSampler:
        return TurnSampler(words, syllabifiers, questions)

    def perceptrons() -> None:
        polygrams = {code: read_polygram(output / polygram_file(code)) for code in texts}
        train_perceptrons(list(recordings().values()), sampler(), polygrams, output / PERCEPTRON_FILE)

    def signal() -> None:
        live = live_recordings(corpora, recordings(), SoundModel(output / SOUND_FILE), sampler())
        train_signal_model(live, output / SIGNAL_FILE, epochs=_SIGNAL_EPOCHS)

    steps.run(
        "sound", lambda: train_sound_models(corpora, recordings(), sampler(), output, accurate=accurate)
    )
    steps.run("perceptrons", perceptrons)
    steps.run("signal", signal)


def adapt(textgrids: Path, language: str, output: Path) -> None:
    """Fits the sound model to a user's own recordings, going on from the one in `output` if any."""
    torch.set_num_threads(1)
    torch.manual_seed(0)
    rng = np.random.default_rng(0)
    recordings = [load_recording(record, textgrids, rng) for record in read_textgrids(textgrids, language)]
    own = Recordings(recordings, max(1.0, _FEWEST_TURNS / len(recordings)))
    model = SoundModel(_newest(SOUND_FILE, output))
    sampler = TurnSampler(
        *_language_models(output, [language]), model.header["questions"], timed_prior=model.timed_prior
    )
    adapt_sound_model(own, sampler, model, output / SOUND_FILE)


def perceptron_trainer(corpora: Path) -> Callable[[Sequence[str]], dict[str, Floats]]:
    """A function that trains perceptrons on the named feature groups only."""
    torch.set_num_threads(1)
    sampler = TurnSampler(*_language_models(None, languages()), sound_model().header["questions"])
    groups, targets = tabulate(sampler.draw(list(SoundCorpora(corpora, languages()).recordings().values())))
    return lambda names: fit_perceptrons(np.hstack([groups[name] for name in names]), targets)


def _newest(name: str, output: Path | None, language: str | None = None) -> Path:
    return output / name if output and (output / name).exists() else model_path(name, language)


def _language_models(
    output: Path | None, codes: Sequence[str]
) -> tuple[dict[str, WordModel], dict[str, Syllabifier]]:
    words = {code: read_word_model(_newest(word_file(code), output, code)) for code in codes}
    return words, {
        code: read_syllabifier(output / stress_file(code))
        if output and (output / stress_file(code)).exists()
        else syllabifier(code)
        for code in codes
    }
