"""The model of lexical stress, which the models of sound share."""

from functools import cache
from pathlib import Path

from tonfall.stage import load_model
from tonfall_prosody.features.syllables import Syllabifier
from tonfall_prosody.language import load_language
from tonfall_prosody.models.files import FORMAT, model_path

STRESS_KIND = "lexical stress"


def stress_file(language: str) -> str:
    return f"prosody-stress-{language}.npz"


def read_syllabifier(path: Path) -> Syllabifier:
    file = load_model(path, kind=STRESS_KIND, version=FORMAT)
    return Syllabifier(file.header["language"], file.arrays["weights"])


@cache
def syllabifier(language: str) -> Syllabifier:
    if load_language(language).fixed_stress:
        return Syllabifier(language)
    return read_syllabifier(model_path(stress_file(language), language))
