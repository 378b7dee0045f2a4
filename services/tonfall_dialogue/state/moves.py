"""What a turn does in a negotiation: which dates it proposes, accepts or refuses, and how it responds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import Literal

from tonfall.turn import Interval, Segment, Stance, Turn
from tonfall_dialogue.acts.kinds import act_kinds
from tonfall_dialogue.keywords import TIME, forms_of, joined, load_keywords
from tonfall_dialogue.times import Mention, ResolvedMention
from tonfall_dialogue.times.days import DAY
from tonfall_dialogue.times.extents import bare, extent_of, first_day

Response = Literal["yes", "assent", "no", "refusal", "cancel"]
"""Without a date. "Ja" and "nein" often only open a turn; an assent or a refusal says it in full."""

_SURE_ACT = 0.5
_AGAINST = frozenset({"refusal", "obstacle", "cancel"})
_FOR = frozenset({"assent", "settle"})


@dataclass(frozen=True)
class Move:
    """What is done with a date."""

    stance: Stance
    time: Interval
    labels: frozenset[str] = frozenset({"proposing"})
    """Its phrase's."""
    mention: Mention | None = None


@dataclass(frozen=True)
class Phrase:
    """A clause, or the part of one that says one thing about its dates."""

    segment: Segment
    dates: list[ResolvedMention]
    labels: frozenset[str]
    """The lists of keywords and of acts that it matches; `alone` for only dates and fillers, and `terse`
    for no more than those and a yes."""

    @property
    def stance(self) -> Stance:
        if self.labels & _AGAINST:
            return "refuse"
        if "aside" in self.labels:
            return "mention"
        return "accept" if self.labels & _FOR and "or" not in self.labels else "propose"


def read_phrases(turn: Turn, dates: Sequence[ResolvedMention]) -> list[Phrase]:
    """The turn must have its segments."""
    phrases = list(_split_phrases(turn, dates))
    # "Am Montag | geht es nicht" and "ich bin im Urlaub | vom dritten bis zum fünften" are one thought each.
    for place, phrase in enumerate(phrases):
        if phrase.dates and "alone" in phrase.labels and "question" not in phrase.labels:
            before, after = phrases[max(place - 1, 0)], phrases[min(place + 1, len(phrases) - 1)]
            if not after.dates and after.labels & {*_AGAINST, "assent"}:
                phrases[place] = replace(phrase, labels=after.labels - {"no"} | phrase.labels & {"or"})
                phrases[place + 1] = replace(after, labels=frozenset())
            elif before.segment is phrase.segment and before.labels & {*_AGAINST, "aside"}:
                phrases[place] = replace(phrase, labels=before.labels)
    if all("terse" in phrase.labels and not phrase.labels & {"question", "or"} for phrase in phrases):
        # "Gut, Freitag" agrees. "Freitag" alone may be an echo, unless there was a choice.
        agrees = any("alone" not in phrase.labels for phrase in phrases)
        for place, phrase in enumerate(phrases):
            if phrase.dates:
                labels = phrase.labels - {"echo"} | {"assent"} if agrees else phrase.labels | {"choosing"}
                phrases[place] = replace(phrase, labels=labels)
    return phrases


def _split_phrases(turn: Turn, dates: Sequence[ResolvedMention]) -> Iterator[Phrase]:
    spans = [date.mention.span for date in dates]
    forms = forms_of(turn.words, spans)
    inside = {gap for first, end in spans for gap in range(first + 1, end)}
    starts = [clause.span[0] for clause in turn.clauses if clause.span[0] not in inside]
    segments = [segment for segment in turn.segments for _ in range(*segment.span)]
    opening = {date.mention.span[0]: date for date in dates if not date.mention.expression.is_duration}
    for first, end in pairwise([*starts, len(forms)]):
        offsets = accumulate((len(form) + bool(form) for form in forms[first:end]), initial=0)
        places = {offset: place for place, offset in enumerate(offsets, first)}
        openers = load_keywords(turn.language)["opener"].finditer(joined(forms[first:end]))
        cuts = {places[found.start()] for found in openers if found.start()}
        for start, stop in pairwise(sorted({first, *cuts, end})):
            text, segment = joined(forms[start:stop]), segments[start]
            own = [opening[place] for place in range(start, stop) if place in opening]
            asks = segment.mood == "question" and stop == segment.span[1]
            yield Phrase(segment, own, _labels(text, segment, turn.language, asks=asks))


def _labels(text: str, segment: Segment, language: str, *, asks: bool) -> frozenset[str]:
    keywords = load_keywords(language)
    plain, agreeing = keywords["no_objection"].subn("", text)
    plain, harmless = keywords["harmless"].subn("", plain)
    plain = joined(plain.split())
    found = {name for name in (*_AGAINST, "no") if keywords[name].search(plain)}
    others = (*_FOR, "yes", "proposing", "instead", "same_hour", "undecided", "aside")
    found |= {name for name in others if keywords[name].search(text)}
    tests = {
        "assent": agreeing,
        "alone": not (rest := keywords["filler"].sub("", text).strip()),
        "terse": not keywords["yes"].sub("", rest).strip(),
        "or": keywords["or"].search(text.partition(TIME)[2].rpartition(TIME)[0]),
    }
    found |= {name for name, holds in tests.items() if holds}
    if asks := asks or bool(keywords["question"].search(text)):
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


def moves_of(phrases: Sequence[Phrase]) -> list[Move | Response]:
    """In spoken order."""
    moves: list[Move | Response] = []
    for phrase in phrases:
        for move in _dated_moves(phrase):
            last = moves[-1] if moves else None
            if isinstance(last, Move) and last.stance == move.stance and _continues(last, move):
                moves[-1] = replace(last, time=last.time.model_copy(update={"end": move.time.end}))
            else:
                moves.append(move)
        if not phrase.dates and (response := _response(phrase.labels)):
            moves.append(response)
    only_yes = all(
        move in ("yes", "assent")
        if isinstance(move, str)
        else move.stance == "mention" or "echo" in move.labels
        for move in moves
    )
    if only_yes and not any("undecided" in phrase.labels for phrase in phrases):
        return moves
    return [move for move in moves if move != "yes"]


def _response(labels: frozenset[str]) -> Response | None:
    if "question" in labels:
        return None
    against: tuple[Response, ...] = ("cancel", "refusal", "no")
    if found := next((response for response in against if response in labels), None):
        return found
    if "obstacle" in labels:
        return None
    return "assent" if labels & _FOR else "yes" if "yes" in labels else None


def _dated_moves(phrase: Phrase) -> Iterator[Move]:
    for date in phrase.dates:
        if date.time is None:
            continue
        stance, time = phrase.stance, bare(date.time)
        if time.start is None and "parting" in phrase.labels and stance != "refuse":
            stance, time = "accept", first_day(time)  # "bis Dienstag"
        yield Move(stance, time, phrase.labels, date.mention)


def _continues(last: Move, move: Move) -> bool:
    """As in "am achten und neunten", which is one stay."""
    whole = all(
        time.grain == "day" and time.start and not time.part_of_day for time in (last.time, move.time)
    )
    follows = last.time.end == move.time.start and extent_of(move.time).length == DAY
    return whole and follows and last.labels is move.labels and "or" not in move.labels
