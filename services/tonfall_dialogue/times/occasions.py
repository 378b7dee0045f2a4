"""What a meeting is for tells the half of the day: dinner at seven is in the evening."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import cast

from tonfall.turn import PartOfDay, Word
from tonfall_dialogue.times.mentions import Mention
from tonfall_dialogue.times.rules import TimeGrammar

_REACH = 10  # words


@dataclass(frozen=True)
class _Occasion:
    place: int
    clause: int
    part: PartOfDay | None
    """None for one at any hour, such as a meeting."""
    lasts: bool
    """False for another engagement, which says nothing of later times: "I have a dinner on Friday"."""


def with_occasions(
    mentions: list[Mention], words: Sequence[Word], grammar: TimeGrammar, earlier: PartOfDay | None
) -> list[Mention]:
    """A clock time takes the nearest occasion of its clause, or else the last that was named before it."""
    if not any(mention.expression.names_clock for mention in mentions):
        return mentions
    clauses = list(_clause_numbers(words, grammar))
    occasions = list(_occasions(words, clauses, grammar))

    def part_for(mention: Mention) -> PartOfDay | None:
        first, end = mention.span
        own = [
            (occasion.part is None, distance, occasion.part or "")
            for occasion in occasions
            if clauses[first] <= occasion.clause <= clauses[end - 1]
            and (distance := max(first - occasion.place, occasion.place - end)) <= _REACH
        ]
        if own:
            return cast(PartOfDay, min(own)[-1]) or None
        if mention.expression.earliest == 0:  # "9:00" is too plain to yield to another clause
            return None
        return _last([occasion for occasion in occasions if occasion.place < first], earlier)

    return [replace(mention, occasion=part_for(mention)) for mention in mentions]


def last_occasion(words: Sequence[Word], grammar: TimeGrammar, earlier: PartOfDay | None) -> PartOfDay | None:
    return _last(list(_occasions(words, list(_clause_numbers(words, grammar)), grammar)), earlier)


def _last(occasions: Sequence[_Occasion], earlier: PartOfDay | None) -> PartOfDay | None:
    """In "a meeting over dinner" the dinner counts, whichever comes last."""
    lasting = [occasion for occasion in occasions if occasion.lasts]
    if not lasting:
        return earlier
    parts = [occasion.part for occasion in lasting if occasion.clause == lasting[-1].clause and occasion.part]
    return parts[-1] if parts else None


def _clause_numbers(words: Sequence[Word], grammar: TimeGrammar) -> Iterator[int]:
    number = 0
    for word in words:
        number += grammar.has("conjunction", word.normal.lower())
        yield number
        number += (word.mark or "")[:1] in (".", "?", "!", ";") and not word.normal[-1:].isdigit()


def _occasions(words: Sequence[Word], clauses: Sequence[int], grammar: TimeGrammar) -> Iterator[_Occasion]:
    forms = [word.normal.lower() for word in words]
    for place, form in enumerate(forms):
        if (part := grammar.tables["occasion"].value(form)) is None:
            continue
        near = range(max(0, place - _REACH), place)
        before = "".join(f"{forms[other]} " for other in near if clauses[other] == clauses[place])
        if not grammar.ends_in("beside_occasion", before):
            lasts = not grammar.ends_in("engaged", before)
            yield _Occasion(place, clauses[place], None if part == "-" else cast(PartOfDay, part), lasts)
