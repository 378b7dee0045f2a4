"""The facts in the German words, found without parsing them."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby, pairwise

from tonfall._lang.numbers import number_reader
from tonfall_transfer.checks.facts import NOON, WORDS, Facts, listed_facts, months
from tonfall_transfer.data import SOURCE

_LONGEST_YEAR = 4  # words


def german_facts(spoken: Sequence[str], before: str = "") -> Facts:
    """`before` is the word before these, which may show that they start with a year."""
    once = [word for word, _ in groupby(word.casefold() for word in spoken if not word.startswith("<"))]
    # A single letter is a word broken off, which may stand inside a number.
    words = [word for word in once if len(word) > 1 or not word.isalpha()]
    facts, names = listed_facts(words, "de facts"), WORDS.table("de facts")
    for stem, name in WORDS.table("de stems").items():
        if any(stem in word for word in words):
            facts.names.add(name or names[stem])
    for word, following in pairwise(words):
        if names.get(following) in months() and (day := number_reader(SOURCE).ordinal(word)):
            facts.days.add((day, names[following]))
    facts.implied = {float(value) for word, value in WORDS.table("de implied").items() if word in words}
    facts.optional_negations = sum(word in WORDS.table("de optional negations") for word in words)
    _add_numbers(facts, _whole_numbers(_with_years(words, before)))
    return facts


@lru_cache(maxsize=4096)
def _cardinal(word: str) -> float | None:
    return number_reader(SOURCE).cardinal(word)


@lru_cache(maxsize=4096)
def _value(word: str) -> float | None:
    """The number in a word of any kind: zwei, zweite, zweitägig."""
    stem = WORDS.pattern("de counted").split(word)[0]
    return _cardinal(word) or number_reader(SOURCE).ordinal(word) or _cardinal(stem)


def _with_years(words: Sequence[str], before: str) -> list[str]:
    """A year that is said as a pair, in digits."""
    reader, result, place = number_reader(SOURCE), [], 0
    while place < len(words):
        token, end = words[place], place + 1
        if reader.is_numeral(token):
            before = words[place - 1] if place else before
            for stop in range(end, min(place + _LONGEST_YEAR, len(words)) + 1):
                if year := reader.year(
                    *words[place:stop], before=before, after="".join(words[stop : stop + 1])
                ):
                    token, end = str(year), stop
        result.append(token)
        place = end
    return result


def _whole_numbers(words: Sequence[str]) -> list[str]:
    """`zwei hundert fünfzig` as one word, and `18:30` as `18 uhr 30`."""
    merged: list[str] = []
    reader, clock = number_reader(SOURCE), WORDS.table("de clock")
    for word in words:
        if time := re.fullmatch(r"([0-9]{1,2})[:.]([0-9]{2})", word):
            merged += [time[1], *clock, time[2]]
        elif word in clock and merged[-2:-1] == [word] and merged[-1].isdecimal():
            continue  # "18:30 Uhr"
        elif merged and reader.is_numeral(word) and reader.cardinal(merged[-1], word):
            merged[-1] += word
        else:
            merged.append(word)
    return merged


def _minutes_from_hour(words: Sequence[str]) -> tuple[float, float] | None:
    """`zehn nach acht`, `fünf vor halb drei`."""
    reader = number_reader(SOURCE)
    minute, direction, third, fourth = [*words, "", "", ""][:4]
    shift, sign = reader.clock_fractions.get(third, 0), reader.clock_directions.get(direction)
    minutes, hours = _cardinal(minute), _cardinal(fourth if shift else third)
    if not minutes or not hours or not sign or minutes >= 30 or hours > NOON:
        return None
    hour, rest = divmod(hours * 60 + shift + sign * minutes, 60)
    return hour or NOON, rest


def _add_numbers(facts: Facts, words: Sequence[str]) -> None:
    reader = number_reader(SOURCE)
    place, clock, fractions = 0, WORDS.table("de clock"), reader.clock_fractions
    while place < len(words):
        word, (first, second, third) = words[place], [*words[place + 1 : place + 4], "", "", ""][:3]
        if (value := _value(word)) is None:
            facts.unreadable |= reader.is_numeral(word)
            place += 1
            continue
        before = words[max(place - 2, 0) : place]
        shift = fractions.get(" ".join(before)) or fractions.get("".join(before[-1:]))
        minute = _cardinal(second) if first in clock and third not in clock else None
        if (time := _minutes_from_hour(words[place : place + 4])) is not None:
            facts.add_time(*time)
            place += 3 if second in fractions else 2
        elif shift and value <= 2 * NOON:
            hour, rest = divmod(value * 60 + shift, 60)
            facts.add_time(hour or NOON, rest)
        elif minute is not None and minute < 60:
            facts.add_time(value, minute)
            place += 2
        else:
            facts.numbers.add(value)
            facts.pairs.add((value, _cardinal(first) or 0))
        place += 1
