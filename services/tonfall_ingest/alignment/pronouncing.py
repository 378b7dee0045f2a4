"""From a word's spelling to its phones, each with the acoustic model's phones that stand for it."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

from tonfall_ingest.alignment.espeak import transcribe
from tonfall_ingest.alignment.model import acoustic_model
from tonfall_ingest.language import FOLDERS, shared_lists

_FILE, _SECTIONS = "pronunciation.txt", ("voice", "phones", "rewrite", "words")
_LONGEST = 80  # characters; eSpeak has buffers of fixed size
_UNREADABLE = re.compile(r"[^a-zA-Z0-9À-ž'.,:%&+€$£°§=@-]+")


class PronouncedPhone(NamedTuple):
    ipa: str
    models: tuple[str, ...]


Pronunciation = tuple[PronouncedPhone, ...]


@dataclass(frozen=True)
class _Rules:
    """`lang/de/pronunciation.txt` explains them."""

    voice: str
    words: dict[str, str]
    rewrites: list[tuple[re.Pattern[str], str]]
    models: dict[str, list[str]]
    pieces: re.Pattern[str]
    """The keys of `models`, longest first."""


@cache
def pronounced_languages() -> tuple[str, ...]:
    return tuple(FOLDERS.languages(_FILE))


@lru_cache(maxsize=100_000)
def pronounce(word: str, language: str) -> Pronunciation:
    """Empty where the spelling does not tell: `<unk>`, a masked word, another script."""
    rules = _rules(language)
    bare = word.strip("<>[]+")
    if (given := rules.words.get(bare.lower())) is not None:
        phones = given.split("+")
    elif word[:1] in "<[" or "*" in word or len(word) > _LONGEST:
        return ()
    else:
        text = _UNREADABLE.sub(" ", unicodedata.normalize("NFKC", bare))[:_LONGEST]
        for pattern, reading in rules.rewrites:
            text = pattern.sub(reading, text)
        phones = transcribe(text, rules.voice)
    pieces, models = rules.pieces, rules.models
    sounds = (
        PronouncedPhone(
            re.sub(r"[ˈˌ\d]", "", phone), tuple(m for piece in pieces.findall(phone) for m in models[piece])
        )
        for phone in phones
    )
    return tuple(sound for sound in sounds if sound.models)


@cache
def _rules(language: str) -> _Rules:
    file = FOLDERS.read(language, _FILE, _SECTIONS)
    if not (voice := file.item("voice")):
        raise file.fault("voice", "is missing")
    shared = dict(entry.split("=") for entry in shared_lists("phones")["all"])
    models = {ipa: names.split("+") for ipa, names in (shared | file.pairs("phones")).items()}
    if unknown := {name for names in models.values() for name in names} - acoustic_model().phones.keys():
        raise file.fault("phones", f"names {min(unknown)!r}, which is no phone of the acoustic model")
    items = file.items("rewrite")
    try:
        pairs = zip(items[::2], items[1::2], strict=True)
        rewrites = [(re.compile(pattern), reading.replace("_", " ")) for pattern, reading in pairs]
        for pattern, reading in rewrites:
            pattern.sub(reading, "")  # checks the reading's references to groups
    except (re.error, ValueError, IndexError) as error:
        raise file.fault("rewrite", f"needs pairs of a regular expression and a reading ({error})") from error
    pieces = re.compile("|".join(map(re.escape, sorted(models, key=len, reverse=True))))
    return _Rules(voice, file.pairs("words"), rewrites, models, pieces)
