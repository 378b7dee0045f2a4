"""The values of German number words, ordinals and clock times."""

import re
from functools import cache

from tonfall_semantics.lexicon import table


@cache
def _morpheme() -> re.Pattern[str]:
    return re.compile("|".join(sorted(table("numbers"), key=len, reverse=True)))


def cardinal(word: str) -> float | None:
    """`zweihundertfünfundvierzig` is 245. None if the word is no number."""
    word = word.casefold()
    if re.fullmatch(r"[0-9]{1,3}(\.[0-9]{3}){1,3}|[0-9]{1,12}(,[0-9]{1,6})?", word):
        return float(word.replace(".", "").replace(",", "."))
    parts = _morpheme().findall(word)
    if not parts or "".join(parts) != word:
        return None
    thousands = rest = 0.0
    for value in (table("numbers")[part] for part in parts):
        if value == 1000:
            thousands, rest = (rest or 1) * value, 0
        elif value == 100:
            rest = (rest or 1) * value
        else:
            rest += value
    return thousands + rest


def ordinal(stem: str) -> float | None:
    """From the stem that the grammar gives: `vierzehnt`, `zwanzigst`, `14`."""
    stem = stem.casefold().rstrip(".")
    return table("irregular ordinals").get(stem) or cardinal(re.sub(r"s?t$", "", stem)) or cardinal(stem[:-1])


def written(value: float) -> str:
    return f"{value:.6f}".rstrip("0").rstrip(".")


def clock(hour: str, minute: str = "", fraction: str = "", direction: str = "") -> tuple[int, int] | None:
    """Hour and minute from their words. In "fünf vor halb drei", `direction` is `vor`."""
    if digits := re.fullmatch(r"([0-9]{1,2})[:.]([0-9]{2})", hour):
        hour, minute = digits.groups()
    if direction and not minute:  # "Viertel vor"
        fraction, direction = f"{fraction}_{direction}", ""
    hours, minutes = cardinal(hour), cardinal(minute) if minute else 0
    shift = table("fractions").get(fraction.casefold()) if fraction else 0
    sign = table("directions").get(direction) if direction else 1
    if hours is None or minutes is None or shift is None or sign is None:
        return None
    if hours % 1 or hours > 24 or minutes > 59:
        return None
    whole, rest = divmod(int(hours * 60 + shift + sign * minutes), 60)
    # "halb eins" is half past twelve, by day as by night.
    return (12 if whole < hours and whole <= 0 else whole), rest
