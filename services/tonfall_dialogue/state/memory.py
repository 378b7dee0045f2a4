"""Takes a turn into the dialogue's memory."""

from collections.abc import Sequence
from datetime import datetime

from tonfall.turn import Act, Doubt, Memory, Turn
from tonfall_dialogue.acts.history import HISTORY_LENGTH
from tonfall_dialogue.clarification.answers import Answer
from tonfall_dialogue.clarification.detection import UncertainDate
from tonfall_dialogue.state.focus import focus_after
from tonfall_dialogue.state.moves import Move, Phrase, Response, moves_of, read_phrases
from tonfall_dialogue.state.negotiation import Negotiation
from tonfall_dialogue.times import ResolvedMention, resolve
from tonfall_dialogue.times.extents import bare, has_clock


def remember(
    before: Memory,
    turn: Turn,
    dates: Sequence[ResolvedMention],
    answer: Answer | None,
    uncertain: UncertainDate | None,
    now: datetime,
) -> Memory:
    """The turn has its segments. `answer` is of the earlier doubt, and `uncertain` is this turn's."""
    acts = [
        *before.acts,
        *(Act(act=segment.act, speaker=turn.speaker) for segment in turn.segments[-HISTORY_LENGTH:]),
    ]
    memory = before.model_copy(
        update={
            "turns": before.turns + 1,
            "proposals": [proposal.model_copy() for proposal in before.proposals],
            "acts": acts[-HISTORY_LENGTH:],
            "doubt": None,
        }
    )
    phrases = read_phrases(turn, dates)
    waiting: list[ResolvedMention] = []
    if uncertain:
        waiting = _with_clock_times(uncertain.date, dates)
        memory.doubt = _doubt(uncertain, waiting, phrases, turn, memory.turns, now)
    if (doubt := before.doubt) and answer:
        if memory.doubt and waiting[0].mention is answer.mention:  # the answer is no clearer
            memory.doubt.stance = doubt.stance
        elif answer.time:
            move = Move(doubt.stance, answer.time)
            Negotiation(memory, doubt.speaker, doubt.turn, doubt.reference).apply([move], now)
    moves = [move for move in moves_of(phrases) if not _is_about_clarification(move, waiting, answer)]
    Negotiation(memory, turn.speaker, memory.turns, turn.reference).apply(moves, now)
    clarified = answer.time if answer else None
    memory.focus = focus_after(memory, before.agreed, phrases) or clarified or before.focus
    return memory


def _is_about_clarification(
    move: Move | Response, waiting: Sequence[ResolvedMention], answer: Answer | None
) -> bool:
    """Whether it only answers the stage's last question, or waits for the answer to its next."""
    if isinstance(move, str):
        return answer is not None and answer.answered
    if answer and move.mention in answer.denied:
        return True
    if answer and move.mention is answer.mention and move.stance == "propose":
        return True
    return any(move.mention is date.mention for date in waiting)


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
    stances = {date.mention: phrase.stance for phrase in phrases for date in phrase.dates}
    stance, alternatives = stances[uncertain.date.mention], uncertain.alternatives
    hours = [date.mention for date in waiting[1:] if stances[date.mention] in ("propose", "accept")]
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
