"""Dates, times and durations, spoken or written."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from tonfall.turn import Interval, PartOfDay, Time, Word
from tonfall_dialogue.segmentation.units import sentence_ends
from tonfall_dialogue.times.mentions import Mention, find_mentions
from tonfall_dialogue.times.occasions import last_occasion, with_occasions
from tonfall_dialogue.times.resolving.intervals import Resolver
from tonfall_dialogue.times.rules import load_time_grammar
from tonfall_dialogue.times.scanning import NormalisedText

__all__ = [
    "Mention",
    "ResolvedMention",
    "load_time_grammar",
    "mentions_in",
    "normalise",
    "occasion_after",
    "resolve",
]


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


def mentions_in(words: Sequence[Word], language: str, occasion: PartOfDay | None = None) -> list[Mention]:
    """`occasion` is that of the turns before, from `occasion_after`."""
    grammar = load_time_grammar(language)
    return with_occasions(find_mentions(normalise(words, language), grammar), words, grammar, occasion)


def occasion_after(words: Sequence[Word], language: str, occasion: PartOfDay | None) -> PartOfDay | None:
    """The part of the day in which what is being arranged takes place, once these words have been said."""
    return last_occasion(words, load_time_grammar(language), occasion)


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
