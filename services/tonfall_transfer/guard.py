"""The guard: a translation must have its source's days, months, numbers, negations and mood.

It reads the two texts for itself, so that it catches the faults of the grammar and of every engine alike.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import groupby

from tonfall._data import read_sections
from tonfall_transfer import english
from tonfall_transfer.lexicon import DATA

_NEGATION = "not"
_LONGEST_PHRASE = 3
_HALF_DAY = 12


@dataclass(frozen=True)
class Facts:
    dates: tuple[str, ...]
    numbers: tuple[float, ...]
    """Without 0 and 1: "ein" is also the article, and "one" a pronoun."""
    negations: int


@cache
def _table(name: str) -> dict[str, str]:
    pairs = (item.partition("=") for item in read_sections(DATA / "guard.txt")[name])
    return {word.replace("_", " "): value for word, _, value in pairs}


def _facts(found: Sequence[str], numbers: Sequence[float]) -> Facts:
    dates = sorted(set(found) - {"", _NEGATION})
    return Facts(tuple(dates), tuple(sorted(set(numbers) - {0, 1})), found.count(_NEGATION))


def _phrases(words: Sequence[str], table: dict[str, str]) -> Iterator[str]:
    place = 0
    while place < len(words):
        sizes = range(_LONGEST_PHRASE, 0, -1)
        size = next((n for n in sizes if " ".join(words[place : place + n]) in table), 1)
        yield table.get(" ".join(words[place : place + size]), "")
        place += size


@cache
def _number_part() -> re.Pattern[str]:
    return re.compile("|".join(sorted(_table("de number parts"), key=len, reverse=True)))


def _cardinal(word: str) -> float | None:
    parts = _number_part().findall(word)
    if not parts or "".join(parts) != word or word == "und":
        return None
    total = 0.0
    for value in (float(_table("de number parts")[part]) for part in parts):
        total = (
            total - total % (value * 10) + (total % (value * 10) or 1) * value
            if value >= 100
            else total + value
        )
    return total


def _german_number(word: str) -> float | None:
    if stem := re.fullmatch(r"(.+t)e[mnrs]?", word):
        irregular = _table("de irregular ordinals").get(stem[1])
        return (
            float(irregular)
            if irregular
            else _cardinal(re.sub(r"s?t$", "", stem[1])) or _cardinal(stem[1][:-1])
        )
    return _cardinal(re.sub(r"(tägig|stündig|wöchig)\w*$|mal$", "", word))


def _digits(word: str) -> list[float]:
    """`18:30` is two numbers, `1.200` one, and `2,5` one."""
    word = re.sub(r"(?<=[0-9])\.(?=[0-9]{3}\b)", "", word)
    return [float(number.replace(",", ".")) for number in re.findall(r"[0-9]+(?:,[0-9]+)?", word)]


def _german_numbers(words: Sequence[str]) -> list[float]:
    numbers: list[float] = []
    open_ended = False  # "zweihundert" may go on with "fünfzig"
    for place, word in enumerate(words):
        value = float(word) if word.isdecimal() else _german_number(word)
        fractions = _table("de fractions")
        shift = fractions.get(" ".join(words[max(place - 2, 0) : place]))
        shift = shift or fractions.get(words[place - 1] if place else "")
        if value is None:
            numbers += _digits(word)
        elif shift and value <= 2 * _HALF_DAY:
            hour, minute = divmod(value * 60 + float(shift), 60)
            numbers += [hour or _HALF_DAY, minute]
        elif open_ended and value < (100 if numbers[-1] % 1000 else 1000):
            numbers[-1] += value
        elif (
            word in ("hundert", "tausend")
            and place
            and (factor := _cardinal(words[place - 1]))
            and factor < 20
        ):
            numbers[-1] *= value
        else:
            numbers.append(value)
        open_ended = (
            value is not None and not word.isdecimal() and numbers[-1] >= 100 and not numbers[-1] % 100
        )
    return numbers


def german_facts(spoken: Sequence[str]) -> Facts:
    words = [word for word, _ in groupby(word.casefold() for word in spoken if not word.startswith("<"))]
    found = list(_phrases(words, _table("de facts")))
    found += [_table("de facts")[stem] for stem in _table("de stems") for w in words if w.startswith(stem)]
    return _facts(found, _german_numbers(words))


def english_facts(text: str) -> Facts:
    text = re.sub(r"(?i)\bno(?=[,.?!]|$)", "", text)  # the answer, not the determiner
    words = re.findall(r"[^\W\d_]+", re.sub(r"n['’]t\b", " not", text))
    found = list(_phrases([word.lower() for word in words], _table("en facts")))
    names = _table("en names")
    text = re.sub(r"\bMay (?=I\b|we\b)", "", text)
    found += [name.lower() for name in names if re.search(rf"\b{name}s?\b", text)]
    numbers: list[float] = []
    for hour, minute, late in re.findall(r"([0-9]+(?:\.[0-9]+)?)(?::([0-9]+))?( ?p\.?m\b)?", text):
        numbers += [float(hour) + (_HALF_DAY if late else 0), float(minute or 0)]
    for name in ("small numbers", "small ordinals"):
        for value, word in enumerate(english.listed(name)):
            for half in (
                re.findall(rf"(?i)\b{word}\b([ -]and[ -]a[ -]half)?", text) if word in text.lower() else ()
            ):
                numbers.append(value + (0.5 if half else 0))
    numbers += [float(value) for word, value in _table("en multiples").items() if word in words]
    return _facts(found, numbers)


def objection(spoken: Sequence[str], text: str, *, question: bool | None) -> str | None:
    """What the translation gets wrong: `dates`, `numbers`, `negation` or `mood`. None if it may pass."""
    source, target = german_facts(spoken), english_facts(text)
    months = [name.lower() for name in english.listed("months")]
    # A month may have been spoken as a number: "am vierzehnten fünften".
    numeric = {name for name in set(target.dates) - set(source.dates) if name in months}
    numeric = {name for name in numeric if months.index(name) + 1 in (1, *source.numbers)}
    counted = {float(months.index(name) + 1) for name in numeric} - {1}
    if set(source.dates) != set(target.dates) - numeric or (numeric and not target.numbers):
        return "dates"
    if set(source.numbers) != set(target.numbers) | counted:
        return "numbers"
    if source.negations != target.negations:
        return "negation"
    if question is not None and question != text.endswith("?"):
        return "mood"
    return None
