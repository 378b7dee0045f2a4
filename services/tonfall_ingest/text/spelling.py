"""A word's standard spelling, out of context. The prosody stage settles capitals that depend on context."""

import itertools
import re
import unicodedata
from functools import cache, lru_cache

from tonfall._lang.languages import LANGUAGES
from tonfall._lang.morphology import word_classes
from tonfall._lang.punctuation import capitalise
from tonfall_ingest.text.tokens import word_lists

_CAPITALISED = {"de": ("NN", "NE", "NNA", "NNI"), "en": ("NP0",)}
_NAMES = ("NE", "NP0")
_UNKNOWN = -18.0  # log probability; the morphology gives every word that it has seen more than this
_UMLAUTS = {"a": "ä", "o": "ö", "u": "ü", "s": "ß"}


@lru_cache(maxsize=100_000)
def standard_spelling(word: str, language: str, *, cased: bool) -> str:
    """`cased` says that the utterance is not all in capitals, so that its capitals mean something."""
    word = unicodedata.normalize("NFC", word).replace("’", "'")
    if language not in LANGUAGES:
        return word
    if word[0] in "<[+":
        return f"<{word.strip('<>[]+').lower()}>" if word[-1] in ">]+" else word
    if cased and _has_own_capitals(word, language):
        return word
    word = word.lower()
    if language == "de":
        word = _modernise(_restore_umlauts(word))
    # VERBMOBIL writes a spelled letter as $k: $i-$c-$e is ICE.
    word = re.sub(
        r"\$[^\W\d](?:-\$[^\W\d])*(?!\w)", lambda letters: re.sub(r"[$-]", "", letters[0]).upper(), word
    )
    if form := _forms(language).get(word):
        return form
    parts = word.split("-")
    if language == "de" and len(parts) > 1 and _is_compound_noun(parts):
        return "-".join(_forms(language).get(part) or capitalise(part) for part in parts)
    return capitalise(word) if _is_capitalised(word, language) else word


@cache
def _forms(language: str) -> dict[str, str]:
    return {form.lower(): form for form in word_lists(language)["forms"]}


def _likeliest(word: str, language: str) -> tuple[str, float]:
    return next(iter(word_classes(word, language)), ("", -100.0))


def _is_capitalised(word: str, language: str) -> bool:
    tag, score = _likeliest(word.partition("'")[0], language)
    # German nouns show by their endings; an unknown English word is seldom a name.
    return tag in _CAPITALISED[language] and (language == "de" or score > _UNKNOWN)


def _is_compound_noun(parts: list[str]) -> bool:
    """The last part decides; if the morphology does not know it (Hotel-Suite), the first."""
    known = _likeliest(parts[-1], "de")[1] > _UNKNOWN
    return _is_capitalised(parts[-1], "de") or (not known and _is_capitalised(parts[0], "de"))


def _has_own_capitals(word: str, language: str) -> bool:
    """iPhone, McDonald and short acronyms have; a word in capitals for emphasis has not."""
    if not word.isupper():
        return '"' not in word and word[1:] != word[1:].lower()
    tag, score = _likeliest(word, language)
    return 1 < len(word) <= 4 and word.isalnum() and (tag in _NAMES or score < _UNKNOWN)


def _restore_umlauts(word: str) -> str:
    """f"ur is für. A hyphen can stand for the quote (k-onnen) or for itself (s-bahn): the lexicon decides."""
    word = re.sub(r'\\?"([aous])', lambda found: _UMLAUTS[found[1]], word)
    pieces = re.split(r"(-[aous])", word)
    if len(pieces) == 1 or len(pieces) > 9:
        return word
    choices = [(piece, _UMLAUTS[piece[1]]) if place % 2 else (piece,) for place, piece in enumerate(pieces)]
    return max(("".join(choice) for choice in itertools.product(*choices)), key=_plausibility)


def _plausibility(word: str) -> float:
    """The log probability of the word, or of its hyphenated parts if that is more."""

    def score(part: str) -> float:
        return -10.0 if _modernise(part) in _forms("de") else _likeliest(part, "de")[1]

    return max(score(word), sum(score(part) for part in word.split("-")))


def _modernise(word: str) -> str:
    """daß is dass. Longer stems go first, so that the long vowel of Spaß protects it from Paß."""
    return _old_stems().sub(lambda found: _stems()[found[0]], word) if "ß" in word else word


@cache
def _stems() -> dict[str, str]:
    lists = word_lists("de")
    short = {stem: stem.replace("ß", "ss") for stem in lists["short before ß"]}
    return short | {stem: stem for stem in lists["long before ß"]}


@cache
def _old_stems() -> re.Pattern[str]:
    # Before the endings -e and -en, ß marks a long vowel in either spelling.
    return re.compile(rf"(?:{'|'.join(sorted(_stems(), key=len, reverse=True))})(?!en?\b)")
