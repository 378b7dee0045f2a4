"""Takes a turn into the dialogue's memory."""

from collections.abc import Sequence
from datetime import datetime

from tonfall.turn import Act, Doubt, Memory, Turn
from tonfall_dialogue.acts.features import HISTORY
from tonfall_dialogue.clarification.answers import Settlement
from tonfall_dialogue.clarification.detection import Doubtful
from tonfall_dialogue.state.focus import focus_after
from tonfall_dialogue.state.moves import Answer, Move, Phrase, moves_of, read_phrases
from tonfall_dialogue.state.negotiation import Negotiation
from tonfall_dialogue.times import Dated, resolve
from tonfall_dialogue.times.extents import bare, has_clock


def remember(
    before: Memory,
    turn: Turn,
    dates: Sequence[Dated],
    settlement: Settlement | None,
    doubtful: Doubtful | None,
    now: datetime,
) -> Memory:
    """The turn has its segments. `settlement` is of the earlier doubt, and `doubtful` is this turn's."""
    acts = [
        *before.acts,
        *(Act(act=segment.act, speaker=turn.speaker) for segment in turn.segments[-HISTORY:]),
    ]
    memory = before.model_copy(
        update={
            "turns": before.turns + 1,
            "proposals": [proposal.model_copy() for proposal in before.proposals],
            "acts": acts[-HISTORY:],
            "doubt": None,
        }
    )
    phrases = read_phrases(turn, dates)
    waiting: list[Dated] = []
    if doubtful:
        waiting = _with_clock_times(doubtful.date, dates)
        memory.doubt = _doubt(doubtful, waiting, phrases, turn, memory.turns, now)
    if (doubt := before.doubt) and settlement:
        if memory.doubt and waiting[0].mention is settlement.mention:  # the answer is no clearer
            memory.doubt.stance = doubt.stance
        elif settlement.time:
            move = Move(doubt.stance, settlement.time)
            Negotiation(memory, doubt.speaker, doubt.turn, doubt.reference).play([move], now)
    moves = [move for move in moves_of(phrases) if not _is_spent(move, waiting, settlement)]
    Negotiation(memory, turn.speaker, memory.turns, turn.reference).play(moves, now)
    settled = settlement.time if settlement else None
    memory.focus = focus_after(memory, before.agreed, phrases) or settled or before.focus
    return memory


def _is_spent(move: Move | Answer, waiting: Sequence[Dated], settlement: Settlement | None) -> bool:
    """Whether it only answers the stage's last question, or waits for the answer to its next."""
    if isinstance(move, str):
        return settlement is not None and settlement.answered
    if settlement and move.mention in settlement.denied:
        return True
    if settlement and move.mention is settlement.mention and move.stance == "propose":
        return True
    return any(move.mention is date.mention for date in waiting)


def _with_clock_times(dated: Dated, dates: Sequence[Dated]) -> list[Dated]:
    """The date, and the clock times after it that take their day from it."""
    found = [dated]
    for later in dates[dates.index(dated) + 1 :]:
        said = later.mention.expression
        if said.is_duration:
            continue
        if said.names_date:
            break
        found.append(later)
    return found


def _doubt(
    doubtful: Doubtful,
    waiting: Sequence[Dated],
    phrases: Sequence[Phrase],
    turn: Turn,
    number: int,
    now: datetime,
) -> Doubt:
    stances = {date.mention: phrase.stance for phrase in phrases for date in phrase.dates}
    stance, alternatives = stances[doubtful.date.mention], doubtful.alternatives
    hours = [date.mention for date in waiting[1:] if stances[date.mention] in ("propose", "accept")]
    if hours and not any(map(has_clock, alternatives)):
        # "Am dreizehnten. Geht es um drei?" proposes three o'clock on whichever day was meant.
        alternatives = [bare(resolve(hours[-1:], now, day)[0].time or day) for day in alternatives]
    return Doubt(
        reason=doubtful.reason,
        alternatives=alternatives,
        stance=stance,
        speaker=turn.speaker,
        turn=number,
        reference=turn.reference,
    )
