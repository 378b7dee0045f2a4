"""Completes what a phrase says of a time by what is under discussion: its day, its hour, or a shift of it."""

from dataclasses import replace
from datetime import datetime, timedelta

from tonfall.turn import Interval
from tonfall_dialogue.state.agenda import Agenda
from tonfall_dialogue.state.constraints import is_day, is_point, names, starts_on_the_clock, within
from tonfall_dialogue.state.stances.phrases import AGAINST, FOR, Phrase
from tonfall_dialogue.times import Mention, ResolvedMention, resolve
from tonfall_dialogue.times.days import DAY
from tonfall_dialogue.times.expression import CLOCK_SLOTS
from tonfall_dialogue.times.extents import at_hour_of, bare, days_of, extent_of, first_day, has_clock

_NEAR = timedelta(hours=3)  # "um acht" is in the same half of the day as a time so near to it

Reading = tuple[Interval, Mention]


def _is_turned(phrase: Phrase) -> bool:
    """An end is a start in the offer "not in until noon", and in the refusal "I must leave by four"."""
    return phrase.has("leaving") if phrase.stance in AGAINST else phrase.has("absent")


class Completion:
    """Takes the phrases of one turn in order."""

    def __init__(self, agenda: Agenda, focus: Interval | None, now: datetime) -> None:
        self._agenda, self._now = agenda, now
        self.focus = focus
        """The day under discussion. One that is only mentioned, or ruled out, does not move it."""
        self._named_day = False

    @property
    def _discussed(self) -> list[Interval]:
        """The times of the dialogue, the likeliest to be meant first."""
        agenda = self._agenda
        proposals = agenda.recent[::-1]
        booked = [*agenda.memory.appointments, *filter(None, [agenda.matter.withdrawn, agenda.standing])]
        return [
            *(one.time for one in proposals if one.status == "open" and one.turn == proposals[0].turn),
            *(one.time for one in proposals[:1]),
            *(one.time for one in reversed(booked)),
            *(one.time for one in proposals),
        ]

    @property
    def _clock_time(self) -> Interval | None:
        return next(filter(starts_on_the_clock, self._discussed), None)

    def times(self, phrase: Phrase) -> list[Reading]:
        found: list[Reading] = []
        for date in phrase.dates:
            if date.time:
                reading = self._read(date, phrase), date.mention
                found[-1:] = self._joined(found[-1], reading, phrase) if found else [reading]
                self._follow(found[-1][0], date, phrase)
        return [(self._inheriting(time, mention, phrase), mention) for time, mention in found]

    def _joined(self, first: Reading, second: Reading, phrase: Phrase) -> list[Reading]:
        """A day and an hour that stand apart in a phrase are one time, and choices share what one says."""
        (last, before), (time, mention) = first, second
        dated = before.expression.names_date, mention.expression.names_date
        if phrase.has("or", (before.span[1], mention.span[0])):
            if is_day(last) and dated[1] and is_point(time):  # "Montag oder Freitag um drei"
                return [(at_hour_of(last, time), before), second]
            if (
                dated == (False, True) and is_point(time) and not self._named_day
            ):  # "zehn oder elf am Freitag"
                return [(at_hour_of(first_day(time), last), mention), second]
        elif dated == (True, False) and last.start and not has_clock(last):
            return [(self._resolved(mention, last) or time, before)]
        elif dated == (False, True) and is_day(time):
            return [(at_hour_of(time, last), mention)]
        elif mention.expression.day and is_day(last) and is_day(time) and last.end == time.start:
            return [(last.model_copy(update={"end": time.end}), mention)]  # "am achten und neunten"
        return [first, second]

    def with_hour(self, day: Interval) -> Interval:
        """A day in the place of another keeps the hour, unless the speaker has ruled that out."""
        last = next(iter(self._discussed), day)
        moved = at_hour_of(day, self._clock_time or last if is_day(last) else last)
        return day if self._agenda.has_ruled_out(moved) else moved

    def _inheriting(self, time: Interval, mention: Mention, phrase: Phrase) -> Interval:
        """Another hour is in the same zone, lasts as long, and repeats as the one before it."""
        last = next(iter(self._discussed), None)
        if last is None or phrase.stance not in FOR:
            return time
        kept = {"zone": time.zone or last.zone} if has_clock(time) else {}
        if not mention.expression.names_date:
            kept |= {"length": time.length or last.length, "recurrence": time.recurrence or last.recurrence}
        return time.model_copy(update=kept)

    def _follow(self, time: Interval, date: ResolvedMention, phrase: Phrase) -> None:
        whole = extent_of(time).length >= DAY
        if (
            phrase.stance in FOR
            or phrase.stance in ("ask", "wait")
            or (phrase.stance in AGAINST and not whole)
        ):
            self.focus = first_day(time) if phrase.stance in AGAINST or not time.start else time
            self._named_day |= date.mention.expression.names_date
        elif not self._agenda.memory.appointments and not (self._agenda.pending or self._agenda.own):
            self.focus = date.after

    def _resolved(self, mention: Mention, focus: Interval | None) -> Interval | None:
        time = resolve([mention], self._now, focus)[0].time
        return time and bare(time)

    def _read(self, date: ResolvedMention, phrase: Phrase) -> Interval:
        assert date.time is not None
        mention, said, time = date.mention, date.mention.expression, bare(date.time)
        last = next(iter(self._discussed), None)
        if said.is_shift or said.same_time:
            short = (one for one in self._discussed if extent_of(one).length <= DAY)
            origin = self._clock_time if said.moves_clock else next(short, last)
            if origin and self.focus and said.moves_clock and (self._named_day or (last and is_day(last))):
                origin = at_hour_of(first_day(self.focus), origin)
            moved = self._resolved(mention, origin or self.focus) or time
            return self.with_hour(moved)
        if (
            phrase.stance == "counter"
            and mention.until
            and last
            and time.start in (last.start, (last.start or "")[:10])
        ):
            # "Von Dienstag auf Donnerstag verschieben" names no range.
            return self._resolved(replace(mention, expression=mention.until, until=None), last) or time
        parting = phrase.is_bare and last and not said.names_clock and days_of(time) == days_of(last)
        if time.start is None and (parting or phrase.stance in ("goodbye", "closing", "accept", "yes")):
            mention = replace(mention, relation=None)  # "bis Dienstag"
            time = self._resolved(mention, date.before) or time
        elif mention.relation == "until" and said.names_clock and _is_turned(phrase):
            mention = replace(mention, relation="from")
            time = self._resolved(mention, date.before) or time
        if found := self._as_offered(mention, phrase):
            return found
        if not said.names_date and (found := self._resolved(mention, self.focus)):
            time = found
        time = self._in_half_of_day(time, mention, self._clock_time)
        return within(time, last) if mention.relation and last and phrase.stance in FOR else time

    def _as_offered(self, mention: Mention, phrase: Phrase) -> Interval | None:
        """After "Freitag um zehn oder Montag um zwei?", "Freitag" and "um zehn" name the first offer."""
        said, agenda = mention.expression, self._agenda
        if not said.slots.keys() <= {"day", "weekday", *CLOCK_SLOTS} or (
            self._named_day and not said.names_date
        ):
            return None
        refused = [one.time for one in agenda.recent[:-1] if one.status == "rejected"]
        for offered in self._discussed if said.names_date else [one.time for one in agenda.pending]:
            if (days := days_of(offered)) is None or not days.is_short:
                break  # the talk has moved on to another week
            if offered in refused and phrase.stance in ("offer", "counter"):
                continue
            if found := self._resolved(mention, offered):
                found = self._in_half_of_day(found, mention, offered)
                if names(found, offered) or (said.names_date and days_of(found) == days):
                    return found
        return None

    def _in_half_of_day(self, time: Interval, mention: Mention, other: Interval | None) -> Interval:
        """ "Lieber um acht" after seven in the evening is in the evening."""
        said = mention.expression
        if not (other and starts_on_the_clock(other) and starts_on_the_clock(time)):
            return time
        if said.meridiem or said.part or not 0 < (said.hour or 0) < 12 or mention.until:
            return time
        start, near = extent_of(time).first, extent_of(other).first
        step = DAY / 2 if start.hour < 12 else -DAY / 2
        gap = abs(start + step - datetime.combine(start.date(), near.time()))
        if gap > (_NEAR if not said.names_date else _NEAR / 2) or not 5 <= (start + step).hour <= 21:
            return time
        if step < timedelta() and near.hour > 7:  # "um neun? lieber um sechs"
            return time
        bounds = {"start": time.start, "end": time.end}
        return time.model_copy(
            update={
                name: (datetime.fromisoformat(bound) + step).isoformat(timespec="minutes")
                for name, bound in bounds.items()
                if bound and "T" in bound
            }
        )
