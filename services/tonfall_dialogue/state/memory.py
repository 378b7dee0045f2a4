"""Takes a turn into the dialogue's memory."""

import zlib
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from tonfall.turn import Act, Doubt, Interval, Memory, Stance, Turn
from tonfall_dialogue.acts.history import HISTORY_LENGTH
from tonfall_dialogue.clarification.answers import Answer
from tonfall_dialogue.clarification.detection import UncertainDate
from tonfall_dialogue.keywords import forms_of, joined
from tonfall_dialogue.state.agenda import Agenda, Speaking
from tonfall_dialogue.state.completion import Completion
from tonfall_dialogue.state.confirmation import close, confirm, provisionally
from tonfall_dialogue.state.constraints import names
from tonfall_dialogue.state.context import in_context
from tonfall_dialogue.state.decision import Acceptance, decide
from tonfall_dialogue.state.focus import as_focus, focus_for
from tonfall_dialogue.state.negotiation import Negotiation
from tonfall_dialogue.state.stances import Situation, StanceName
from tonfall_dialogue.state.stances.phrases import AGAINST, FOR, Phrase, read_phrases
from tonfall_dialogue.times import ResolvedMention, resolve
from tonfall_dialogue.times.extents import bare, has_clock

_LONGEST_QUOTE = 160  # characters
_STANCES: dict[StanceName, Stance] = {
    **dict.fromkeys(FOR, "propose"),
    **dict.fromkeys(AGAINST, "refuse"),
    "accept": "accept",
}


def remember(
    before: Memory,
    turn: Turn,
    dates: Sequence[ResolvedMention],
    answer: Answer | None,
    uncertain: UncertainDate | None,
    now: datetime,
) -> tuple[Memory, list[Interval]]:
    """The memory after the turn, and the times that may or may not have been agreed.

    The turn has its segments. `answer` is of the earlier doubt, and `uncertain` is this turn's.
    """
    memory = _next_memory(before, turn)
    again = memory.checksum == before.checksum and all(
        act.speaker == turn.speaker for act in before.acts[-1:]
    )
    if again and dates and not (before.doubt or uncertain):
        return memory, []  # the same turn again, which agrees to nothing
    if not (answer and answer.answered):
        memory.side = 1 - (before.side or 0)
    if before.doubt and answer and not (uncertain and uncertain.date.mention is answer.mention):
        _settle_doubt(memory, before.doubt, answer.time)
    agenda = Agenda(memory, Speaking(memory.turns, turn.speaker, memory.side, turn.reference, _quoted(turn)))
    dates = in_context(dates, agenda, turn, now)
    phrases = read_phrases(turn, dates, _situation(agenda))
    waiting = _with_clock_times(uncertain.date, dates) if uncertain and uncertain.date in dates else []
    if uncertain:
        memory.doubt = _doubt(uncertain, waiting, phrases, turn, memory.turns, now)
        if before.doubt and answer and uncertain.date.mention is answer.mention:  # the answer is no clearer
            memory.doubt.stance = before.doubt.stance
    phrases = _beside_clarification(phrases, waiting, answer)
    if answer and turn.speaker is None:  # it may be the speaker who was asked, who cannot accept
        phrases = [phrase for phrase in phrases if phrase.dates or phrase.stance not in FOR]

    completion = Completion(agenda, focus_for([], before, answer.time if answer else None, now), now)
    unsure: list[Interval] = []
    if not confirm(agenda, phrases):
        with provisionally(agenda, phrases):
            unsure = Negotiation(agenda, completion, now).take(phrases)
        close(agenda, phrases)
    agenda.complete()
    memory.focus = _focus(agenda, before, completion.focus)
    return memory, unsure


def _next_memory(before: Memory, turn: Turn) -> Memory:
    """A copy that can be changed."""
    acts = [Act(act=segment.act, speaker=turn.speaker) for segment in turn.segments[-HISTORY_LENGTH:]]
    said = joined(forms_of(turn.words, ()))
    return before.model_copy(
        update={
            "turns": before.turns + 1,
            "proposals": [proposal.model_copy() for proposal in before.proposals],
            "appointments": [appointment.model_copy() for appointment in before.appointments],
            "matter": before.matter and before.matter.model_copy(),
            "acts": [*before.acts, *acts][-HISTORY_LENGTH:],
            "doubt": None,
            "checksum": zlib.crc32(said.encode(errors="replace")),
        }
    )


def _quoted(turn: Turn) -> str:
    """Of a long turn, the segments with a time."""
    text = " ".join(segment.text for segment in turn.segments)
    if len(text) > _LONGEST_QUOTE:
        text = " ".join(segment.text for segment in turn.segments if segment.times) or text
    return text if len(text) <= _LONGEST_QUOTE else f"{text[: _LONGEST_QUOTE - 1]}…"


def _situation(agenda: Agenda) -> Situation:
    return "offered" if agenda.pending else "agreed" if agenda.memory.appointments else "opening"


def _focus(agenda: Agenda, before: Memory, named: Interval | None) -> Interval | None:
    """What the turn has proposed or agreed, or else named."""
    agreed = agenda.memory.agreed
    latest = [*filter(None, [agreed if agreed != before.agreed else None]), *(one.time for one in agenda.own)]
    return as_focus(latest[-1]) if latest else named or before.focus


def _settle_doubt(memory: Memory, doubt: Doubt, time: Interval | None) -> None:
    """Does what the doubtful words did, as of their own turn."""
    if time is None or doubt.stance == "mention":
        return
    agenda = Agenda(memory, Speaking(doubt.turn, doubt.speaker, None, doubt.reference, ""))
    named = [one for one in agenda.acceptable if names(time, one.time)]
    if doubt.stance == "refuse":
        agenda.rule_out(time)
        for booked in [one for one in memory.appointments if names(time, one.time)]:
            agenda.withdraw(booked)
    elif doubt.stance == "accept" and named:
        decide(agenda, Acceptance(named, 1.0), in_full=True)
    else:
        agenda.propose(time, 1.0)
    agenda.complete()


def _beside_clarification(
    phrases: Sequence[Phrase], waiting: Sequence[ResolvedMention], answer: Answer | None
) -> list[Phrase]:
    """Without what only answers the stage's last question, or waits for the answer to its next."""
    taken = [date.mention for date in waiting] + ([answer.mention, *answer.denied] if answer else [])
    rest = []
    for phrase in phrases:
        dates = [date for date in phrase.dates if not any(date.mention is mention for mention in taken)]
        # A yes beside a date in doubt may be about that date.
        undecided = bool(waiting) and phrase.stance in FOR
        if dates or not (phrase.dates or undecided or (answer and answer.answered)):
            rest.append(replace(phrase, dates=dates))
    return rest


def _with_clock_times(resolved: ResolvedMention, dates: Sequence[ResolvedMention]) -> list[ResolvedMention]:
    """The date, and the clock times after it that take their day from it."""
    found = [resolved]
    for later in dates[dates.index(resolved) + 1 :]:
        said = later.mention.expression
        if said.is_duration:
            continue
        if said.names_date:
            break
        found.append(later)
    return found


def _doubt(
    uncertain: UncertainDate,
    waiting: Sequence[ResolvedMention],
    phrases: Sequence[Phrase],
    turn: Turn,
    number: int,
    now: datetime,
) -> Doubt:
    stances = {date.mention: _STANCES.get(phrase.stance) for phrase in phrases for date in phrase.dates}
    stance, alternatives = stances.get(uncertain.date.mention) or "mention", uncertain.alternatives
    hours = [date.mention for date in waiting[1:] if stances.get(date.mention) in ("propose", "accept")]
    if hours and not any(map(has_clock, alternatives)):
        # "Am dreizehnten. Geht es um drei?" proposes three o'clock on whichever day was meant.
        alternatives = [bare(resolve(hours[-1:], now, day)[0].time or day) for day in alternatives]
    return Doubt(
        reason=uncertain.reason,
        alternatives=alternatives,
        stance=stance,
        speaker=turn.speaker,
        turn=number,
        reference=turn.reference,
    )
