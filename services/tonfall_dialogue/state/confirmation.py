"""Appointments that wait for one more word: those that Tonfall has asked about, and one-sided ones."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from tonfall.turn import Appointment, Interval, Proposal
from tonfall_dialogue.state.agenda import ANSWER_TURNS, Agenda
from tonfall_dialogue.state.constraints import leaves_room
from tonfall_dialogue.state.decision import ASK, BOOK, given
from tonfall_dialogue.state.stances.phrases import AGAINST, FOR, Phrase
from tonfall_dialogue.times.extents import days_of

_UNKNOWN = 0.2  # of answers in words that the model does not know, so many are taken to accept
_CLOSING_ODDS, _PLEASED_ODDS = 15, 8
"""Estimates of how much likelier "see you then" and "great" are after an acceptance than after none."""


def confirm(agenda: Agenda, phrases: Sequence[Phrase]) -> bool:
    """Whether the turn is a plain yes or no to Tonfall's question, by the speaker who was asked."""
    appointment, speaking = agenda.matter.unsure, agenda.speaking
    if appointment is None or not appointment.quotes or not _was_asked(appointment):
        return False
    asked = appointment.quotes[-1]
    named = asked.speaker is not None and speaking.speaker is not None
    if named and asked.speaker != speaking.speaker and not any(phrase.dates for phrase in phrases):
        return False
    if speaking.turn - asked.turn > (ANSWER_TURNS if named else 1) or any(phrase.dates for phrase in phrases):
        return False
    stances = {phrase.stance for phrase in phrases} - {"other", "goodbye", "closing"}
    if stances and stances <= set(AGAINST):
        agenda.reject(one for one in agenda.recent if one.time == appointment.time)
        agenda.matter.unsure = None
    else:
        probability = max((phrase.share("yes", "accept", "keep") for phrase in phrases), default=0)
        # After the other speaker's words, or from nobody in particular, "okay" may be about something else.
        direct = named and speaking.turn == asked.turn + 1
        explicit = (
            direct or ("accept" in stances and named) or any(phrase.has("confirm") for phrase in phrases)
        )
        if probability < BOOK or not explicit or not stances <= {"yes", "accept", "keep"}:
            return False
        update = {
            "probability": round(min(probability, 1), 3),
            "quotes": [*appointment.quotes, speaking.quote],
        }
        agenda.book(appointment.model_copy(update=update))
    agenda.memory.side = 1 - (speaking.side or 0) if speaking.turn == asked.turn + 1 else speaking.side
    return True


def _was_asked(appointment: Appointment) -> bool:
    return appointment.probability is None or appointment.probability >= ASK


def note_doubtful(agenda: Agenda, pending: Sequence[Proposal], phrases: Sequence[Phrase]) -> None:
    """Keeps an answer that is too unlike an acceptance to ask about, for `close`."""
    if len(pending) != 1 or pending[0].status != "open" or not phrases or any(one.asks for one in phrases):
        return
    possible = min(one.share(*FOR) + _UNKNOWN * one.share("other", "goodbye") for one in phrases)
    agenda.matter.unsure = agenda.appointment(pending[0], min(possible, _UNKNOWN))


def close(agenda: Agenda, phrases: Sequence[Phrase]) -> None:
    """Whoever meets a doubtful answer with "great, see you then" has heard an acceptance."""
    appointment, speaking = agenda.matter.unsure, agenda.speaking
    if not (appointment and appointment.quotes and appointment.quotes[-1].turn == speaking.turn - 1):
        return
    if speaking.speaker is not None and speaking.speaker == appointment.quotes[-1].speaker:
        return
    if any(phrase.stance in (*AGAINST, "regret", "defer", "wait", "ask") for phrase in phrases):
        return
    if any(one.time.start != appointment.time.start for one in agenda.own):
        return
    closes = any(phrase.stance == "closing" or _parts_until(phrase, appointment.time) for phrase in phrases)
    # With "ja", the words may be meant as an answer to Tonfall, which is not this speaker's to give.
    pleased = any(one.has("pleased") for one in phrases) and not any(one.has("confirm") for one in phrases)
    odds = (_CLOSING_ODDS if closes else 1) * (_PLEASED_ODDS if pleased else 1)
    if odds > 1 and (probability := given(appointment.probability or 0, odds)) >= BOOK:
        update = {"probability": round(probability, 3), "quotes": [*appointment.quotes, speaking.quote]}
        agenda.book(appointment.model_copy(update=update))


def _parts_until(phrase: Phrase, time: Interval) -> bool:
    """As in "bis Dienstag" or "see you on Tuesday", where that is its day."""
    days = (days_of(date.time) for date in phrase.dates if date.time)
    return phrase.stance in ("goodbye", "accept") and days_of(time) in days


@contextmanager
def provisionally(agenda: Agenda, phrases: Sequence[Phrase]) -> Iterator[None]:
    """A time that one side chose within the other's offer is a proposal again, for the other's next turn.

    It stays booked unless that turn objects, hesitates, or proposes another.
    """
    matter, appointment = agenda.matter, agenda.standing
    chosen = [one for one in agenda.recent[-1:] if not agenda.speaking.made(one)]
    if not (matter.one_sided and appointment and chosen):
        yield
        return
    matter.one_sided, chosen[0].status = False, "open"
    agenda.memory.appointments.remove(appointment)
    yield
    hesitates = any(phrase.stance in ("wait", "defer") for phrase in phrases)
    moved = any(not leaves_room(appointment.time, one.time) for one in agenda.own)
    if chosen[0].status == "open" and agenda.matter is matter and not (hesitates or moved):
        agenda.book(appointment)
