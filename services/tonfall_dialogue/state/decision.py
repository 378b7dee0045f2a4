"""Decides what comes of an acceptance: an appointment, a question back to the speaker, or nothing."""

from dataclasses import dataclass

from tonfall.turn import Interval, Proposal
from tonfall_dialogue.state.agenda import Agenda
from tonfall_dialogue.state.constraints import LONGEST_APPOINTMENT, is_day, leaves_room, starts_on_the_clock
from tonfall_dialogue.times.extents import extent_of, has_clock

BOOK = 0.6
"""The least probability of an appointment."""
ASK = 0.25
"""The least probability of one that is worth a question."""
_MOST_CHOICES = 3
_ACCEPTED_ODDS, _YES_ODDS = (
    8,
    3,
)  # estimates of how much likelier each answer is after a proposal than after none


@dataclass
class Acceptance:
    proposals: list[Proposal]
    probability: float
    by_name: bool = False
    """The speaker has said which."""
    one_sided: bool = False
    """It is of the speaker's own choice within what was offered."""


def decide(agenda: Agenda, acceptance: Acceptance, *, in_full: bool) -> list[Interval]:
    """Books what is sure, and gives the times to ask about. A plain yes is not `in_full`."""
    proposals = [one for one in acceptance.proposals if one.status == "open"]
    if not proposals or acceptance.probability < ASK:
        return []
    if len(proposals) > 1 and any(one.title is None for one in proposals):
        return _leave_choice(agenda, proposals, acceptance.probability, in_full=in_full)
    for place, proposal in enumerate(proposals):
        if place or (proposal.title is not None and agenda.standing):
            agenda.open_matter()
        appointment = agenda.appointment(
            proposal, acceptance.probability * _meant(agenda, proposal, in_full=in_full)
        )
        if (appointment.probability or 0) >= BOOK:
            agenda.book(appointment)
            agenda.matter.one_sided = acceptance.one_sided
        elif (appointment.probability or 0) >= ASK and _can_be_booked(proposal) and not agenda.own:
            agenda.matter.unsure = appointment
            return [proposal.time]
    return []


def given(probability: float, odds: float) -> float:
    """After evidence that is so many times likelier if it holds."""
    return probability * odds / (probability * odds + 1 - probability)


def _can_be_booked(proposal: Proposal) -> bool:
    return extent_of(proposal.time).length <= LONGEST_APPOINTMENT


def _meant(agenda: Agenda, proposal: Proposal, *, in_full: bool) -> float:
    """The probability that it was proposed as an appointment."""
    probability = 1.0 if proposal.probability is None else proposal.probability
    if has_clock(proposal.time) and not starts_on_the_clock(proposal.time):  # "nur bis zwei" tells no start
        return probability / 2
    # An acceptance speaks for a proposal, except once a date stands: most times are then those of trains.
    if agenda.standing and not leaves_room(agenda.standing.time, proposal.time):
        return probability
    return given(probability, _ACCEPTED_ODDS if in_full else _YES_ODDS)


def _leave_choice(
    agenda: Agenda, offers: list[Proposal], probability: float, *, in_full: bool
) -> list[Interval]:
    """A yes to "Montag oder Freitag" chooses neither. One to two hours of an offered day settles that day."""
    if probability >= BOOK:
        for offer in offers:
            offer.suits_both = in_full or None
        for day in agenda.recent:
            is_own = day.status == "open" and is_day(day.time) and day.turn < offers[0].turn
            if is_own and all(leaves_room(day.time, offer.time) for offer in offers):
                agenda.book(agenda.appointment(day, probability))
    if agenda.own or len(offers) > _MOST_CHOICES or not all(map(_can_be_booked, offers)):
        return []
    return [offer.time for offer in offers]
