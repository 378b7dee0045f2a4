"""What a turn does in a negotiation: which dates it proposes, accepts or refuses, and how it answers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import Literal

from tonfall.turn import Interval, Segment, Stance, Turn
from tonfall_dialogue.keywords import TIME, act_kinds, cues_of, forms_of, joined
from tonfall_dialogue.times import Dated, Mention
from tonfall_dialogue.times.days import DAY
from tonfall_dialogue.times.extents import bare, extent_of, first_day

Answer = Literal["yes", "assent", "no", "refusal", "cancel"]
"""Without a date. "Ja" and "nein" often only open a turn; an assent or a refusal says it in full."""

_SURE_ACT = 0.5
_AGAINST = frozenset({"refusal", "obstacle", "cancel"})
_FOR = frozenset({"assent", "settle"})


@dataclass(frozen=True)
class Move:
    """What is done with a date."""

    stance: Stance
    time: Interval
    cues: frozenset[str] = frozenset({"proposing"})
    """Its phrase's."""
    mention: Mention | None = None


@dataclass(frozen=True)
class Phrase:
    """A clause, or the part of one that says one thing about its dates."""

    segment: Segment
    dates: list[Dated]
    cues: frozenset[str]
    """The lists in data/ that its words and its act are in; `alone` for only dates and fillers, and `terse`
    for no more than those and a yes."""

    @property
    def stance(self) -> Stance:
        if self.cues & _AGAINST:
            return "refuse"
        if "aside" in self.cues:
            return "mention"
        return "accept" if self.cues & _FOR and "or" not in self.cues else "propose"


def read_phrases(turn: Turn, dates: Sequence[Dated]) -> list[Phrase]:
    """The turn must have its segments."""
    phrases = list(_cut(turn, dates))
    # "Am Montag | geht es nicht" and "ich bin im Urlaub | vom dritten bis zum fünften" are one thought each.
    for place, phrase in enumerate(phrases):
        if phrase.dates and "alone" in phrase.cues and "question" not in phrase.cues:
            before, after = phrases[max(place - 1, 0)], phrases[min(place + 1, len(phrases) - 1)]
            if not after.dates and after.cues & {*_AGAINST, "assent"}:
                phrases[place] = replace(phrase, cues=after.cues - {"no"} | phrase.cues & {"or"})
                phrases[place + 1] = replace(after, cues=frozenset())
            elif before.segment is phrase.segment and before.cues & {*_AGAINST, "aside"}:
                phrases[place] = replace(phrase, cues=before.cues)
    if all("terse" in phrase.cues and not phrase.cues & {"question", "or"} for phrase in phrases):
        # "Gut, Freitag" agrees. "Freitag" alone may be an echo, unless there was a choice.
        agrees = any("alone" not in phrase.cues for phrase in phrases)
        for place, phrase in enumerate(phrases):
            if phrase.dates:
                cues = phrase.cues - {"echo"} | {"assent"} if agrees else phrase.cues | {"choosing"}
                phrases[place] = replace(phrase, cues=cues)
    return phrases


def _cut(turn: Turn, dates: Sequence[Dated]) -> Iterator[Phrase]:
    spans = [date.mention.span for date in dates]
    forms = forms_of(turn.words, spans)
    inside = {gap for first, end in spans for gap in range(first + 1, end)}
    starts = [clause.span[0] for clause in turn.clauses if clause.span[0] not in inside]
    segments = [segment for segment in turn.segments for _ in range(*segment.span)]
    opening = {date.mention.span[0]: date for date in dates if not date.mention.expression.is_duration}
    for first, end in pairwise([*starts, len(forms)]):
        offsets = accumulate((len(form) + bool(form) for form in forms[first:end]), initial=0)
        places = {offset: place for place, offset in enumerate(offsets, first)}
        openers = cues_of(turn.language)["opener"].finditer(joined(forms[first:end]))
        cuts = {places[found.start()] for found in openers if found.start()}
        for start, stop in pairwise(sorted({first, *cuts, end})):
            text, segment = joined(forms[start:stop]), segments[start]
            own = [opening[place] for place in range(start, stop) if place in opening]
            asks = segment.mood == "question" and stop == segment.span[1]
            yield Phrase(segment, own, _cues(text, segment, turn.language, asks=asks))


def _cues(text: str, segment: Segment, language: str, *, asks: bool) -> frozenset[str]:
    cues = cues_of(language)
    plain, agreeing = cues["no_objection"].subn("", text)
    plain, harmless = cues["harmless"].subn("", plain)
    plain = joined(plain.split())
    found = {name for name in (*_AGAINST, "no") if cues[name].search(plain)}
    others = (*_FOR, "yes", "proposing", "instead", "same_hour", "undecided", "aside")
    found |= {name for name in others if cues[name].search(text)}
    tests = {
        "assent": agreeing,
        "alone": not (rest := cues["filler"].sub("", text).strip()),
        "terse": not cues["yes"].sub("", rest).strip(),
        "or": cues["or"].search(text.partition(TIME)[2].rpartition(TIME)[0]),
    }
    found |= {name for name, holds in tests.items() if holds}
    if asks := asks or bool(cues["question"].search(text)):
        found = found - {*_FOR, "yes"} | {"question"}
    kinds = {kind for kind, acts in act_kinds().items() if segment.act in acts}
    # A unit's act may be owed to another of its phrases, so a phrase's own words come first.
    if found & {*_AGAINST, *_FOR, "proposing", "instead"}:
        kinds &= {"settle", "proposing", "undecided"}
    elif asks or harmless or (segment.act_probability or 0) < _SURE_ACT:
        kinds &= {"echo", "yes", "proposing"}
    if "terse" in found and TIME not in text:  # a bare "ja" may only open the turn, whatever its act
        kinds -= {"settle"}
    if "or" in found:  # a choice is news
        kinds -= {"echo"}
    return frozenset(found | kinds)


def moves_of(phrases: Sequence[Phrase]) -> list[Move | Answer]:
    """In spoken order."""
    moves: list[Move | Answer] = []
    for phrase in phrases:
        for move in _dated_moves(phrase):
            last = moves[-1] if moves else None
            if isinstance(last, Move) and last.stance == move.stance and _goes_on(last, move):
                moves[-1] = replace(last, time=last.time.model_copy(update={"end": move.time.end}))
            else:
                moves.append(move)
        if not phrase.dates and (answer := _answer(phrase.cues)):
            moves.append(answer)
    only_yes = all(
        move in ("yes", "assent")
        if isinstance(move, str)
        else move.stance == "mention" or "echo" in move.cues
        for move in moves
    )
    if only_yes and not any("undecided" in phrase.cues for phrase in phrases):
        return moves
    return [move for move in moves if move != "yes"]


def _answer(cues: frozenset[str]) -> Answer | None:
    if "question" in cues:
        return None
    against: tuple[Answer, ...] = ("cancel", "refusal", "no")
    if found := next((answer for answer in against if answer in cues), None):
        return found
    if "obstacle" in cues:
        return None
    return "assent" if cues & _FOR else "yes" if "yes" in cues else None


def _dated_moves(phrase: Phrase) -> Iterator[Move]:
    for date in phrase.dates:
        if date.time is None:
            continue
        stance, time = phrase.stance, bare(date.time)
        if time.start is None and "parting" in phrase.cues and stance != "refuse":
            stance, time = "accept", first_day(time)  # "bis Dienstag"
        yield Move(stance, time, phrase.cues, date.mention)


def _goes_on(last: Move, move: Move) -> bool:
    """As in "am achten und neunten", which is one stay."""
    whole = all(
        time.grain == "day" and time.start and not time.part_of_day for time in (last.time, move.time)
    )
    follows = last.time.end == move.time.start and extent_of(move.time).length == DAY
    return whole and follows and last.cues is move.cues and "or" not in move.cues
