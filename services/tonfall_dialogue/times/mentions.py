"""Joins rule matches: "Montag" and "um drei" are one time, "Montag bis Mittwoch" is one range."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import cast

from tonfall.turn import PartOfDay
from tonfall_dialogue.times.durations import summed
from tonfall_dialogue.times.expression import CLOCK_SLOTS, REPETITION_SLOTS, Expression, Relation
from tonfall_dialogue.times.rules import TimeGrammar
from tonfall_dialogue.times.scanning import STOP, NormalisedText, RuleMatch, scan

_FRAME = ("year", "years", "month", "months", "week", "weeks", "origin")
_RECURRING_NAMES = {"weekday", "day", "month", "season", "quarter", "feast", "section", "length"}
_LENGTH_REACH = 6  # words


@dataclass(frozen=True)
class Mention:
    """A whole expression. `first`, `core` and `end` count characters of the normalised text."""

    first: int
    core: int
    """Where it starts without its prepositions."""
    end: int
    expression: Expression
    sure: bool
    relation: Relation | None = None
    within_day: bool = False
    """The relation is the clock time's: "Montag ab drei" ends with that Monday."""
    until: Expression | None = None
    """The far end of a range."""
    step: Expression | None = None
    """The weekday or the duration in "Montag nach Ostern" and "two days before Christmas"."""
    clock_core: int = 0
    """Where its clock time starts, without prepositions."""
    length: Expression | None = None
    """A duration near it that tells how long it lasts. That duration is a mention of its own too."""
    occasion: PartOfDay | None = None
    """When that which it is for takes place, such as a dinner."""
    span: tuple[int, int] = (0, 0)
    """Its words, once it is whole."""


def find_mentions(normalised: NormalisedText, grammar: TimeGrammar) -> list[Mention]:
    assembler = _Assembler(normalised, grammar)
    points = _merged(assembler.points(scan(normalised, grammar)), assembler.extended)
    mentions = assembler.share_in_lists(_merged(points, assembler.ranged))
    mentions = list(map(assembler.bounded, mentions))
    whole = [
        _finished(mention, normalised)
        for mention in mentions
        if mention.sure and _is_possible(mention, grammar)
    ]
    return _with_lengths(whole, normalised, grammar)


def _with_lengths(mentions: list[Mention], normalised: NormalisedText, grammar: TimeGrammar) -> list[Mention]:
    """Gives "for two hours" or "a two-hour meeting" to a time beside it, by preference a clock time."""
    for place, duration in enumerate(mentions):
        if not duration.expression.is_length:
            continue
        marked = grammar.ends_in("before_length", normalised.before(duration.core)) or grammar.starts_with(
            "after_length", normalised.after(duration.end)
        )
        near = []
        for other in (place - 1, place + 1):
            if 0 <= other < len(mentions) and _may_last(mentions[other].expression):
                left, right = sorted((duration, mentions[other]), key=lambda mention: mention.first)
                between = normalised.text[left.end : right.first].split()
                timed = mentions[other].expression.names_clock
                # "At ten, I have been waiting for two weeks" tells no length.
                reach = (
                    _LENGTH_REACH if marked and (duration.expression.counts_on_the_clock or not timed) else 0
                )
                parted = any(word == STOP or grammar.has("conjunction", word) for word in between)
                if len(between) <= reach and not parted:
                    near.append((not timed, len(between), other))
        if near:
            other = min(near)[-1]
            mentions[other] = replace(mentions[other], length=duration.expression)
    return mentions


class _Assembler:
    def __init__(self, normalised: NormalisedText, grammar: TimeGrammar) -> None:
        self._normalised, self._grammar = normalised, grammar

    def points(self, matches: Iterable[RuleMatch]) -> Iterator[Mention]:
        end = 0
        for match in matches:
            found = self._grammar.lead.search(self._normalised.before(match.first, end))
            lead, said, end = found[0] if found else "", match.expression, match.end
            relation = None if said.is_duration else self._relation(lead)
            if self._grammar.starts_with("since", f" {lead}") and not said.which:
                said = said.but(which="begun") if said.slots.keys() <= _RECURRING_NAMES else said
            first, clock_core = match.first - len(lead), match.first * said.names_clock
            yield Mention(
                first,
                match.first,
                end,
                said,
                match.sure,
                relation,
                not said.names_date,
                clock_core=clock_core,
            )

    def extended(self, left: Mention, right: Mention) -> Mention | None:
        """Two parts of one point in time."""
        link = self._link(left, right)
        if self._all(link, "and") and (total := summed(left.expression, right.expression)):
            return replace(left, end=right.end, expression=total)
        if self._counts_from(left, link, right):
            return replace(right, first=left.first, step=left.expression, relation="from")
        if both := self._on_more_weekdays(left.expression, link, right.expression):
            return replace(left, end=right.end, expression=both)
        glue = ("glue", "clock_glue") if right.sure and right.expression.names_clock else ("glue",)
        if not self._all(link, "lead", "article", "relation", *glue):
            return None
        numbers = (left.expression.number, right.expression.number)
        if not all(self._grammar.has("hour", str(number)) for number in numbers if number is not None):
            return None  # or a number that is no hour would take the date with it
        if right.expression.number is not None and link and self._all(link, "until") and not right.sure:
            return None
        if right.relation and right.expression.names_date:
            counts = right.sure and right.relation in ("after", "before") and not left.relation
            return (
                replace(right, first=left.first, step=left.expression)
                if counts and _is_step(left.expression)
                else None
            )
        if right.relation and (left.relation or not left.sure):
            return None
        if right.expression.number is not None and not (right.sure or _takes_clock(left.expression)):
            return None
        takes_number = _takes_clock(right.expression) and not right.expression.is_duration
        if left.expression.number is not None and not (left.sure or takes_number):
            return None
        if (both := left.expression.joined(right.expression)) is None:
            return None
        sure = left.sure or right.sure or both.weekday is not None or both.zone is not None
        return replace(
            right if right.relation else left,
            first=left.first,
            core=left.core,
            clock_core=left.clock_core or right.clock_core,
            end=right.end,
            expression=both,
            sure=sure,
        )

    def _on_more_weekdays(
        self, left: Expression, link: Sequence[str], right: Expression
    ) -> Expression | None:
        """Both "every Monday and Thursday" and "montags bis freitags" are one repetition each."""
        if left.every != "week" or left.names_clock or left.weekday is None or right.weekday is None:
            return None
        if not right.slots.keys() <= {"weekday", "every", "part"}:
            return None
        more = [right.weekday]
        if link and self._all(link, "until"):
            more = [(left.weekday + days) % 7 + 1 for days in range((right.weekday - left.weekday) % 7)]
        elif not self._all(link, "and", "lead"):
            return None
        return left.but(other_weekdays=(*(left.other_weekdays or ()), *more), part=left.part or right.part)

    def _counts_from(self, left: Mention, link: Sequence[str], right: Mention) -> bool:
        """Whether it is "a week from Friday", and not "for a week from Friday"."""
        step = left.expression
        return (
            step.unit is not None
            and step.use in (None, "ahead")
            and not step.counts_on_the_clock
            and right.sure
            and right.expression.names_date
            and self._all(link[:1] or [""], "counted_from")
            and self._all(link[1:], "article")
            and not self._grammar.ends_in("before_length", self._normalised.before(left.core))
        )

    def bounded(self, mention: Mention) -> Mention:
        """Reads a relation that follows, as in "Friday at the latest", or that only a clock time can have."""
        said, text = mention.expression, self._normalised.text
        if mention.until or mention.step or said.is_duration:
            return mention
        relation, end = mention.relation, mention.end
        if form := self._grammar.opening("relation_after", self._normalised.after(end)):
            relation = relation or cast(Relation, self._grammar.tables["relation_after"].value(form))
            end += 1 + len(form)
        elif said.names_clock and self._grammar.ends_in(
            "from_clock", text[mention.first : mention.clock_core]
        ):
            relation = relation or "from"
        within_day = mention.within_day if mention.relation else said.names_clock or not said.names_date
        return replace(mention, relation=relation, end=end, within_day=within_day)

    def ranged(self, left: Mention, right: Mention) -> Mention | None:
        """The two ends of a range."""
        if left.until or left.step or right.step or left.expression.unit or right.expression.unit:
            return None
        opening = [
            *self._normalised.before(left.core).split()[-3:],
            *self._normalised.text[left.core : left.end].split(),
        ]
        table = "and" if any(self._grammar.has("between", word) for word in opening) else "until"
        link = self._link(left, right)
        linking = [word for word in link if self._all([word], table, "until")]
        if not linking or not self._all(link, table, "until", "lead", "article", "glue"):
            return None
        opened = self._grammar.ends_in("opener", self._normalised.before(left.core))
        start, until = _complete(left.expression, right.expression)
        return Mention(
            left.first, left.core, right.end, start, left.sure or right.sure or opened, until=until
        )

    def share_in_lists(self, mentions: list[Mention]) -> list[Mention]:
        """In "am dritten oder vierten Mai" both are days, and both are in May."""
        listed = [place for place, pair in enumerate(pairwise(mentions)) if self._listed(*pair)]
        for place in reversed(listed):
            left, right = mentions[place : place + 2]
            if right.sure and not left.until:
                mentions[place] = replace(
                    left, sure=True, expression=_framed(left.expression, right.expression)
                )
        for place in listed:
            left, right = mentions[place : place + 2]
            if left.sure and _goes_on_with_day(left, right):
                day = Expression(day=right.expression.number)
                mentions[place + 1] = replace(
                    right, sure=True, expression=_framed(day, left.expression.but(day=None))
                )
            elif left.sure:
                shared = {slot: left.expression.slots.get(slot) for slot in REPETITION_SLOTS}
                said = right.expression if right.expression.every else right.expression.but(**shared)
                mentions[place + 1] = replace(right, sure=True, expression=said)
        return mentions

    def _listed(self, left: Mention, right: Mention) -> bool:
        one, other = left.expression, right.expression
        between = self._normalised.text[left.end : right.first].lstrip(".").split()
        if not self._all(between, "and", "or") or (one.is_duration or other.is_duration):
            return False
        if (one.names_clock and other.names_clock) or _goes_on_with_day(left, right):
            return bool(between)
        return bool(one.slots.keys() & other.slots.keys() & {"day", "weekday", "month", "week_of_month"})

    def _link(self, left: Mention, right: Mention) -> list[str]:
        """The words between the two, with the second's prepositions."""
        text = self._normalised.text[left.end : right.core].lstrip(".").replace("(", " ")
        return re.findall(rf"{self._grammar.tables['relation'].pattern}(?![^ ])|[^ ]+", text)

    def _all(self, words: Iterable[str], *tables: str) -> bool:
        return all(any(self._grammar.has(table, word) for table in tables) for word in words)

    def _relation(self, lead: str) -> Relation | None:
        form = self._grammar.opening("relation", f" {lead}")
        return cast(Relation | None, form and self._grammar.tables["relation"].value(form))


def _merged(mentions: Iterable[Mention], join: Callable[[Mention, Mention], Mention | None]) -> list[Mention]:
    found: list[Mention] = []
    for mention in mentions:
        if found and (both := join(found[-1], mention)):
            found[-1] = both
        else:
            found.append(mention)
    return found


def _goes_on_with_day(left: Mention, right: Mention) -> bool:
    """Whether the bare number is a day, as in "May 5 or 6"."""
    one, other = left.expression, right.expression
    bare = other.slots.keys() == {"number"} and not right.sure and not right.until
    return bare and one.month is not None and not one.names_clock and (one.day or 32) < (other.number or 0)


def _may_last(expression: Expression) -> bool:
    """Whether an appointment may start then."""
    gone = expression.use in ("ago", "recent") or expression.is_present
    return not gone and (expression.names_clock or _takes_clock(expression)) and not expression.is_duration


def _is_step(expression: Expression) -> bool:
    return expression.is_length or expression.slots.keys() - {"length"} == {"weekday"}


def _takes_clock(expression: Expression) -> bool:
    return bool(expression.slots.keys() & {"day", "days", "weekday", "part", "feast", "every", "zone"})


def _framed(inner: Expression, outer: Expression) -> Expression:
    """`inner`, in the week, month or year that only `outer` names."""
    if inner.month is not None:
        return (
            inner.but(year=outer.year) if inner.year is None and inner.month <= (outer.month or 0) else inner
        )
    if not inner.names_date or inner.slots.keys() & {*_FRAME, "days", "feast"}:
        return inner
    frame = {slot: value for slot, value in outer.slots.items() if slot in _FRAME}
    if inner.day is None and outer.day is not None:
        return inner
    if inner.week_of_month is None:
        frame["week_of_month"] = outer.week_of_month
    if inner.day is not None and outer.day is not None and outer.month and inner.day > outer.day:
        frame["month"] = outer.month - 1 or 12
        if outer.month == 1 and outer.year:
            frame["year"] = outer.year - 1
    return inner.but(**frame)


def _complete(start: Expression, until: Expression) -> tuple[Expression, Expression]:
    """What only the far end of a range says, the near end shares. The other way round needs the calendar."""
    if start.slots.keys() == {"number"} and until.day is not None and not until.names_clock:
        start = Expression(day=start.number)
    elif until.number is not None and start.day is not None and not start.names_clock:
        until = until.but(day=until.number, number=None)
    start = start.but(zone=start.zone or until.zone)
    if start.names_clock and until.names_clock and not start.names_date:
        dated = {slot: value for slot, value in until.slots.items() if slot not in CLOCK_SLOTS}
        return start.but(**dated), until.but(**dict.fromkeys(dated))
    return _framed(start, until), until


def _is_possible(mention: Mention, grammar: TimeGrammar) -> bool:
    ends = [end for end in (mention.expression, mention.until) if end]
    hours = "hour" if mention.expression.names_date or mention.expression.zone else "bare_hour"
    return all(end.number is None or grammar.has(hours, str(end.number)) for end in ends)


def _finished(mention: Mention, normalised: NormalisedText) -> Mention:
    """A number that is still bare is an hour."""

    def with_hour(expression: Expression) -> Expression:
        return (
            expression if expression.number is None else expression.but(hour=expression.number, number=None)
        )

    return replace(
        mention,
        expression=with_hour(mention.expression),
        until=mention.until and with_hour(mention.until),
        span=normalised.span(mention.first, mention.end),
    )
