"""The values of the numbers, ordinals and clock times in a tree."""

import re
from collections.abc import Sequence

from tonfall._lang.numbers import number_reader
from tonfall.turn import Tree, Word
from tonfall_semantics.drs import UninterpretableError
from tonfall_semantics.lexicon import LANGUAGE
from tonfall_semantics.parses.trees import leaves, lemma

_DECIMALS = 6
_TOO_LARGE = 10**12  # a float would lose digits


def cardinal(tree: Tree) -> float | None:
    return number_reader(LANGUAGE).cardinal(*map(lemma, leaves(tree)))


def ordinal(leaf: Tree) -> int | None:
    return number_reader(LANGUAGE).ordinal(lemma(leaf), stem=True)


def is_ordinal(leaf: Tree) -> bool:
    """The grammar may take an ordinal for an adjective: "am achten neunten", "die vierzigste Woche"."""
    adjective = leaf.category == "Adj" and lemma(leaf).isalpha()
    return leaf.category == "Ord" or (adjective and ordinal(leaf) is not None)


def year(tree: Tree, words: Sequence[Word]) -> int | None:
    """A year said as a pair, which the grammar may have taken for two numbers or for a clock time."""
    parts = list(leaves(tree))
    if tree.function == "quantity" or any(part.category != "Num" for part in parts):
        return None
    first, end = tree.span
    before, after = words[first - 1].normal if first else "", words[end].normal if end < len(words) else ""
    return number_reader(LANGUAGE).year(*map(lemma, parts), before=before, after=after)


def written(value: float | None) -> str:
    """As a predicate. Raises UninterpretableError for no value, or one that would be rounded."""
    if value is None or value >= _TOO_LARGE or round(value, _DECIMALS) != value:
        raise UninterpretableError
    return f"{value:.{_DECIMALS}f}".rstrip("0").rstrip(".")


def clock(hour: str, minute: str = "", fraction: str = "", direction: str = "") -> tuple[int, int] | None:
    """Hour and minute from their words. In "fünf vor halb drei", `direction` is `vor`."""
    reader = number_reader(LANGUAGE)
    if digits := re.fullmatch(r"([0-9]{1,2})[:.]([0-9]{2})", hour):
        hour, minute = digits.groups()
    if direction and not minute:  # "Viertel vor"
        fraction, direction = f"{fraction} {direction}", ""
    hours, minutes = reader.cardinal(*hour.split()), reader.cardinal(minute) if minute else 0
    shift = reader.clock_fractions.get(fraction.casefold()) if fraction else 0
    sign = reader.clock_directions.get(direction) if direction else 1
    if hours is None or minutes is None or shift is None or sign is None:
        return None
    if hours % 1 or hours > 24 or minutes > 59:
        return None
    whole, rest = divmod(int(hours * 60 + shift + sign * minutes), 60)
    # "halb eins" is half past twelve, by day as by night.
    return (12 if whole < hours and whole <= 0 else whole), rest
