"""The memory's proposals and appointments, as one speaker sees and changes them in one turn."""

from collections.abc import Iterable
from dataclasses import dataclass

from tonfall.turn import Appointment, Exclusion, Interval, Matter, Memory, Proposal, Quote
from tonfall_dialogue.state.constraints import LONGEST_APPOINTMENT, leaves_room, narrowest, rules_out
from tonfall_dialogue.times.extents import extent_of

_MOST_PROPOSALS, _MOST_APPOINTMENTS, _MOST_EXCLUSIONS = 50, 20, 10
ANSWER_TURNS = 2  # for which a question back is open: the other speaker may say something first
_OPEN_TURNS = 8  # after which to name a proposal's time is to propose it anew


@dataclass(frozen=True)
class Speaking:
    """Who speaks, in which turn."""

    turn: int
    speaker: str | None
    side: int | None
    reference: str | None
    text: str

    @property
    def quote(self) -> Quote:
        return Quote(turn=self.turn, speaker=self.speaker, reference=self.reference, text=self.text)

    def made(self, said: Proposal | Exclusion) -> bool:
        if self.speaker is not None and said.speaker is not None:
            return self.speaker == said.speaker
        return said.side is not None and said.side == self.side


class Agenda:
    """It changes the memory that it is given."""

    def __init__(self, memory: Memory, speaking: Speaking) -> None:
        self.memory, self.speaking = memory, speaking
        self.matter = memory.matter = memory.matter or Matter()
        # The last release knows only `agreed`.
        if memory.agreed != next((booked.time for booked in reversed(memory.appointments)), None):
            memory.appointments = [Appointment(time=memory.agreed)] if memory.agreed else []
            self.matter.number = 1

    @property
    def standing(self) -> Appointment | None:
        """The appointment of the matter under discussion."""
        return next((one for one in self.memory.appointments if one.number == self.matter.number), None)

    @property
    def recent(self) -> list[Proposal]:
        return [one for one in self.memory.proposals if self.speaking.turn - one.turn <= _OPEN_TURNS]

    @property
    def own(self) -> list[Proposal]:
        """What this turn has proposed so far."""
        return [one for one in self.recent if one.turn == self.speaking.turn and one.status == "open"]

    @property
    def acceptable(self) -> list[Proposal]:
        """What the speaker can accept by naming it."""
        earlier = (one for one in self.recent if one.turn < self.speaking.turn and one.status == "open")
        return [one for one in earlier if one.suits_both or not self.speaking.made(one)]

    @property
    def pending(self) -> list[Proposal]:
        """What a plain yes or no is about: the open proposals of the last turn that made any."""
        last = max((one.turn for one in self.recent if one.turn < self.speaking.turn), default=0)
        return narrowest([one for one in self.acceptable if one.turn == last])

    def propose(self, time: Interval, probability: float) -> Proposal:
        speaking = self.speaking
        proposal = Proposal(
            time=time,
            speaker=speaking.speaker,
            turn=speaking.turn,
            reference=speaking.reference,
            probability=round(min(probability, 1), 3),
            text=speaking.text,
            side=speaking.side if speaking.speaker is None else None,
        )
        if self.matter.unsure and self.matter.unsure.time.start != time.start:
            self.matter.unsure = None
        self.memory.proposals = [*self.memory.proposals, proposal][-_MOST_PROPOSALS:]
        return proposal

    def reject(self, proposals: Iterable[Proposal]) -> None:
        for proposal in proposals:
            proposal.status = "rejected"

    def rule_out(self, time: Interval) -> None:
        exclusion = Exclusion(time=time, speaker=self.speaking.speaker, side=self.speaking.side)
        self.matter.ruled_out = [*self.matter.ruled_out, exclusion][-_MOST_EXCLUSIONS:]
        self.reject(
            one for one in self.memory.proposals if one.status == "open" and rules_out(time, one.time)
        )

    def has_ruled_out(self, time: Interval) -> bool:
        return any(self.speaking.made(one) and rules_out(one.time, time) for one in self.matter.ruled_out)

    def appointment(self, proposal: Proposal, probability: float) -> Appointment:
        """What it would be, if this turn accepted it."""
        quotes = [self.speaking.quote]
        if proposal.turn < self.speaking.turn:
            said = proposal.model_dump(include={"turn", "speaker", "reference"})
            quotes.insert(0, Quote(**said, text=proposal.text or ""))
        probability = round(min(probability, 1), 3)
        return Appointment(time=proposal.time, probability=probability, quotes=quotes, title=proposal.title)

    def book(self, appointment: Appointment) -> None:
        """In the place of the matter's earlier one. A week or more is accepted, but is no appointment."""
        time, matter = appointment.time, self.matter
        for proposal in self.recent:
            if proposal.status == "open" and (proposal.time == time or leaves_room(proposal.time, time)):
                proposal.status = "accepted"
            elif proposal.status == "open" and proposal.turn < self.speaking.turn and proposal.title is None:
                proposal.status = "rejected"  # another has been chosen
        matter.answer = matter.unsure = None
        if extent_of(time).length > LONGEST_APPOINTMENT:
            return
        matter.title, matter.withdrawn = appointment.title or matter.title, None
        matter.length, matter.recurrence = time.length or matter.length, time.recurrence or matter.recurrence
        others = [one for one in self.memory.appointments if one.number != matter.number]
        booked = appointment.model_copy(update={"number": matter.number})
        self.memory.appointments = [*others, booked][-_MOST_APPOINTMENTS:]

    def withdraw(self, appointment: Appointment) -> None:
        self.turn_to(appointment)
        self.memory.appointments.remove(appointment)
        self.matter.withdrawn = appointment
        self.reject(one for one in self.memory.proposals if one.time.start == appointment.time.start)

    def turn_to(self, appointment: Appointment) -> None:
        """Makes it the matter under discussion."""
        if appointment.number != self.matter.number:
            self.matter = self.memory.matter = Matter(
                number=appointment.number, title=appointment.title, place=appointment.place
            )

    def open_matter(self) -> None:
        """For one more appointment, unless the present one is still to be found."""
        if self.standing:
            self.complete()
            number = 1 + max(one.number for one in self.memory.appointments)
            self.matter = self.memory.matter = Matter(number=number)

    def complete(self) -> None:
        """Gives the appointment what is known of its matter, and the memory its `agreed`."""
        matter, memory = self.matter, self.memory
        if standing := self.standing:
            standing.title, standing.place = matter.title, matter.place
            time = standing.time
            known = {
                "length": matter.length or time.length,
                "recurrence": matter.recurrence or time.recurrence,
            }
            standing.time = time.model_copy(update=known)
        if matter.unsure and any(
            self.speaking.turn - one.turn >= ANSWER_TURNS for one in matter.unsure.quotes[-1:]
        ):
            matter.unsure = None
        memory.agreed = memory.appointments[-1].time if memory.appointments else None
        for proposal in memory.proposals:
            if proposal.text and (
                proposal.status == "rejected" or self.speaking.turn - proposal.turn >= _OPEN_TURNS
            ):
                proposal.text = None
