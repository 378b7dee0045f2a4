"""Dates, times and durations in German and English, spoken or written."""

from collections.abc import Collection, Sequence
from datetime import datetime

from tonfall._turn import Notice, Word
from tonfall._turn.dialogue import Time
from tonfall_dialogue.times.intervals import Resolver
from tonfall_dialogue.times.mentions import find_mentions
from tonfall_dialogue.times.rules import knowledge_of
from tonfall_dialogue.times.scanning import Script

__all__ = ["find_times", "knowledge_of"]


def find_times(
    words: Sequence[Word], sentence_ends: Collection[int], language: str, now: datetime
) -> tuple[list[Time], list[Notice]]:
    """The times in order, and a warning for each that does not exist.

    `sentence_ends` are the places of the words after which no expression goes on.
    """
    knowledge = knowledge_of(language)
    script = Script(words, sentence_ends, language, knowledge)
    resolver = Resolver(now)
    times, warnings = [], []
    for mention in find_mentions(script, knowledge):
        first, end = script.span(mention.first, mention.end)
        try:
            times.append(resolver.resolve(mention, (first, end)))
        except (ValueError, OverflowError):
            said = " ".join(word.normal for word in words[first:end])
            message = f'"{said}" is not in the calendar, so `times` leaves it out'
            warnings.append(Notice(code="impossible_date", message=message))
    return times, warnings
