"""Number words, built from the parts in lang/*/numbers.txt."""

from collections.abc import Iterator
from pathlib import Path

from tonfall.stage import read_sections

ORDINAL = "º"
"""Marks an ordinal that was spelled out. A written one has a full stop, which may also end a sentence."""


def read_numbers(path: Path) -> dict[str, str]:
    """From a number's words, without spaces or hyphens, to its digits."""
    lists = read_sections(path)
    (pattern,) = lists["compound"]

    def forms(name: str, first: int, step: int = 1) -> Iterator[tuple[str, int]]:
        for place, item in enumerate(lists[name]):
            yield from ((form, first + step * place) for form in item.split("/"))

    def compounds(tens: str, units: str) -> dict[str, int]:
        return {
            pattern.format(ten=ten, unit=unit): large + small
            for ten, large in forms(tens, 20, 10)
            for unit, small in forms(units, 1)
        }

    cardinals = dict([*forms("cardinals", 0), *forms("tens", 20, 10)]) | compounds("tens", "units")
    ordinals = dict([*forms("ordinals", 1), *forms("ordinal tens", 20, 10)])
    ordinals |= compounds("tens in ordinals", "units in ordinals")
    numbers = {form: str(value) for form, value in cardinals.items()}
    for ending in lists.get("ordinal endings", [""]):
        numbers |= {form + ending: f"{value}{ORDINAL}" for form, value in ordinals.items()}
    for century, base in forms("centuries", 1900, 100):
        numbers[century] = str(base)
        numbers |= {century + form: str(base + value) for form, value in cardinals.items()}
    for century, base in forms("short centuries", 1900, 100):
        numbers |= {century + form: str(base + value) for form, value in cardinals.items() if value >= 10}
    return numbers
