"""What the guard compares: the days, months, numbers and negations of a text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache

from tonfall_transfer.data import WordLists
from tonfall_transfer.generation import english

WORDS = WordLists("guard.txt")
NOON = 12
_NEGATION = "negation"
_LONGEST_PHRASE = 3  # words


@dataclass
class Facts:
    names: set[str] = field(default_factory=set)
    """Weekdays, months and words such as `tomorrow`, in English."""
    days: set[tuple[float, str]] = field(default_factory=set)
    """A day that stands right next to its month."""
    numbers: set[float] = field(default_factory=set)
    times: set[tuple[float, float]] = field(default_factory=set)
    """Clock times that have minutes. A full hour is only a number."""
    negations: int = 0
    optional_negations: int = 0
    """Words that a translation may render with a negation: "egal", "doesn't matter"."""
    pairs: set[tuple[float, float]] = field(default_factory=set)
    """Two numbers in a row, which may be a clock time: "sechs fünfundvierzig"."""
    implied: set[float] = field(default_factory=set)
    """Numbers that a translation may or may not name: the two of "beide"."""
    unreadable: bool = False
    """Whether a word is made of numbers but has no value: "zweidrei"."""

    def add_time(self, hour: float, minute: float) -> None:
        if minute:
            self.times.add((hour, minute))
        else:
            self.numbers.add(hour)


@cache
def months() -> list[str]:
    return [name.lower() for name in english.listed("months")]


def _phrases(words: Sequence[str], table: dict[str, str]) -> Iterator[str]:
    place = 0
    while place < len(words):
        sizes = range(_LONGEST_PHRASE, 0, -1)
        size = next((n for n in sizes if " ".join(words[place : place + n]) in table), 1)
        yield table.get(" ".join(words[place : place + size]), "")
        place += size


def listed_facts(words: Sequence[str], table: str) -> Facts:
    """The names and negations that this table of guard.txt finds."""
    found = list(_phrases(words, WORDS.table(table)))
    return Facts(names=set(found) - {"", _NEGATION}, negations=found.count(_NEGATION))
