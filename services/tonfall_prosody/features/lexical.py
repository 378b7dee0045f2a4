"""What the word model sees of a word: its form, its affixes and its possible word classes."""

import math
import re
from functools import cache, lru_cache
from pathlib import Path

from tonfall._lang.morphology import word_classes
from tonfall.stage import read_sections

WordFeatures = tuple[tuple[str, float], ...]
"""Named features with their weights. The word's own form comes first."""
MOST_FEATURES = 10
_HESITATION = re.compile(r"<(?!unk|%).*>|ä+h+m*|ö+h+m*|u+h+m*|erm")


@cache
def word_lists(name: str) -> dict[str, list[str]]:
    return read_sections(
        Path(__file__).parents[1] / (f"lang/{name}/speech.txt" if len(name) == 2 else f"data/{name}.txt")
    )


@lru_cache(maxsize=100_000)
def word_features(word: str, language: str) -> WordFeatures:
    """Letter case and the spelling reform of 1996 make no difference."""
    word = word.lower().replace("$", "").removesuffix(".") or word
    if _HESITATION.fullmatch(word) or (language == "en" and word in ("um", "er")):
        return (("form <hesitation>", 1.0),)
    if word.startswith("<"):
        return (("form <unknown>", 1.0),)
    host, _, clitic = word.partition("'")
    if word.endswith("n't"):
        host, clitic = word[:-3], "nt"
    form = re.sub(r"\d+", "0", word.replace("ß", "ss"))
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
    """The word's plausible classes, likeliest first, in the terms that German and English share."""
    tags = [
        feature[len("class ") :]
        for feature, share in word_features(word, language)
        if feature.startswith("class ") and share > 0.15
    ]
    found = [name for tag in tags for name, members in word_lists("classes").items() if tag in members]
    return tuple(found) or ("other",)
