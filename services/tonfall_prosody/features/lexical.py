"""What the word model sees of a word: its form, its affixes and its possible word classes."""

import math
import re
from functools import lru_cache

from tonfall._lang.morphology import word_classes
from tonfall_prosody.language import load_language, shared_lists

WordFeatures = tuple[tuple[str, float], ...]
"""Named features with their weights. The word's own form comes first."""
MOST_FEATURES = 10
_NOISE = re.compile(r"<(?!unk|%).*>")


def plain_form(word: str) -> str:
    """In lower case, and without an abbreviation's full stop or the `$` of a spelled letter."""
    return word.lower().replace("$", "").removesuffix(".") or word


@lru_cache(maxsize=100_000)
def is_hesitation(word: str, language: str) -> bool:
    word = plain_form(word)
    return bool(_NOISE.fullmatch(word) or load_language(language).hesitations.fullmatch(word))


@lru_cache(maxsize=100_000)
def word_features(word: str, language: str) -> WordFeatures:
    """Letter case makes no difference."""
    rules = load_language(language)
    if is_hesitation(word, language):
        return (("form <hesitation>", 1.0),)
    word = plain_form(word)
    if word.startswith("<"):
        return (("form <unknown>", 1.0),)
    host, _, clitic = word.partition("'")
    for ending, name in rules.clitics.items():
        if word.endswith(ending):
            host, clitic = word.removesuffix(ending), name
    form = re.sub(r"\d+", "0", word)
    for letters, same in rules.same_letters.items():
        form = form.replace(letters, same)
    found = [(f"form {form}", 1.0), *((f"end {form[-size:]}", 0.5) for size in (1, 2, 4) if len(form) > size)]
    if len(form) > 4:
        found.append((f"start {form[:3]}", 0.5))
    if host and clitic:
        found += [(f"form {host}", 0.5), (f"clitic {clitic}", 1.0)]
    found += [(f"class {tag}", share) for tag, share in _classes(host or word, language)]
    return tuple(found[:MOST_FEATURES])


def _classes(word: str, language: str) -> list[tuple[str, float]]:
    tags = word_classes(word, language)[:3]
    # The square root keeps a rare reading in view, for the context to choose.
    shares = [(tag, math.exp((score - tags[0][1]) / 2)) for tag, score in tags]
    total = sum(share for _, share in shares)
    return [(tag, share / total) for tag, share in shares]


@lru_cache(maxsize=100_000)
def coarse_classes(word: str, language: str) -> tuple[str, ...]:
    """The word's plausible classes, likeliest first, in the terms that the languages share."""
    tags = [
        feature[len("class ") :]
        for feature, share in word_features(word, language)
        if feature.startswith("class ") and share > 0.15
    ]
    found = [name for tag in tags for name, members in shared_lists("classes").items() if tag in members]
    return tuple(found) or ("other",)
