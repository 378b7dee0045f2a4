"""The values of number words: cardinals, ordinals and years. Each language's words are in its numbers.txt."""

import re
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from pathlib import Path

from tonfall._lang.data import read_sections

_Parts = tuple[float, ...]
"""The values of a number's parts, as they are spoken."""
_JOINER = -1.0
_HALF = 0.5
_LONGEST_WORD = 100  # letters


def _any_of(forms: Iterable[str]) -> str:
    return "|".join(map(re.escape, sorted(forms, key=len, reverse=True)))


class NumberReader:
    """A number may be one word or several. Parts that make no number give None; they are never just added."""

    def __init__(self, path: Path) -> None:
        sections = read_sections(path)

        def listed(name: str) -> frozenset[str]:
            return frozenset(sections.get(name, ()))

        def table(name: str) -> dict[str, float]:
            pairs = (item.split("=") for item in sections.get(name, ()))
            return {word.replace("_", " "): float(value) for word, value in pairs}

        self._cardinals = table("cardinals") | dict.fromkeys(listed("joiner"), _JOINER)
        self._ordinals = table("ordinals")
        self._compound = sections["compound"]
        self._most_hundreds = int(sections["most hundreds"][0])
        self._centuries = frozenset(map(int, listed("centuries")))
        self._before_amounts, self._after_amounts = listed("before amounts"), listed("after amounts")
        self._before_years = listed("before years")
        self._before_years_or_times = listed("before years or clock times")
        self._part = re.compile(_any_of(self._cardinals))
        self._stem = re.compile(f"(.*?)({_any_of(self._ordinals)})")
        self._inflected = re.compile(f"{self._stem.pattern}(?:{_any_of(listed('ordinal endings'))})")
        self._thousands_mark, self._decimal_mark = sections["digit marks"]
        thousands, decimal = map(re.escape, sections["digit marks"])
        self._digits = re.compile(f"[0-9]{{1,3}}({thousands}[0-9]{{3}})+|[0-9]+({decimal}[0-9]+)?")
        self._split = lru_cache(maxsize=4096)(self._split_word)
        self.doubtful_alone = listed("doubtful alone")
        self.clock_fractions = table("clock fractions")
        """Minutes from the hour that follows."""
        self.clock_directions = table("clock directions")
        """1 for after the hour, and -1 for before it."""

    def cardinal(self, *words: str) -> float | None:
        """`zweihundert fünfundvierzig` is 245, and `1.200` is 1200."""
        if len(words) == 1 and self._digits.fullmatch(words[0]):
            return float(words[0].replace(self._thousands_mark, "").replace(self._decimal_mark, "."))
        return self._value(self._parts(words))

    def ordinal(self, *words: str, stem: bool = False) -> int | None:
        """`vierzehnten` and `14.` are 14. With `stem`, the word has no ending: `vierzehnt`, `14`."""
        *front, last = words
        if not front and re.fullmatch(r"[0-9]{1,12}\.?" if stem else r"[0-9]{1,12}\.", last):
            return int(last.rstrip("."))
        found = (self._stem if stem else self._inflected).fullmatch(last.casefold())
        if found is None or (parts := self._parts([*front, *filter(None, [found[1]])])) is None:
            return None
        value = self._value((*parts, self._ordinals[found[2]]))
        return None if value is None or value % 1 else int(value)

    def year(self, *words: str, before: str = "", after: str = "") -> int | None:
        """A year said as a pair: `neunzehnachtundneunzig`. The words beside it tell it from a price."""
        parts, before = self._parts(words), before.casefold()
        if not parts or parts[0] not in self._centuries or (rest := self._two_digits(parts[1:])) is None:
            return None
        if before in self._before_amounts or after.casefold() in self._after_amounts:
            return None
        expected = not self._before_years.isdisjoint(("*", before))
        if len(words) == 1 or expected or (rest >= 60 and before in self._before_years_or_times):
            return int(100 * parts[0] + rest)
        return None

    def is_numeral(self, word: str) -> bool:
        """Whether the word is made of the parts of numbers, with a value or, as `zweidrei`, without."""
        parts = self._split(word)
        return bool(parts and _JOINER not in (parts[0], parts[-1]))

    def may_continue(self, word: str) -> bool:
        """False if no number has this word before its last."""
        return self._split(word) is not None

    def _split_word(self, word: str) -> _Parts | None:
        word = word.casefold()
        found = self._part.findall(word[:_LONGEST_WORD])
        return tuple(self._cardinals[part] for part in found) if "".join(found) == word else None

    def _parts(self, words: Sequence[str]) -> _Parts | None:
        parts: _Parts = ()
        for word in words:
            if (own := self._split(word)) is None:
                return None
            parts += own
        return parts

    def _value(self, parts: _Parts | None, scale: int = 1000, *, inner: bool = False) -> float | None:
        """`scale` is the largest that may be among the parts. An `inner` number stays below ten times it."""
        if not parts:
            return None
        if scale < 100:
            return self._below_hundred(parts)
        if scale not in parts:
            return self._value(parts, scale // 10, inner=inner)
        place = parts.index(scale)
        factor = self._value(parts[:place], scale // 10, inner=True) if place else 1
        if not factor or (scale == 100 and factor >= 10 and (inner or not self._counts_hundreds(factor))):
            return None
        if not (rest := parts[place + 1 :]):
            return factor * scale
        rest = rest[1:] if rest[0] == _JOINER else rest
        added = self._value(rest, scale // 10, inner=True) or self._two_digits(rest)
        return factor * scale + added if added and not factor % 1 else None

    def _counts_hundreds(self, factor: float) -> bool:
        return factor <= self._most_hundreds and factor % 10 != 0

    def _below_hundred(self, parts: _Parts) -> float | None:
        if len(parts) < 2:
            return parts[0] if parts and 0 <= parts[0] < 100 else None
        if parts[-1] == _HALF:
            whole = self._below_hundred(parts[:-2] if parts[-2] == _JOINER else parts[:-1])
            return whole + _HALF if whole and not whole % 1 else None
        named = dict(zip(self._compound, parts, strict=False))
        if len(parts) != len(self._compound) or named.get("joiner", _JOINER) != _JOINER:
            return None
        ten, unit = named["ten"], named["unit"]
        return ten + unit if ten in range(20, 100, 10) and unit in range(1, 10) else None

    def _two_digits(self, parts: _Parts) -> float | None:
        """The end of a year: from `null eins` to 99."""
        if len(parts) == 2 and parts[0] == 0:
            return parts[1] if parts[1] in range(1, 10) else None
        value = self._below_hundred(parts)
        return value if value and value >= 10 and not value % 1 else None


@cache
def number_reader(language: str) -> NumberReader:
    return NumberReader(Path(__file__).parent / language / "numbers.txt")
