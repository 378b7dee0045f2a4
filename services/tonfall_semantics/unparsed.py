"""Words that need no parse, as spellings and repairs; and the gaps that the other unparsed words leave."""

from collections.abc import Sequence
from itertools import groupby

from tonfall.stage import is_spoken_word
from tonfall.turn import Word
from tonfall_semantics.drs import Drs, Span
from tonfall_semantics.lexicon import pattern, word_class

_REPAIR_REACH = 3  # words from a broken word to its repair


def find_spellings(words: Sequence[Word], span: Span) -> list[Span]:
    """Two letters or more in a row. A single one is more often a word broken off."""
    letters = [place for place in range(*span) if pattern("spelled letters").fullmatch(words[place].normal)]
    return [run for run in _runs(letters) if run[1] - run[0] > 1]


def add_spelling(drs: Drs, span: Span) -> None:
    """The letters are an utterance of their own."""
    letters = " ".join(word.normal for word in drs.words[slice(*span)])
    box = drs.new_name("l")
    utterance = drs.introduce(box, "utterance", "statement", span)
    drs.add_condition("role", "content", [utterance, drs.introduce(box, "spelling", letters, span)], span)


def find_repaired(words: Sequence[Word], span: Span) -> set[int]:
    """The places of words that are said again, or finished, just after."""
    return {place for place in range(*span) if _is_repaired(words, place)}


def find_gaps(words: Sequence[Word], span: Span, understood: set[int]) -> list[Span]:
    return _runs([place for place in range(*span) if _is_lost(words[place], place in understood)])


def _is_repaired(words: Sequence[Word], place: int) -> bool:
    word = words[place].normal.casefold()
    return any(later.normal.casefold().startswith(word) for later in words[place + 1 :][:_REPAIR_REACH])


def _is_lost(word: Word, understood: bool) -> bool:
    """A hesitation never is; a word that the recogniser did not know always is."""
    if is_spoken_word(word.normal):
        return not understood
    return word.normal.lower() in word_class("unknown words")


def _runs(places: Sequence[int]) -> list[Span]:
    runs = [[place for _, place in run] for _, run in groupby(enumerate(places), lambda p: p[1] - p[0])]
    return [(run[0], run[-1] + 1) for run in runs]
