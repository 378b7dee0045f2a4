"""Dates, times and durations, spoken or written."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from tonfall.turn import Interval, Time, Word
from tonfall_dialogue.segmentation.units import sentence_ends
from tonfall_dialogue.times.intervals import Resolver
from tonfall_dialogue.times.mentions import Mention, find_mentions
from tonfall_dialogue.times.rules import load_time_grammar
from tonfall_dialogue.times.scanning import NormalisedText

__all__ = ["Mention", "ResolvedMention", "load_time_grammar", "mentions_in", "normalise", "resolve"]


@dataclass(frozen=True)
class ResolvedMention:
    """A mention, read against the calendar."""

    mention: Mention
    time: Time | None
    """None if it does not exist."""
    before: Interval | None
    after: Interval | None
    """The date in focus, before and after it."""


def normalise(words: Sequence[Word], language: str) -> NormalisedText:
    return NormalisedText(words, sentence_ends(words), language, load_time_grammar(language))


def mentions_in(words: Sequence[Word], language: str) -> list[Mention]:
    return find_mentions(normalise(words, language), load_time_grammar(language))


def resolve(
    mentions: Iterable[Mention], now: datetime, focus: Interval | None = None
) -> list[ResolvedMention]:
    """The `focus` completes the first, and each completes the next."""
    resolver, found = Resolver(now, focus), []
    for mention in mentions:
        before = resolver.focus
        try:
            time = resolver.resolve(mention)
        except (ValueError, OverflowError):
            time = None
        found.append(ResolvedMention(mention, time, before, resolver.focus))
    return found
