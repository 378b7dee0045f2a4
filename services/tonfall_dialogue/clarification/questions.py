"""Puts a question back to the speaker into words, from the templates in lang/*/clarifications.txt."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from functools import cache

from tonfall.stage import read_sections
from tonfall.turn import Choice, Clarification, Interval, Reason, Turn
from tonfall_dialogue.clarification.detection import UncertainDate
from tonfall_dialogue.lang import language_file
from tonfall_dialogue.times.days import DAY
from tonfall_dialogue.times.extents import extent_of


@cache
def load_templates(language: str) -> dict[str, str]:
    return {
        name: " ".join(words)
        for name, words in read_sections(language_file(language, "clarifications.txt")).items()
    }


def ask_again(reason: Reason, language: str) -> Clarification:
    return Clarification(reason=reason, text=load_templates(language)[reason])


def ask_which(uncertain: UncertainDate, turn: Turn, today: date) -> Clarification:
    templates, reason, span = load_templates(turn.language), uncertain.reason, uncertain.date.mention.span
    choices = [Choice(text=_interval(time, templates, today), time=time) for time in uncertain.alternatives]
    said = " ".join(word.normal for word in turn.words[slice(*span)])
    fault = templates[reason].format(said=said, heard=templates["heard or"].join(uncertain.heard))
    questions = [
        templates["next choice" if place else "first choice"].format(choice.text)
        for place, choice in enumerate(choices)
    ]
    text = " ".join([fault, *(questions or [templates["no choice"]])])
    return Clarification(reason=reason, text=text, span=span, alternatives=choices)


def ask_whether(times: Sequence[Interval], language: str, today: date) -> Clarification:
    """Whether the time is agreed, or which of several is."""
    templates = load_templates(language)
    choices = [Choice(text=_interval(time, templates, today), time=time) for time in times]
    text = " ".join(
        templates["next choice" if place else "agreement"].format(choice.text)
        for place, choice in enumerate(choices)
    )
    return Clarification(reason="unsure_date", about="agreement", text=text, alternatives=choices)


def _interval(time: Interval, templates: dict[str, str], today: date) -> str:
    def day(moment: datetime) -> str:
        text = templates["month" if time.grain in ("month", "year") else "day"].format(
            weekday=templates["weekdays"].split()[moment.weekday()],
            day=moment.day,
            month=templates["months"].split()[moment.month - 1],
        )
        return text if moment.year == today.year else templates["with year"].format(text, year=moment.year)

    def clock(moment: datetime) -> str:
        return templates["clock"].format(hour=moment.hour, minute=moment.minute)

    def bound(written: str, *, last: bool) -> str:
        moment = datetime.fromisoformat(written)
        if "T" in written:
            return templates["at"].format(day(moment), clock(moment))
        return day(moment - DAY if last else moment)

    if time.start is None or time.end is None:
        return templates["from" if time.start else "until"].format(
            bound(time.start or time.end or "", last=time.start is None)
        )
    first, last, extent = bound(time.start, last=False), bound(time.end, last=True), extent_of(time)
    if "T" in time.end and extent.length < DAY:
        point = timedelta(hours=1) if time.grain == "hour" else timedelta(minutes=1)
        last = first if extent.length == point else clock(extent.end)
    text = first if first == last else templates["range"].format(first, last)
    return templates[time.part_of_day].format(text) if time.part_of_day else text
