"""The guard: a translation must have its source's dates, numbers, negations and mood.

It reads the two texts for itself, so it catches the faults of the grammar and of every engine alike.
"""

import re
from collections.abc import Sequence
from typing import Literal

from tonfall_transfer.checks.facts import months
from tonfall_transfer.checks.source import german_facts
from tonfall_transfer.checks.target import english_facts
from tonfall_transfer.nodes import GAP

Mismatch = Literal["dates", "numbers", "negation", "mood"]
_MOST_KEPT = 0.5  # of a translation's words; names and words such as "in" are the same in both languages
_IGNORED_NUMBERS = {0.0, 1.0}  # "ein" is also the article, and "one" a pronoun


def is_english(text: str, german: str) -> bool:
    """False for no words, and for the German handed back, as by a model that lacks this direction."""
    words = re.findall(r"[^\W\d_]+", text.casefold())
    kept = set(re.findall(r"[^\W\d_]+", german.casefold()))
    return bool(words) and sum(word in kept for word in words) <= _MOST_KEPT * len(words)


def find_mismatch(
    spoken: Sequence[str], text: str, *, question: bool | None = None, before: str = ""
) -> Mismatch | None:
    """What the translation gets wrong, or None if it may pass. Without `question`, any mood will do.

    `before` is the word before the spoken ones.
    """
    source, target = german_facts(spoken, before), english_facts(text)
    for day, month in target.days:
        # A month may have been spoken as a number: "am vierzehnten fünften".
        number = months().index(month) + 1 if month in months() else 0
        if number and month not in source.names and {day, number} <= source.numbers:
            target.names.discard(month)
            target.numbers.add(number)
    for time in (target.times - source.times) & source.pairs:
        target.times.remove(time)
        target.numbers.update(time)
    if source.names != target.names or not source.days <= target.days:
        return "dates"
    optional = _IGNORED_NUMBERS | (source.implied - source.numbers)
    if (source.numbers ^ target.numbers) - optional or source.times != target.times:
        return "numbers"
    if source.unreadable and GAP not in text:  # whatever it says of that number cannot be checked
        return "numbers"
    if not 0 <= target.negations - source.negations <= source.optional_negations:
        return "negation"
    if question is not None and question != text.endswith("?"):
        return "mood"
    return None
