"""Reads a turn as the answer to the question about a date that the stage asked before it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from tonfall.turn import Doubt, Interval, Turn
from tonfall_dialogue.keywords import forms_of, joined, load_keywords
from tonfall_dialogue.times import Mention, normalise, resolve
from tonfall_dialogue.times.days import DAY
from tonfall_dialogue.times.expression import Expression
from tonfall_dialogue.times.extents import at_hour_of, bare, extent_of, has_clock
from tonfall_dialogue.times.numbers import ORDINAL

_OPENING = 6  # words; an answer comes first


@dataclass(frozen=True)
class Answer:
    time: Interval | None
    """None if the date is withdrawn."""
    answered: bool = True
    """False where the turn goes on to something else, and the date stands as it was heard."""
    mention: Mention | None = None
    """The one that gave the answer."""
    denied: Sequence[Mention] = ()
    """As in "nicht den dreizehnten"."""


def read_answer(doubt: Doubt, turn: Turn, mentions: Sequence[Mention], now: datetime) -> Answer:
    """Where speakers are named, only the one who was asked can answer."""
    keywords, alternatives = load_keywords(turn.language), doubt.alternatives
    heard = alternatives[0] if alternatives and doubt.reason != "impossible_date" else None
    if None not in (doubt.speaker, turn.speaker) and doubt.speaker != turn.speaker:
        return Answer(heard, answered=False)
    forms = forms_of(turn.words, ())
    dates = [mention for mention in mentions if not mention.expression.is_duration]
    denied = [date for date in dates if date.span[0] and keywords["not"].fullmatch(forms[date.span[0] - 1])]
    if named := next((date for date in dates if date not in denied), None):
        fitting = _fitting(named, alternatives, now)
        if len(fitting) == 1:
            return Answer(fitting[0], mention=named, denied=denied)
        if not fitting and (named.expression.names_date or any(map(has_clock, alternatives))):
            return Answer(_restated(named, alternatives, now), mention=named, denied=denied)
    if denied:
        rest = [time for time in alternatives if not any(_fitting(date, [time], now) for date in denied)]
        return Answer(rest[0] if len(rest) == 1 else None, denied=denied)
    return _by_opening(doubt, turn, dates, now) or Answer(heard, answered=False)


def _by_opening(doubt: Doubt, turn: Turn, dates: Sequence[Mention], now: datetime) -> Answer | None:
    """A bare number, a place in the question, or yes or no."""
    keywords, alternatives = load_keywords(turn.language), doubt.alternatives
    words = turn.words[: min([_OPENING, *(date.span[0] for date in dates[:1])])]
    text = joined(forms_of(words, ()))
    number = re.search(rf"(?<![^ ])(\d\d?)([.{ORDINAL}]?) ", normalise(words, turn.language).text)
    named = None
    if number and (number[2] or not keywords["second"].search(text)):  # "the other one" is not one o'clock
        is_day = number[2] or len({(time.start or "")[:10] for time in alternatives}) > 1
        named = Mention(0, 0, 0, Expression.model_validate({"day" if is_day else "hour": number[1]}), True)
        if len(fitting := _fitting(named, alternatives, now)) == 1:
            return Answer(fitting[0])
    if keywords["neither"].search(text):
        return Answer(None)
    for name, time in zip(("first", "second", "third"), alternatives, strict=False):
        if keywords[name].search(text):
            return Answer(time)
    if named and number and number[2]:
        return Answer(_restated(named, alternatives, now))
    if keywords["no"].search(text):
        return Answer(
            alternatives[1] if len(alternatives) == 2 and doubt.reason != "impossible_date" else None
        )
    if alternatives and keywords["yes"].search(text):
        return Answer(alternatives[0])
    return None


def _fitting(mention: Mention, alternatives: Sequence[Interval], now: datetime) -> list[Interval]:
    """The alternatives that the mention can mean, with whatever it adds to them."""
    whole, ends, parts = [], [], []
    for alternative in alternatives:
        if time := resolve([mention], now, alternative)[0].time:
            said, offered = extent_of(time), extent_of(alternative)
            if said.holds(offered):
                whole.append(alternative)
            elif offered.length > DAY and (said.first == offered.first or said.end == offered.end):
                ends.append(alternative)
            elif offered.holds(said):
                parts.append(bare(time))
    return whole or ends or parts


def _restated(mention: Mention, alternatives: Sequence[Interval], now: datetime) -> Interval | None:
    """Another date altogether. It keeps the month and the hour, unless it names its own."""
    near = alternatives[0] if alternatives else None
    if (time := resolve([mention], now, near)[0].time) is None:
        return None
    return at_hour_of(bare(time), near) if near else bare(time)
