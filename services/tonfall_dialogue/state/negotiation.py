"""What one turn does in a negotiation: each phrase updates the state, and the turn's end decides."""

from collections.abc import Sequence
from datetime import datetime
from math import inf

from tonfall.turn import Interval, Proposal
from tonfall_dialogue.state.agenda import Agenda
from tonfall_dialogue.state.completion import Completion
from tonfall_dialogue.state.confirmation import note_doubtful
from tonfall_dialogue.state.constraints import is_day, is_point, leaves_room, names, narrowest, rules_out
from tonfall_dialogue.state.decision import BOOK, Acceptance, decide
from tonfall_dialogue.state.stances.phrases import AGAINST, FOR, Phrase
from tonfall_dialogue.times import Mention
from tonfall_dialogue.times.days import DAY
from tonfall_dialogue.times.extents import at_hour_of, extent_of, has_clock

_POSSIBLE = 0.25  # a stance that is not the likeliest still counts with this probability
_CONCEIVABLE = 0.1  # is enough for a proposal, where there is no other
_SURE = 0.8
_THANKS, _FEW_WORDS = 0.7, 4  # the probability that so few words of thanks accept
_DOUBTFUL = 0.5  # the factor for an acceptance that something else in the dialogue speaks against
_SECOND_THOUGHT = 0.85  # the factor for one that comes late, or after an objection


class Negotiation:
    """One speaker's turn."""

    def __init__(self, agenda: Agenda, completion: Completion, now: datetime) -> None:
        self._agenda, self._completion, self._now = agenda, completion, now.replace(tzinfo=None)
        self._pending = agenda.pending
        self._acceptance: Acceptance | None = None
        self._refused = self._deferred = self._waiting = self._excluded = self._regrets = False
        self._unsure: list[Interval] = []
        self._phrases: Sequence[Phrase] = ()

    def take(self, phrases: Sequence[Phrase]) -> list[Interval]:
        """Gives the times to ask about."""
        agenda, self._phrases = self._agenda, phrases
        for phrase in phrases:
            if self._turns_to_another(phrase):
                self._settle()
                agenda.open_matter()
            self._note(phrase)
            earlier = agenda.own
            for time, mention in self._completion.times(phrase):
                self._dated(phrase, time, mention, earlier)
            if not phrase.dates:
                self._undated(phrase)
        answered = self._acceptance is not None or bool(self._unsure)
        self._settle()
        if not (self._unsure or self._waiting or self._excluded or agenda.own or agenda.matter.answer):
            note_doubtful(agenda, self._pending, phrases)
        if self._refused:
            agenda.reject(one for one in self._pending if one.status == "open")
        self._leave_open(answered=answered)
        return self._unsure

    def _says(self, *stances: str) -> bool:
        return any(phrase.stance in stances for phrase in self._phrases)

    def _turns_to_another(self, phrase: Phrase) -> bool:
        agenda = self._agenda
        if not (agenda.standing or self._acceptance) or self._says("reopen", "counter", "keep"):
            return False
        new_topic = agenda.matter.title and phrase.topics and phrase.topics[0] != agenda.matter.title
        other_day = any(date.mention.expression.names_date for date in phrase.dates)
        return phrase.stance == "further" or (
            phrase.stance == "offer"
            and other_day
            and (phrase.share("further") > _POSSIBLE or bool(new_topic))
        )

    def _note(self, phrase: Phrase) -> None:
        """The matter's title, place, length and repetition. Those of an obstacle are not the matter's."""
        matter = self._agenda.matter
        if phrase.stance in (*AGAINST, "defer"):
            return
        matter.title = matter.title or next(iter(phrase.topics), None)
        matter.place = next(reversed(phrase.places), matter.place)
        for length in phrase.lengths:
            if length.time and phrase.share("length", *FOR) > 0.5:
                matter.length = length.time.duration or matter.length
                matter.recurrence = length.time.recurrence or matter.recurrence

    def _dated(self, phrase: Phrase, time: Interval, mention: Mention, earlier: list[Proposal]) -> None:
        agenda = self._agenda
        if extent_of(time).end <= self._now:
            return
        opening = not (agenda.memory.appointments or self._pending or agenda.own)
        if (
            opening
            and phrase.stance == "other"
            and self._phrases[-1].stance == "offer"
            and not self._phrases[-1].dates
        ):
            agenda.propose(time, _DOUBTFUL)  # "er kommt am Montag, ist das in Ordnung?"
        elif opening and phrase.share(*FOR) > (_POSSIBLE if phrase.stance in AGAINST else _CONCEIVABLE):
            self._put_forward(phrase, time, mention, earlier)  # the answer will tell
        elif phrase.stance in AGAINST:
            self._rule_out(time, phrase)
        elif phrase.stance in ("wait", "defer"):
            self._undated(phrase)
        elif phrase.stance == "goodbye":
            named = [one for one in self._pending if one.status == "open" and names(time, one.time)]
            if named and not (self._refused or self._deferred or agenda.matter.answer == "put_off"):
                self._accept(named, phrase.share("goodbye", *FOR))
        elif phrase.stance in FOR or (phrase.share(*FOR) > _POSSIBLE and not agenda.memory.appointments):
            self._put_forward(phrase, time, mention, earlier)

    def _rule_out(self, time: Interval, phrase: Phrase) -> None:
        agenda, self._excluded = self._agenda, True
        was_pending = any(rules_out(time, one.time) for one in self._pending)
        agenda.rule_out(time)
        for booked in [one for one in agenda.memory.appointments if rules_out(time, one.time)]:
            # "Vorher kann ich nicht" turns down the move, and not the appointment beside it.
            if not was_pending or names(time, booked.time):
                agenda.withdraw(booked)
        if self._acceptance and all(one.status == "rejected" for one in self._acceptance.proposals):
            self._acceptance = None

    def _put_forward(self, phrase: Phrase, time: Interval, mention: Mention, earlier: list[Proposal]) -> None:
        agenda, probability = self._agenda, phrase.share(*FOR)
        named = [one for one in agenda.acceptable if names(time, one.time)]
        named = narrowest([one for one in named if one.turn == named[-1].turn])
        booked = next((one for one in agenda.memory.appointments if names(time, one.time)), None)
        if booked and not any(one in self._pending for one in named if phrase.stance != "keep"):
            if phrase.stance == "counter":
                agenda.turn_to(booked)
            self._refused |= phrase.stance == "keep" or is_point(time)
        elif (gone := agenda.matter.withdrawn) and phrase.stance == "keep" and names(time, gone.time):
            agenda.book(gone)
        elif named and not agenda.own:
            echo = phrase.is_bare and len(self._pending) < 2 and not named[0].suits_both
            if not echo:
                self._accept(named, probability, by_name=True)
        else:
            self._propose(phrase, self._completed(phrase, time, mention), mention, earlier)

    def _completed(self, phrase: Phrase, time: Interval, mention: Mention) -> Interval:
        """A day takes over the hour under discussion where the words let it."""
        agenda = self._agenda
        if is_point(time) and not (mention.expression.names_date or agenda.memory.focus or agenda.own):
            agenda.matter.hour = time if sum(len(one.dates) for one in self._phrases) == 1 else None
        if not is_day(time):
            return time
        if hour := agenda.matter.hour:
            agenda.reject(one for one in agenda.recent if one.time == hour)
            agenda.matter.hour = None
            return at_hour_of(time, hour)
        before = [one for one in agenda.recent if is_point(one.time) and names(time, one.time)]
        if before and (before[-1].status == "open" or phrase.stance in ("accept", "keep")):
            return before[-1].time  # it returns to an earlier proposal
        hour_taken = self._acceptance is not None and self._says("accept")
        if phrase.stance == "counter" or hour_taken or any(one.has("same_hour") for one in self._phrases):
            return self._completion.with_hour(time)
        return time

    def _propose(self, phrase: Phrase, time: Interval, mention: Mention, earlier: list[Proposal]) -> None:
        agenda = self._agenda
        if phrase.stance == "counter":
            replaced = [*self._pending, *([] if phrase.has("or") else earlier)]
            agenda.reject(one for one in replaced if one.status == "open" and not leaves_room(one.time, time))
        if (acceptance := self._acceptance) and not all(
            leaves_room(one.time, time) for one in acceptance.proposals
        ):
            if acceptance.by_name and is_point(acceptance.proposals[0].time) and extent_of(time).length > DAY:
                return
            self._acceptance = None
        days = [one for one in agenda.own if is_day(one.time) and not leaves_room(one.time, time)]
        if (
            not mention.expression.names_date and len(agenda.own) > 1
        ):  # "Montag oder Freitag, jeweils um drei"
            for day in days:
                day.time = at_hour_of(day.time, time)
        windows = [one.time for one in self._pending] + [one.time for one in filter(None, [agenda.standing])]
        # Once the answer is put off, a day is mostly that on which it will come.
        later = agenda.matter.answer == "put_off" and is_day(time) and not phrase.asks
        proposal = agenda.propose(time, phrase.share(*FOR) * (_CONCEIVABLE if later else 1))
        if not any(one.time == time for one in agenda.recent[:-1]):
            agenda.matter.answer = None
        self._title(proposal, phrase)
        chosen = any(leaves_room(window, time) and extent_of(window).length < 7 * DAY for window in windows)
        if len(narrowest(agenda.own)) > 1:
            if self._acceptance and self._acceptance.one_sided:
                self._acceptance = None
        elif chosen and phrase.stance == "accept" and not phrase.asks and not mention.relation:
            self._acceptance = Acceptance([proposal], phrase.share(*FOR), by_name=True, one_sided=True)

    def _title(self, proposal: Proposal, phrase: Phrase) -> None:
        """Times for different things in one turn are so many appointments, and no choice."""
        own = narrowest(self._agenda.own)
        if len(own) < 2 or any(one.has("or") for one in self._phrases):
            return
        topics = [topic for one in self._phrases if one.stance in FOR for topic in one.topics]
        if len(topics) >= len(own) or phrase.stance == "further":
            for place, one in enumerate(own):
                one.title = topics[place] if len(topics) >= len(own) else ""

    def _accept(self, proposals: list[Proposal], probability: float, *, by_name: bool = False) -> None:
        before = self._acceptance
        if self._deferred:
            probability *= _DOUBTFUL
        if before and before.by_name and by_name:  # "Dienstag passt, und zwar um zehn", or two of the offers
            both = [one for one in proposals if one in before.proposals]
            proposals = both or [*before.proposals, *proposals]
        elif before and before.by_name:
            return
        if before and before.proposals == proposals:
            probability += (1 - probability) * before.probability
        self._acceptance, self._waiting = Acceptance(proposals, probability, by_name=by_name), False

    def _undated(self, phrase: Phrase) -> None:
        stance = phrase.stance
        if stance in ("wait", "defer"):
            self._waiting = True
            self._deferred |= stance == "defer"
            self._doubt(phrase.share("wait", "defer", *AGAINST))
            if stance == "defer":
                self._undo_last_turn(below=_SURE)
        elif stance == "reopen" and (phrase.share("reopen") > _SURE or not self._may_digress):
            self._reopen(phrase)
        elif stance in AGAINST:
            self._object(phrase)
        elif stance == "keep":
            if gone := self._agenda.matter.withdrawn:
                self._agenda.book(gone)
            if self._agenda.standing:
                self._refused, self._acceptance = True, None
            else:
                self._agree(phrase)
        elif stance == "regret":
            self._regret(phrase)
        elif phrase.share("yes", "accept", "closing") > _POSSIBLE or self._chosen(phrase):
            self._agree(phrase)
        elif phrase.has("thanks") and self._only_thanks:
            self._accept(self._pending, _THANKS)
        elif stance == "ask" and self._acceptance and not self._says("accept"):
            self._doubt(_DOUBTFUL * any(has_clock(one.time) for one in self._acceptance.proposals))
        elif (against := phrase.share("defer", *AGAINST)) > _POSSIBLE:
            self._doubt(against)

    @property
    def _only_thanks(self) -> bool:
        """For a time that the other speaker has just stated, and not asked about."""
        offers, agenda = self._pending, self._agenda
        stated = (
            len(offers) == 1
            and offers[0].turn == agenda.speaking.turn - 1
            and "?" not in (offers[0].text or "?")
        )
        idle = all(
            one.stance in ("other", "goodbye") and len(one.tokens) <= _FEW_WORDS for one in self._phrases
        )
        return stated and idle and not (agenda.matter.answer or agenda.memory.appointments)

    @property
    def _may_digress(self) -> bool:
        """The turn may be the answer to something else."""
        return self._agenda.matter.digression or self._phrases[0].has("no")

    def _regret(self, phrase: Phrase) -> None:
        """The speaker has heard a refusal, so whatever the last turn was taken for, it was one."""
        agenda, turn = self._agenda, self._agenda.speaking.turn
        self._doubt(phrase.share("regret"))
        self._regrets = True
        agenda.matter.unsure = None
        agenda.reject(
            one
            for one in agenda.recent
            if one.turn == turn - 2 and agenda.speaking.made(one) and one.status == "open"
        )
        if phrase.share("regret") > _SURE and not self._says("closing", "accept", "keep"):
            self._undo_last_turn(below=inf)

    def _undo_last_turn(self, *, below: float) -> None:
        """Withdraws what the other speaker's last turn was taken to accept, unless that was sure enough."""
        standing = self._agenda.standing
        fresh = standing and any(one.turn == self._agenda.speaking.turn - 1 for one in standing.quotes[-1:])
        if standing and fresh and (standing.probability or 1) < below:
            self._agenda.withdraw(standing)

    def _doubt(self, probability: float) -> None:
        if self._acceptance:
            self._acceptance.probability *= 1 - probability

    def _chosen(self, phrase: Phrase) -> list[Proposal]:
        """The one of several offers that "das zweite" or "the later one" picks."""
        offers = self._pending
        if len(offers) < 2:
            return []
        in_time = sorted(offers, key=lambda one: extent_of(one.time).first)
        picks = {"last": offers[-1:], "first": offers[:1], "second": offers[1:2], "third": offers[2:3]}
        picks |= {"middle": offers[1:-1], "earlier": in_time[:1], "later": in_time[-1:]}
        found = next((picked for name, picked in picks.items() if phrase.has(name)), [])
        return [one for one in found if one.status == "open"]

    def _agree(self, phrase: Phrase) -> None:
        agenda, matter = self._agenda, self._agenda.matter
        if chosen := self._chosen(phrase):
            self._accept(chosen, 1 - phrase.share("wait", "defer", *AGAINST), by_name=True)
            return
        offers = [one for one in self._pending if one.status == "open"]
        if not offers or agenda.own or (offers[0].suits_both and agenda.speaking.made(offers[0])):
            return
        full, slight = phrase.share("accept", "keep"), phrase.share("yes", "closing")
        late = agenda.speaking.turn - offers[0].turn > 1
        if (
            self._refused
            or self._deferred
            or self._regrets
            or (self._excluded and len(offers) == len(self._pending))
        ):
            probability = _SECOND_THOUGHT * full
        elif matter.answer == "put_off":
            probability = (full + _POSSIBLE * slight) * (_DOUBTFUL if matter.digression else _SECOND_THOUGHT)
        elif (
            matter.answer == "unclear" or (late and matter.digression) or agenda.has_ruled_out(offers[0].time)
        ):
            probability = full + _DOUBTFUL * slight
        else:
            probability = full + slight
        if probability > _POSSIBLE:
            self._accept(offers, probability)

    def _object(self, phrase: Phrase) -> None:
        agenda, probability = self._agenda, phrase.share(*AGAINST)
        if agenda.own:  # it gives the reason for the speaker's own proposal, or takes that back
            if phrase.stance == "no" and phrase is not self._phrases[-1]:
                agenda.reject(agenda.own)
                self._acceptance = None
            return
        if agenda.matter.digression and (phrase.stance == "no" or not self._pending):
            return
        if not self._pending and self._phrases[0].has("no") and agenda.memory.appointments:
            self._undo_last_turn(below=inf)  # a later "nein" answers something else
        elif self._pending:
            if not (self._acceptance and self._acceptance.by_name and len(self._pending) > 1):
                self._refused = True
                self._doubt(probability)
        elif phrase.stance == "reject" and not (
            self._excluded or self._move_failed or self._says("keep", "accept")
        ):
            self._take_back(probability)

    @property
    def _move_failed(self) -> bool:
        """The appointment stands, and the latest proposal was another that has been turned down."""
        standing = self._agenda.standing
        agreed = max((quote.turn for quote in standing.quotes), default=0) if standing else inf
        return any(one.status == "rejected" and one.turn >= agreed for one in self._agenda.recent[-1:])

    def _reopen(self, phrase: Phrase) -> None:
        agenda = self._agenda
        self._acceptance, self._refused = None, True
        agenda.reject(agenda.own)
        topics = {topic.casefold() for topic in phrase.topics}
        for booked in agenda.memory.appointments:
            if (booked.title or "").casefold() in topics:
                agenda.turn_to(booked)
        standing = agenda.standing
        if standing and self._move_failed and has_clock(standing.time) and not phrase.has("cancel"):
            return  # "never mind" gives up the move
        if standing and not self._says("keep"):
            self._take_back(phrase.share(*AGAINST))

    def _take_back(self, probability: float) -> None:
        if standing := self._agenda.standing:
            self._agenda.withdraw(standing)
            if probability < _SURE and not any(phrase.dates for phrase in self._phrases):
                quotes = [*standing.quotes[:1], self._agenda.speaking.quote]
                self._agenda.matter.unsure = standing.model_copy(update={"quotes": quotes})
                self._unsure = [standing.time]

    def _settle(self) -> None:
        if acceptance := self._acceptance:
            self._refused &= acceptance.probability < _POSSIBLE or (
                acceptance.by_name and acceptance.probability >= BOOK
            )
            self._unsure += decide(self._agenda, acceptance, in_full=self._says("accept"))
            self._acceptance = None

    def _leave_open(self, *, answered: bool) -> None:
        """Notes what the next turn needs to know of this one."""
        agenda, matter = self._agenda, self._agenda.matter
        asks = any(phrase.asks or phrase.stance == "ask" for phrase in self._phrases)
        standing, latest = agenda.standing, agenda.recent[-1:]
        unsettled = (
            standing is not None and any(one.status != "accepted" for one in latest) and not agenda.own
        )
        if self._deferred and not agenda.own:
            matter.answer = "put_off"
        elif agenda.pending and not (answered or asks or self._waiting or agenda.own):
            matter.answer = matter.answer or "unclear"
        if standing and unsettled:
            # A move is left undecided, or the speakers part without an hour for their day.
            no_hour = leaves_room(standing.time, latest[0].time) and latest[0].status == "rejected"
            if (self._deferred and (no_hour or latest[0].status == "open")) or (
                no_hour and self._says("goodbye")
            ):
                agenda.withdraw(standing)
        last = self._phrases[-1] if self._phrases else None
        matter.digression = bool(
            last
            and not agenda.own
            and (last.asks or last.stance in ("offer", "ask", "defer"))
            and last.stance not in AGAINST
        )
