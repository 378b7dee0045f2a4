"""From a word's spelling to its phones, each with the acoustic model's phones that stand for it."""

import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

from tonfall_ingest.alignment.espeak import transcribe
from tonfall_ingest.text.tokens import word_lists

_LONGEST = 80  # characters; eSpeak has buffers of fixed size
_UNREADABLE = re.compile(r"[^a-zA-Z0-9À-ž'.,:%&+€$£°§=@-]+")


class PronouncedPhone(NamedTuple):
    ipa: str
    models: tuple[str, ...]


Pronunciation = tuple[PronouncedPhone, ...]


@lru_cache(maxsize=100_000)
def pronounce(word: str, language: str) -> Pronunciation:
    """Empty where the spelling does not tell: `<unk>`, a masked word, another script."""
    lists = word_lists("pronunciation")
    bare = word.strip("<>[]+")
    if (given := lists.get(f"{language} {bare.lower()}")) is not None:
        phones = given
    elif word[:1] in "<[" or "*" in word or len(word) > _LONGEST:
        return ()
    else:
        text = _UNREADABLE.sub(" ", unicodedata.normalize("NFKC", bare))[:_LONGEST]
        rules = lists[f"rewrite {language}"]
        for pattern, reading in zip(rules[::2], rules[1::2], strict=True):
            text = re.sub(pattern, reading.replace("_", " "), text)
        phones = transcribe(text, language)
    pieces, models = _models(language)
    sounds = (
        PronouncedPhone(
            re.sub(r"[ˈˌ\d]", "", phone), tuple(m for piece in pieces.findall(phone) for m in models[piece])
        )
        for phone in phones
    )
    return tuple(sound for sound in sounds if sound.models)


@cache
def _models(language: str) -> tuple[re.Pattern[str], dict[str, list[str]]]:
    lists = word_lists("phones")
    pairs = (entry.split("=") for entry in lists["all"] + lists[language])
    models = {ipa: names.split("+") for ipa, names in pairs}
    return re.compile("|".join(map(re.escape, sorted(models, key=len, reverse=True)))), models
