"""Keeps the proposals: which are open, accepted or rejected, and which appointment stands."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta

from tonfall.turn import Interval, Memory, Proposal
from tonfall_dialogue.acts.history import is_same_speaker
from tonfall_dialogue.state.moves import Move, Response
from tonfall_dialogue.times.days import DAY
from tonfall_dialogue.times.extents import Extent, at_hour_of, extent_of, has_clock

_MOST_PROPOSALS = 50
LONGEST_APPOINTMENT = (
    6 * DAY
)  # of an appointment; to agree on next week or on early June only narrows the search
_WINDOW = 7 * DAY  # within which one side can settle on a date
_RESPONSE_TURNS: dict[Response, int] = {"yes": 2, "assent": 4, "no": 1, "refusal": 2}
"""A response without a date is about a proposal of at most so many turns ago."""
_OPEN_TURNS = 8  # turns, after which to name a proposal's date is to propose it anew
_STAY_TURNS = 3  # turns, after which agreed days are a stay, and no longer days to choose from
_ADJUSTMENT = timedelta(hours=3)  # a clock time further from the agreed one is that of something else


class Negotiation:
    """One speaker's moves in one turn. It changes the memory that it is given."""

    def __init__(self, memory: Memory, speaker: str | None, turn: int, reference: str | None) -> None:
        self._memory, self._speaker, self._turn, self._reference = memory, speaker, turn, reference

    def apply(self, moves: Iterable[Move | Response], now: datetime) -> None:
        for move in moves:
            if isinstance(move, str):
                self._respond(move)
            elif move.stance == "refuse":
                self._refuse(extent_of(move.time))
            elif move.stance != "mention" and not self._is_off_topic(move, now):
                self._propose(move)
            del self._memory.proposals[:-_MOST_PROPOSALS]

    def _by_other_side(self, reach: int) -> list[Proposal]:
        """The other side's recent proposals that have not been rejected."""
        return [
            proposal
            for proposal in self._memory.proposals
            if 0 < self._turn - proposal.turn <= reach
            and proposal.status != "rejected"
            and not is_same_speaker(proposal.speaker, self._speaker)
        ]

    def _respond(self, response: Response) -> None:
        if response == "cancel":
            if agreed := self._memory.agreed:
                self._refuse(extent_of(agreed))
            response = "refusal"
        if not (proposals := self._memory.proposals):
            return
        last = proposals[-1]
        if last.turn == self._turn:  # it is about the speaker's own words: "am Montag, nein, ..."
            if response == "no" and last.status == "open":
                self._reject([last])
            return
        latest = [
            proposal
            for proposal in self._by_other_side(_RESPONSE_TURNS[response])
            if proposal.turn == last.turn
        ]
        if response == "refusal":
            self._reject(latest)
        elif response == "no":
            self._reject([proposal for proposal in latest if proposal.status == "open"])
        elif choice := _only_choice(latest):
            self._accept(choice)

    def _refuse(self, refused: Extent) -> None:
        self._reject([proposal for proposal in self._memory.proposals if _rules_out(refused, proposal.time)])
        if self._memory.agreed and _rules_out(refused, self._memory.agreed):  # its proposal may be forgotten
            self._memory.agreed = None

    def _is_off_topic(self, move: Move, now: datetime) -> bool:
        """Once a date stands, most times are those of trains and dinners."""
        extent, agreed = extent_of(move.time), self._memory.agreed
        meant = move.stance == "accept" or bool(move.labels & {"proposing", "question", "instead", "alone"})
        if extent.end <= now.replace(tzinfo=None):
            return True
        if agreed is None:
            return not meant and extent.length == DAY and extent.first.date() == now.date()  # "jetzt gleich"
        if "instead" in move.labels:
            return False
        standing = extent_of(agreed)
        undated = move.mention is not None and not move.mention.expression.names_date
        if standing.length > DAY and standing.holds(extent):
            made = max((other.turn for other in self._memory.proposals if other.time == agreed), default=0)
            return not meant or (self._turn - made > _STAY_TURNS and (undated or not has_clock(move.time)))
        same_day = standing.first.date() == extent.first.date()
        if undated and same_day and has_clock(agreed) and not standing.holds(extent):
            return not meant or abs(extent.first - standing.first) > _ADJUSTMENT
        return not meant and not standing.holds(extent)

    def _propose(self, move: Move) -> None:
        time = self._in_place_of_last(move) if move.labels & {"instead", "no"} else move.time
        if "same_hour" in move.labels:
            hours = (other.time for other in reversed(self._memory.proposals) if has_clock(other.time))
            time = at_hour_of(time, next(hours, time))
        extent, recent, agreed = extent_of(time), self._by_other_side(_OPEN_TURNS), self._memory.agreed
        # "Dienstag passt" takes "Dienstag um drei", and "um drei passt" takes the same.
        named = [proposed for proposed in recent if extent.holds(extent_of(proposed.time))]
        around = [proposed for proposed in recent if _is_wider(proposed.time, time)]
        if "choosing" in move.labels and named and named[-1].time == time:
            beside = [proposed for proposed in recent if proposed.turn == named[-1].turn == self._turn - 1]
            if beside and _only_choice(beside) is None:
                self._accept(named[-1])
                return
        if "echo" in move.labels and named:
            return
        restated = "proposing" in move.labels and not move.labels & {"question", "or", "alone"}
        taken = [
            proposed
            for proposed in named
            if proposed.status == "open" and proposed.turn == named[-1].turn
            if proposed.time == time or _is_hour_of(proposed.time, time)
            if move.stance == "accept" or (restated and proposed.time == time)
        ]
        if taken and (choice := _only_choice(taken)):
            self._accept(choice)
            return
        if agreed and (agreed == time or _is_hour_of(agreed, time)):
            return
        proposal = Proposal(time=time, speaker=self._speaker, turn=self._turn, reference=self._reference)
        self._memory.proposals.append(proposal)
        if around and "echo" not in move.labels and extent_of(around[-1].time).length <= DAY:
            self._accept(around[-1])  # to ask for the hour is to take the day
        proposed_times = [*(proposed.time for proposed in around), *filter(None, [agreed])]
        within = any(
            _is_wider(other, time) and extent_of(other).length <= _WINDOW for other in proposed_times
        )
        if within and move.stance == "accept" and "settle" in move.labels:
            self._accept(proposal)

    def _in_place_of_last(self, move: Move) -> Interval:
        """Rejects what has just been proposed. "Lieber am Mittwoch" changes the day, and keeps the hour."""
        replaced = self._memory.agreed
        for last in self._memory.proposals[-1:]:
            if last.status != "accepted" and self._turn - last.turn <= _RESPONSE_TURNS["refusal"]:
                replaced = last.time
                if not extent_of(last.time).meets(extent_of(move.time)):
                    self._reject([last])
        if replaced is None or extent_of(replaced).meets(extent_of(move.time)):
            return move.time
        return at_hour_of(move.time, replaced) if "instead" in move.labels else move.time

    def _accept(self, proposal: Proposal) -> None:
        if proposal.status == "accepted":
            return
        for twin in self._memory.proposals:
            if twin.time == proposal.time and twin.status == "open":
                twin.status = "accepted"
        agreed = self._memory.agreed
        if extent_of(proposal.time).length <= LONGEST_APPOINTMENT and not (
            agreed and _is_hour_of(agreed, proposal.time)
        ):
            self._memory.agreed = proposal.time

    def _reject(self, proposals: Sequence[Proposal]) -> None:
        for proposal in proposals:
            proposal.status = "rejected"
        agreed = self._memory.agreed
        if agreed and any(proposal.time == agreed for proposal in proposals):
            # The day still stands when only its hour has fallen through.
            days = (other.time for other in reversed(self._memory.proposals) if other.status == "accepted")
            self._memory.agreed = next(
                (day for day in days if _is_hour_of(agreed, day) and extent_of(day).length <= DAY), None
            )


def _is_wider(time: Interval, other: Interval) -> bool:
    one, two = extent_of(time), extent_of(other)
    return one != two and one.holds(two)


def _is_hour_of(time: Interval, days: Interval) -> bool:
    """Whether it is a clock time or a part of the day within them."""
    return (
        extent_of(time).length < DAY
        and extent_of(days).length <= LONGEST_APPOINTMENT
        and _is_wider(days, time)
    )


def _rules_out(refused: Extent, time: Interval) -> bool:
    """A busy morning leaves the day open, and a busy hour the stretch from nine to five."""
    extent = extent_of(time)
    if has_clock(time) and extent.length < DAY and refused.meets(extent):
        return extent.length / 2 <= refused.length or refused.first == extent.first
    return refused.holds(extent)


def _only_choice(proposals: Sequence[Proposal]) -> Proposal | None:
    """The one that a plain yes takes. None if it has a rival, as in "Montag oder Freitag"."""
    if not proposals:
        return None
    chosen = proposals[-1]
    for other in reversed(proposals):
        vague = extent_of(chosen.time).length > LONGEST_APPOINTMENT and _is_wider(chosen.time, other.time)
        if vague or _is_hour_of(other.time, chosen.time):
            chosen = other
    return None if any(_is_rival(other.time, chosen.time) for other in proposals) else chosen


def _is_rival(time: Interval, chosen: Interval) -> bool:
    if time.part_of_day and chosen.part_of_day:  # their widest senses overlap
        return time != chosen
    one, other = extent_of(time), extent_of(chosen)
    return not one.meets(other) and one.length / 2 <= other.length
