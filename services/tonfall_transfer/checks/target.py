"""The facts in an English text, found without parsing it."""

import re
from collections.abc import Iterator, Sequence

from tonfall._lang.numbers import number_reader
from tonfall_transfer.checks.facts import NOON, WORDS, Facts, listed_facts
from tonfall_transfer.data import TARGET

_LONGEST_NUMBER = 12  # words
_WORD = re.compile(r"[^\W\d_]+")


def english_facts(text: str) -> Facts:
    text = WORDS.pattern("en ignored").sub("", text)
    words = _WORD.findall(WORDS.rewritten("en contractions", text))
    facts = listed_facts([word.lower() for word in words], "en facts")
    singulars = (WORDS.rewritten("en singular", word) for word in words if word[0].isupper())
    facts.names |= {word.lower() for word in singulars if word in WORDS.table("en names")}
    for order in ("en day and month", "en month and day"):
        for date in WORDS.pattern(order).finditer(text):
            facts.days.add((float(date["day"]), date["month"].lower()))
    for digits in WORDS.pattern("en digits").finditer(text):
        value = number_reader(TARGET).cardinal(digits["number"]) or 0
        facts.add_time(value + (NOON if digits["afternoon"] else 0), float(digits["minute"] or 0))
    # A number does not go on over a mark, nor over a half, which ends it.
    for run in re.finditer(rf"([a-z -]+?)(?:({WORDS.pattern('en half').pattern})|(?![a-z -]))", text.lower()):
        facts.numbers.update(_spelled_numbers(_WORD.findall(run[1]), half=bool(run[2])))
    return facts


def _spelled_numbers(words: Sequence[str], *, half: bool) -> Iterator[float]:
    """With `half`, a number that ends the words has a half added."""
    place = 0
    while place < len(words):
        value, place = _longest_number(words, place)
        if value is not None:
            yield value + (0.5 if half and place == len(words) else 0)


def _longest_number(words: Sequence[str], first: int) -> tuple[float | None, int]:
    """The number that starts here, if any, and where to read on."""
    reader, multiple = number_reader(TARGET), WORDS.table("en multiples").get(words[first])
    if not reader.may_continue(words[first]):
        return float(multiple) if multiple else reader.ordinal(words[first]), first + 1
    for end in range(min(first + _LONGEST_NUMBER, len(words)), first, -1):
        said = words[first:end]
        value = reader.year(*said) or reader.ordinal(*said) or reader.cardinal(*said)
        # In "one hundred and two hundred", "two" belongs to the second number.
        if value and not (end < len(words) and reader.cardinal(said[-1], words[end])):
            return value, end
    return None, first + 1
