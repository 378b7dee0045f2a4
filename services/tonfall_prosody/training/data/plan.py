"""What a language's models are trained on, from its `training.txt` and `speech.txt`."""

import re
from dataclasses import dataclass
from functools import cache

from tonfall_prosody.language import FOLDERS, load_language

_SECTIONS = (
    "texts",
    "epochs",
    "spontaneous",
    "accents from",
    "sounds",
    "signal",
    "own marks",
    "times from",
    "text encoder",
    "accent labels",
    "dictionary",
    "drop from phones",
)
_SPEECH = (
    "openers",
    "addressees",
    "afterthoughts",
    "tags",
    "dropped",
    "hesitations",
    "hesitation mark",
)


@dataclass(frozen=True)
class Plan:
    """The files in `lang/de/` explain each field."""

    texts: dict[str, float]
    epochs: int
    spontaneous: list[str]
    accents_from: str | None
    sounds: dict[str, float]
    signal: dict[str, float]
    own_marks: list[str]
    times_from: list[str]
    text_encoder: str | None
    dense_accents: bool
    dictionary: str | None
    drop_from_phones: re.Pattern[str]
    speech: dict[str, list[str]]


@cache
def load_plan(language: str) -> Plan:
    fixed_stress = load_language(language).fixed_stress
    file, speech = (
        FOLDERS.read(language, "training.txt", _SECTIONS),
        FOLDERS.read(language, "speech.txt", _SPEECH),
    )
    if not file.items("texts"):
        raise file.fault("texts", "must name a corpus")
    if not (fixed_stress or file.item("dictionary")):
        raise file.fault("dictionary", "is needed unless words.txt has `fixed stress`")
    if (epochs := round(file.number("epochs", 10))) < 1:
        raise file.fault("epochs", "must be 1 or more")
    if file.item("accent labels") not in (None, "sparse", "dense"):
        raise file.fault("accent labels", "must be sparse or dense")
    if not file.weights("signal").keys() <= file.weights("sounds").keys():
        raise file.fault("signal", "may name only corpora of `sounds`")
    return Plan(
        texts=file.weights("texts"),
        epochs=epochs,
        spontaneous=file.items("spontaneous"),
        accents_from=file.item("accents from"),
        sounds=file.weights("sounds"),
        signal=file.weights("signal"),
        own_marks=file.items("own marks"),
        times_from=file.items("times from"),
        text_encoder=file.item("text encoder"),
        dense_accents=file.item("accent labels") == "dense",
        dictionary=None if fixed_stress else file.item("dictionary"),
        drop_from_phones=file.pattern("drop from phones"),
        speech={section: speech.items(section) for section in _SPEECH},
    )
