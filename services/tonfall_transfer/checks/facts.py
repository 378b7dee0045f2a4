"""The days, months, numbers and negations in a German or an English text, found without parsing it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from itertools import groupby, pairwise

from tonfall.stage import read_sections
from tonfall_transfer.generation import english
from tonfall_transfer.rules.lexicon import DATA

_NEGATION = "not"
_LONGEST_PHRASE = 3  # words
_NOON = 12


@dataclass
class Facts:
    names: set[str] = field(default_factory=set)
    """Weekdays, months and words such as `tomorrow`, in English."""
    days: set[tuple[float, str]] = field(default_factory=set)
    """A day that stands right next to its month."""
    numbers: set[float] = field(default_factory=set)
    times: set[tuple[float, float]] = field(default_factory=set)
    """Clock times that have minutes. A full hour is only a number."""
    negations: int = 0
    optional_negations: int = 0
    """Words that a translation may render with a negation: "egal", "doesn't matter"."""
    pairs: set[tuple[float, float]] = field(default_factory=set)
    """Two numbers in a row, which may be a clock time: "sechs fünfundvierzig"."""
    implied: set[float] = field(default_factory=set)
    """Numbers that a translation may or may not name: the two of "beide"."""

    def add_time(self, hour: float, minute: float) -> None:
        if minute:
            self.times.add((hour, minute))
        else:
            self.numbers.add(hour)


@cache
def _table(name: str) -> dict[str, str]:
    pairs = (item.partition("=") for item in read_sections(DATA / "guard.txt")[name])
    return {word.replace("_", " "): value for word, _, value in pairs}


@cache
def months() -> list[str]:
    return [name.lower() for name in english.listed("months")]


def _phrases(words: Sequence[str], table: dict[str, str]) -> Iterator[str]:
    place = 0
    while place < len(words):
        sizes = range(_LONGEST_PHRASE, 0, -1)
        size = next((n for n in sizes if " ".join(words[place : place + n]) in table), 1)
        yield table.get(" ".join(words[place : place + size]), "")
        place += size


def _listed(words: Sequence[str], table: str) -> Facts:
    found = list(_phrases(words, _table(table)))
    return Facts(names=set(found) - {"", _NEGATION}, negations=found.count(_NEGATION))


@cache
def _number_part() -> re.Pattern[str]:
    return re.compile("|".join(sorted(_table("de number parts"), key=len, reverse=True)))


@lru_cache(maxsize=4096)
def _cardinal(word: str) -> float | None:
    if re.fullmatch(r"[0-9]{1,3}(\.[0-9]{3})+|[0-9]+(,[0-9]+)?", word):
        return float(word.replace(".", "").replace(",", "."))
    parts = _number_part().findall(word)
    values = [float(_table("de number parts")[part]) for part in parts]
    if "".join(parts) != word or not any(values):
        return None
    total = 0.0
    for value in values:
        factor = total % (value * 10) if value >= 100 else 0
        total += (factor or 1) * value - factor
    return total


@lru_cache(maxsize=4096)
def _ordinal(word: str) -> float | None:
    if re.fullmatch(r"[0-9]+\.", word):
        return float(word[:-1])
    if (found := re.fullmatch(r"(.+t)e[mnrs]?", word)) is None:
        return None
    if irregular := _table("de irregular ordinals").get(found[1]):
        return float(irregular)
    return _cardinal(found[1][:-1]) or _cardinal(found[1].removesuffix("st"))


@lru_cache(maxsize=4096)
def _value(word: str) -> float | None:
    """The number in a word of any kind: zwei, zweite, zweitägig."""
    stem = re.sub("|".join(f"{end}.*" for end in _table("de counted")), "", word)
    return _cardinal(word) or _ordinal(word) or _cardinal(stem)


def _continues(before: float, value: float) -> bool:
    added = any(before % unit == 0 and value < unit for unit in (100, 1000))
    return added or (before < 20 and value in (100, 1000))


def _whole_numbers(words: Sequence[str]) -> list[str]:
    """`zwei hundert fünfzig` as one word, and `18:30` as `18 uhr 30`."""
    merged: list[str] = []
    clock = _table("de clock")
    for word in words:
        before = _cardinal(merged[-1]) if merged and merged[-1].isalpha() else None
        value = _cardinal(word) if word.isalpha() else None
        if time := re.fullmatch(r"([0-9]{1,2})[:.]([0-9]{2})", word):
            merged += [time[1], *clock, time[2]]
        elif word in clock and merged[-2:-1] == [word] and merged[-1].isdecimal():
            continue  # "18:30 Uhr"
        elif before and value and _continues(before, value):
            merged[-1] += word
        else:
            merged.append(word)
    return merged


def _minutes_from_hour(words: Sequence[str]) -> tuple[float, float] | None:
    """`zehn nach acht`, `fünf vor halb drei`."""
    minute, direction, third, fourth = [*words, "", "", ""][:4]
    shift = float(_table("de fractions").get(third, 0))
    minutes, hours = _cardinal(minute), _cardinal(fourth if shift else third)
    if not minutes or not hours or direction not in _table("de directions") or minutes >= 30 or hours > _NOON:
        return None
    hour, rest = divmod(hours * 60 + shift + float(_table("de directions")[direction]) * minutes, 60)
    return hour or _NOON, rest


def _add_german_numbers(facts: Facts, words: Sequence[str]) -> None:
    place, clock, fractions = 0, _table("de clock"), _table("de fractions")
    while place < len(words):
        word, (first, second, third) = words[place], [*words[place + 1 : place + 4], "", "", ""][:3]
        before = words[max(place - 2, 0) : place]
        shift = fractions.get(" ".join(before)) or fractions.get("".join(before[-1:]))
        if (value := _value(word)) is None:
            place += 1
            continue
        minute = _cardinal(second) if first in clock and third not in clock else None
        if (time := _minutes_from_hour(words[place : place + 4])) is not None:
            facts.add_time(*time)
            place += 3 if second in fractions else 2
        elif shift and value <= 2 * _NOON:
            hour, rest = divmod(value * 60 + float(shift), 60)
            facts.add_time(hour or _NOON, rest)
        elif minute is not None and minute < 60:
            facts.add_time(value, minute)
            place += 2
        else:
            facts.numbers.add(value)
            facts.pairs.add((value, _cardinal(first) or 0))
        place += 1


def german_facts(spoken: Sequence[str]) -> Facts:
    once = [word for word, _ in groupby(word.casefold() for word in spoken if not word.startswith("<"))]
    # A single letter is a word broken off, which may stand inside a number.
    words = [word for word in once if len(word) > 1 or not word.isalpha()]
    facts, names = _listed(words, "de facts"), _table("de facts")
    for stem, name in _table("de stems").items():
        if any(stem in word for word in words):
            facts.names.add(name or names[stem])
    for word, following in pairwise(words):
        if names.get(following) in months() and (day := _ordinal(word)):
            facts.days.add((day, names[following]))
    facts.implied = {float(value) for word, value in _table("de implied").items() if word in words}
    facts.optional_negations = sum(word in _table("de optional negations") for word in words)
    _add_german_numbers(facts, _whole_numbers(words))
    return facts


@cache
def _number_words() -> dict[str, float]:
    lists = (english.listed("small numbers"), english.listed("small ordinals"))
    words = {word: float(value) for listed in lists for value, word in enumerate(listed)}
    return words | {word: float(value) for word, value in _table("en multiples").items()}


def english_facts(text: str) -> Facts:
    text = re.sub(r"(?i)\bno(?=[,.?!]|$)|\bMay(?= I\b| we\b)", "", text)  # the answer, and the modal
    words = re.findall(r"[^\W\d_]+", re.sub(r"n['’]t\b", " not", text))
    facts = _listed([word.lower() for word in words], "en facts")
    facts.names |= {
        word.lower().removesuffix("s") for word in words if word.removesuffix("s") in _table("en names")
    }
    for day, month in re.findall(r"([0-9]+)(?:st|nd|rd|th)? (?:of )?([A-Z]\w+)", text):
        facts.days.add((float(day), month.lower()))
    for month, day in re.findall(r"([A-Z]\w+) ([0-9]+)", text):
        facts.days.add((float(day), month.lower()))
    for hour, minute, late in re.findall(r"([0-9]+(?:\.[0-9]+)?)(?::([0-9]+))?( ?p\.?m\b)?", text):
        facts.add_time(float(hour) + (_NOON if late else 0), float(minute or 0))
    for word, half in re.findall(r"([a-z]+)([ -]and[ -]a[ -]half)?", text.lower()):
        if word in _number_words():
            facts.numbers.add(_number_words()[word] + (0.5 if half else 0))
    return facts
