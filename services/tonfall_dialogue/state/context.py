"""Numbers that only the state of the negotiation can tell from times."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime

from tonfall.turn import Turn
from tonfall_dialogue.keywords import forms_of, joined, load_keywords
from tonfall_dialogue.state.agenda import Agenda
from tonfall_dialogue.times import Mention, ResolvedMention, normalise, resolve
from tonfall_dialogue.times.expression import Expression
from tonfall_dialogue.times.extents import extent_of

_SHORT_TURN = 25  # words; in a longer one, a bare number is seldom an answer
_HOURS = range(2, 23)  # "one" is mostly a pronoun


def in_context(
    dates: Sequence[ResolvedMention], agenda: Agenda, turn: Turn, now: datetime
) -> list[ResolvedMention]:
    """The turn's dates, without places in a list of offers, and with bare hours."""
    found = [date for date in dates if not _is_place_in_list(date, agenda, turn)]
    if agenda.recent and len(turn.words) <= _SHORT_TURN:
        taken = {place for date in dates for place in range(*date.mention.span)}
        hours = [mention for mention in _bare_hours(turn) if mention.span[0] not in taken]
        found += resolve(hours, now, agenda.memory.focus)
    return found


def _bare_hours(turn: Turn) -> Iterator[Mention]:
    """As in "would eleven be okay?"."""
    keywords, normalised = load_keywords(turn.language), normalise(turn.words, turn.language)
    forms = forms_of(turn.words, ())
    for number in re.finditer(r"(?<![^ ])\d\d?(?![^ ])|(?<![^ ])\d\d?(?=\. ?$)", normalised.text):
        first, end = span = normalised.span(*number.span())
        before = "" if not first or turn.words[first - 1].mark else forms[first - 1]
        after = "" if turn.words[end - 1].mark else joined(forms[end : end + 1])
        fits = keywords["before_hour"].fullmatch(before) and keywords["after_hour"].fullmatch(after)
        if fits and int(number[0]) in _HOURS:
            yield Mention(0, 0, 0, Expression(hour=int(number[0])), True, span=span)


def _is_place_in_list(date: ResolvedMention, agenda: Agenda, turn: Turn) -> bool:
    """After two offers, "den zweiten" is the second of them, unless one is on the second."""
    said, offers = date.mention.expression, agenda.pending
    if said.slots.keys() != {"day"} or len(offers) < 2 or not 0 < (said.day or 0) <= len(offers):
        return False
    text, keywords = joined(forms_of(turn.words[slice(*date.mention.span)], ())), load_keywords(turn.language)
    spelt = any(keywords[name].search(text) for name in ("first", "second", "third"))
    return spelt and all(extent_of(offer.time).first.day != said.day for offer in offers)
