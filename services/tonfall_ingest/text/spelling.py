"""A word's standard spelling, out of context. The prosody stage settles capitals that depend on context."""

import itertools
import re
import unicodedata
from functools import lru_cache

from tonfall._lang.morphology import word_classes
from tonfall._lang.punctuation import capitalise
from tonfall_ingest.language import Spelling, languages, load_spelling

_UNKNOWN = -18.0  # log probability; the morphology gives every word that it has seen more than this


@lru_cache(maxsize=100_000)
def standard_spelling(word: str, language: str, *, cased: bool, dotted: bool = False) -> str:
    """`cased` says that the utterance is not all in capitals, so that its capitals mean something.

    A `dotted` word is an abbreviation or an ordinal, and gets its full stop.
    """
    if dotted:
        initials = cased and (len(word) == 1 or "." in word)
        return f"{word if initials else standard_spelling(word, language, cased=cased)}."
    word = unicodedata.normalize("NFC", word).replace("’", "'")
    if language not in languages():
        return word
    if word[0] in "<[+":
        name = word.strip("<>[]+").lower()
        name = _unescape(name, language) if '"' in name else name  # VERBMOBIL's <"ah>
        return f"<{name}>" if word[-1] in ">]+" else word
    if cased and _has_own_capitals(word, language):
        return word
    spelling = load_spelling(language)
    word = _modernise(_unescape(word.lower(), language), spelling)
    # VERBMOBIL writes a spelled letter as $k: $i-$c-$e is ICE.
    word = re.sub(
        r"\$[^\W\d](?:-\$[^\W\d])*(?!\w)", lambda letters: re.sub(r"[$-]", "", letters[0]).upper(), word
    )
    if form := spelling.forms.get(word):
        return form
    parts = word.split("-")
    if spelling.capitalise_compounds and len(parts) > 1 and _is_compound_noun(parts, language):
        return "-".join(spelling.forms.get(part) or capitalise(part) for part in parts)
    return capitalise(word) if _is_capitalised(word, language) else word


def _likeliest(word: str, language: str) -> tuple[str, float]:
    return next(iter(word_classes(word, language)), ("", -100.0))


def _is_capitalised(word: str, language: str) -> bool:
    tag, score = _likeliest(word.partition("'")[0], language)
    spelling = load_spelling(language)
    return tag in spelling.capitalised_classes and (spelling.capitalise_unknown or score > _UNKNOWN)


def _is_compound_noun(parts: list[str], language: str) -> bool:
    """The last part decides; if the morphology does not know it (Hotel-Suite), the first."""
    known = _likeliest(parts[-1], language)[1] > _UNKNOWN
    return _is_capitalised(parts[-1], language) or (not known and _is_capitalised(parts[0], language))


def _has_own_capitals(word: str, language: str) -> bool:
    """iPhone, McDonald and short acronyms have; a word in capitals for emphasis has not."""
    if not word.isupper():
        return '"' not in word and word[1:] != word[1:].lower()
    tag, score = _likeliest(word, language)
    return (
        1 < len(word) <= 4
        and word.isalnum()
        and (tag in load_spelling(language).name_classes or score < _UNKNOWN)
    )


def _unescape(word: str, language: str) -> str:
    """f"ur is für. A hyphen can stand for the quote (k-onnen) or for itself (s-bahn): the lexicon decides."""
    if not (letters := load_spelling(language).escaped_letters):
        return word
    letter = f"[{re.escape(''.join(letters))}]"
    word = re.sub(rf'\\?"({letter})', lambda found: letters[found[1]], word)
    pieces = re.split(f"(-{letter})", word)
    if len(pieces) == 1 or len(pieces) > 9:
        return word
    choices = [(piece, letters[piece[1]]) if place % 2 else (piece,) for place, piece in enumerate(pieces)]
    return max(map("".join, itertools.product(*choices)), key=lambda word: _plausibility(word, language))


def _plausibility(word: str, language: str) -> float:
    """The log probability of the word, or of its hyphenated parts if that is more."""
    spelling = load_spelling(language)

    def score(part: str) -> float:
        return -10.0 if _modernise(part, spelling) in spelling.forms else _likeliest(part, language)[1]

    return max(score(word), sum(score(part) for part in word.split("-")))


def _modernise(word: str, spelling: Spelling) -> str:
    """daß is dass."""
    return spelling.old_stems.sub(lambda found: spelling.stems[found[0]], word)
