"""Dates, times and durations in German and English, spoken or written."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from tonfall.turn import Interval, Time, Word
from tonfall_dialogue.segmentation.units import sentence_ends
from tonfall_dialogue.times.intervals import Resolver
from tonfall_dialogue.times.mentions import Mention, find_mentions
from tonfall_dialogue.times.rules import knowledge_of
from tonfall_dialogue.times.scanning import Script

__all__ = ["Dated", "Mention", "knowledge_of", "mentions_in", "resolve", "script_of"]


@dataclass(frozen=True)
class Dated:
    """A mention, read against the calendar."""

    mention: Mention
    time: Time | None
    """None if it does not exist."""
    before: Interval | None
    after: Interval | None
    """The date in focus, before and after it."""


def script_of(words: Sequence[Word], language: str) -> Script:
    return Script(words, sentence_ends(words), language, knowledge_of(language))


def mentions_in(words: Sequence[Word], language: str) -> list[Mention]:
    return find_mentions(script_of(words, language), knowledge_of(language))


def resolve(mentions: Iterable[Mention], now: datetime, focus: Interval | None = None) -> list[Dated]:
    """The `focus` completes the first, and each completes the next."""
    resolver, found = Resolver(now, focus), []
    for mention in mentions:
        before = resolver.focus
        try:
            time = resolver.resolve(mention)
        except (ValueError, OverflowError):
            time = None
        found.append(Dated(mention, time, before, resolver.focus))
    return found
