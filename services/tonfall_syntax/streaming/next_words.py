"""The words and categories that may come next: the n-gram proposes, and the grammar decides."""

import math
from collections.abc import Sequence
from functools import cache

from tonfall.stage import is_spoken_word
from tonfall_syntax.grammar.automaton import Category
from tonfall_syntax.grammar.language import Reading, load_language
from tonfall_syntax.grammar.lexicon import fold
from tonfall_syntax.lattice.ngram import load_ngram
from tonfall_syntax.parser.trees import QUOTED, public_name
from tonfall_syntax.streaming.prefixes import PrefixChecker

MOST_WORDS = 20
_MOST_TRIED = 300
_COMMON_WORDS = 1000
_READING_BEAM = 1.0  # nats behind a word's likeliest reading; else most verbs would pass as nouns

Place = tuple[int, float]
"""A position, and how much regret an analysis that leads there may have."""


def predict_next(
    code: str, said: Sequence[str], checker: PrefixChecker, places: list[Place]
) -> tuple[list[str], list[str]]:
    """The categories and the words that continue the clause at one of the places, the likeliest first."""
    ngram = load_ngram(code)
    context = ngram.start
    for word in filter(is_spoken_word, said):
        context = ngram.step(context, word)[1]
    words: list[str] = []
    shares: dict[str, float] = {}
    for word, score in ngram.likeliest(context, _MOST_TRIED):
        parts = _likely_readings(code, word)
        if reading := _fitting(parts, checker, places):
            name = public_name(reading[0])
            words.append(_spell(word, (parts[0][0] if name == QUOTED else reading)[1], ngram.spellings))
            shares[name] = shares.get(name, 0.0) + math.exp(score)
            if len(words) == MOST_WORDS:
                break
    names = [name for name in sorted(shares, key=lambda name: -shares[name]) if name != QUOTED]
    for name, categories in _common_categories(code).items():
        if name not in shares and any(_fits(category, checker, places) for category in categories):
            names.append(name)
    return names, words


def _fits(category: Category, checker: PrefixChecker, places: list[Place]) -> bool:
    return any(checker.left_context(category, position, beam) for position, beam in places)


def _fitting(parts: list[list[Reading]], checker: PrefixChecker, places: list[Place]) -> Reading | None:
    """The word's likeliest reading that fits. Of a word with a clitic, that of its host."""
    first, *rest = parts
    for reading in first:
        if _fits(reading[0], checker, places):
            if not rest:
                return reading
            after = [(checker.position_after([reading[0]], position), beam) for position, beam in places]
            if _fitting(rest, checker, after):
                return reading
    return None


@cache
def _likely_readings(code: str, word: str) -> list[list[Reading]]:
    """For each part of one of the n-gram's words. A word's own categories come before its quoted self."""
    parts = []
    for readings in load_language(code).readings(word):
        own = sorted((each for each in readings if public_name(each[0]) != QUOTED), key=lambda each: each[2])
        likely = [reading for reading in own if reading[2] <= own[0][2] + _READING_BEAM]
        parts.append(likely + [reading for reading in readings if reading not in own])
    return parts


@cache
def _common_categories(code: str) -> dict[str, list[Category]]:
    """The categories of the common words, by their names in a tree, the commonest first.

    One that only adds features to another is left out, since it fits only where the other does.
    """
    features: dict[str, dict[Category, set[tuple[str, object]]]] = {}
    for word, _ in load_ngram(code).likeliest(0, _COMMON_WORDS):
        for category, _, _ in _likely_readings(code, word)[0]:
            features.setdefault(public_name(category), {})[category] = set((category.nodes[-1] or {}).items())
    return {
        name: [
            category
            for category, own in variants.items()
            if not any(other < own for other in variants.values())
        ]
        for name, variants in features.items()
        if name != QUOTED
    }


def _spell(word: str, lemma: str, spellings: dict[str, str]) -> str:
    """The n-gram knows no capitals. The lemma has them, as far as the two agree."""
    spelling, lemma = spellings.get(word, word), lemma.replace("ß", "ss")
    for length in range(len(lemma), 0, -1):
        if spelling.startswith(start := fold(lemma[:length])):
            return lemma[:length] + spelling[len(start) :]
    return spelling
