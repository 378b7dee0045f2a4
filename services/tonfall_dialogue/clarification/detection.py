"""Finds what must be asked back: a turn that was not understood, or a date that cannot be trusted."""

from calendar import monthrange
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from itertools import islice

from tonfall.turn import Interval, Notice, Reason, Turn, Word
from tonfall_dialogue.clarification.confidence import WordPosteriors
from tonfall_dialogue.times import Mention, ResolvedMention, mentions_in, resolve
from tonfall_dialogue.times.days import DAY, on_or_after
from tonfall_dialogue.times.expression import Expression
from tonfall_dialogue.times.extents import bare, extent_of

_TOO_QUIET = -45.0  # dB
_CLIPPED = 0.3  # of the loud frames
_TRUSTED = 0.4  # the mean confidence of the words
_MOST_WORDS = 200  # so many, evenly spread, stand for a long turn
_UNKNOWN = ("<unk>", "<%>")
_LEAST_RIVAL = 0.15
_RIVAL_SHARE = 1 / 3  # of the chosen word's posterior
_MOST_RIVALS = 6  # that are tried in a turn
_MOST_ALTERNATIVES = 3
_COMMON_YEAR = 2001
_CONTEXT_WORDS = 3  # before an expression, which may be what makes it one


@dataclass(frozen=True)
class UncertainDate:
    date: ResolvedMention
    reason: Reason
    alternatives: list[Interval]
    """If the words as heard name a date, that is the first."""
    heard: Sequence[str] = ()
    """The rival words."""


def why_unintelligible(turn: Turn, posteriors: WordPosteriors) -> Reason | None:
    if turn.sound and turn.sound.level is not None and turn.sound.level < _TOO_QUIET:
        return "too_quiet"
    if turn.sound and (turn.sound.clipped or 0) > _CLIPPED:
        return "clipped"
    words = turn.words[:: 1 + len(turn.words) // _MOST_WORDS]
    trust = sum(posteriors.confidence(word) for word in words if word.normal.lower() not in _UNKNOWN)
    return "not_understood" if trust <= _TRUSTED * len(words) else None


def impossible_dates(dates: Sequence[ResolvedMention], words: Sequence[Word]) -> Iterator[Notice]:
    """A warning for each date that does not exist."""
    for resolved in dates:
        if resolved.time is None:
            said = " ".join(word.normal for word in words[slice(*resolved.mention.span)])
            message = f'"{said}" is not in the calendar, so `times` leaves it out'
            yield Notice(code="impossible_date", message=message)


def first_uncertain_date(
    turn: Turn, dates: Sequence[ResolvedMention], posteriors: WordPosteriors, now: datetime
) -> UncertainDate | None:
    """A speaker is asked one thing at a time."""
    dates = [date for date in dates if not date.mention.expression.is_duration]
    misheard: dict[int, list[tuple[int, str]]] = {}
    for number, place, word in islice(_close_rivals(turn, dates, posteriors), _MOST_RIVALS):
        misheard.setdefault(number, []).append((place, word))
    for number, resolved in enumerate(dates):
        if found := _unsure_date(turn, resolved, misheard.get(number, []), now):
            return found
        if not _exists(resolved, now):
            return UncertainDate(
                resolved, "impossible_date", _times(resolved, _possible_days(resolved.mention), now)
            )
        listed = number > 0 and _is_in_list(dates[number - 1].mention, resolved.mention)
        if not listed and (found := _wrong_weekday(resolved, now)):
            return found
    return None


def _close_rivals(
    turn: Turn, dates: Sequence[ResolvedMention], posteriors: WordPosteriors
) -> Iterator[tuple[int, int, str]]:
    for number, resolved in enumerate(dates):
        for place in range(*resolved.mention.span):
            for word, posterior in posteriors.rivals(turn.words[place], at_least=_LEAST_RIVAL).items():
                if posterior >= _RIVAL_SHARE * posteriors.confidence(turn.words[place]):
                    yield number, place, word


def _unsure_date(
    turn: Turn, resolved: ResolvedMention, misheard: Sequence[tuple[int, str]], now: datetime
) -> UncertainDate | None:
    """A rival counts if it gives the same slot another value: not "an" for "am", nor "frei" for "drei"."""
    first, end = resolved.mention.span
    first = max(first - _CONTEXT_WORDS, 0)
    alternatives, heard = [bare(resolved.time)] if resolved.time else [], list[str]()
    for place, word in misheard:
        words = turn.words[first : end + 1]
        words[place - first] = turn.words[place].model_copy(update={"word": word, "normal": word})
        others = [
            other
            for other in mentions_in(words, turn.language)
            if place - first in range(*other.span) and _is_variant(other, resolved.mention)
        ]
        for time in _times(resolved, others, now):
            if time not in alternatives and len(alternatives) < _MOST_ALTERNATIVES:
                alternatives.append(time)
                heard += [turn.words[place].normal, word]
    return UncertainDate(resolved, "unsure_date", alternatives, list(dict.fromkeys(heard))) if heard else None


def _is_variant(one: Mention, other: Mention) -> bool:
    slots = [[end.slots for end in _ends(mention).values()] for mention in (one, other)]
    names = [[end.keys() for end in ends] for ends in slots]
    return slots[0] != slots[1] and names[0] == names[1]


def _ends(mention: Mention) -> dict[str, Expression]:
    return {"expression": mention.expression} | ({"until": mention.until} if mention.until else {})


def _changed(mention: Mention, end: str, **slots: int | None) -> Mention:
    said = _ends(mention)[end].but(**slots)
    return replace(mention, until=said) if end == "until" else replace(mention, expression=said)


def _times(resolved: ResolvedMention, mentions: Sequence[Mention], now: datetime) -> list[Interval]:
    """What those of the mentions that exist would have meant in the date's place."""
    found = (resolve([mention], now, resolved.before)[0] for mention in mentions)
    return [bare(other.time) for other in found if other.time and _exists(other, now)]


def _exists(resolved: ResolvedMention, now: datetime) -> bool:
    """Nobody who says "29 February" without a year means the one in three years' time."""
    said = resolved.mention.expression
    if resolved.time and (said.month, said.day, said.year, said.years) == (2, 29, None, None):
        return extent_of(resolved.time).first.date() - now.date() <= 366 * DAY
    return resolved.time is not None


def _possible_days(mention: Mention) -> list[Mention]:
    """For 31 February: the last of February, and 31 March."""
    found = []
    for end, said in _ends(mention).items():
        if (
            said.day
            and said.month
            and said.day > (last := monthrange(said.year or _COMMON_YEAR, said.month)[1])
        ):
            found.append(_changed(mention, end, day=last, weekday=None))
            found.append(_changed(mention, end, month=said.month % 12 + 1, weekday=None))
    return found


def _is_in_list(before: Mention, mention: Mention) -> bool:
    """In "Freitag Samstag, der siebte und achte" the seventh is not Saturday's."""
    return before.expression.slots.keys() == {"weekday"} and mention.span[0] - before.span[1] <= 1


def _wrong_weekday(resolved: ResolvedMention, now: datetime) -> UncertainDate | None:
    assert resolved.time and resolved.after
    if resolved.time.said_zone not in (None, resolved.time.zone):  # converted, and perhaps over midnight
        return None
    for end, said in _ends(resolved.mention).items():
        if not (said.weekday and said.day) or said.length or said.whole or resolved.mention.step:
            continue
        last = extent_of(resolved.time).end - timedelta(minutes=1)
        day = last.date() if end == "until" else date.fromisoformat(resolved.after.start or "")
        if day.isoweekday() != said.weekday and date.min + 7 * DAY < day < date.max - 7 * DAY:
            nearest = on_or_after(max(day - 3 * DAY, min(day, now.date())), said.weekday)
            other = _changed(resolved.mention, end, year=nearest.year, month=nearest.month, day=nearest.day)
            return UncertainDate(
                resolved, "wrong_weekday", [bare(resolved.time), *_times(resolved, [other], now)]
            )
    return None
