"""The keywords by which speakers accept, refuse and choose. lang/de/keywords.txt gives the notation."""

import re
from collections.abc import Iterable, Sequence
from functools import cache

from tonfall.stage import is_spoken_word, read_sections
from tonfall.turn import Word
from tonfall_dialogue.lang import language_file

TIME = "@"


@cache
def load_keywords(language: str) -> dict[str, re.Pattern[str]]:
    sections = read_sections(language_file(language, "keywords.txt"))
    return {
        name: re.compile(
            rf"(?<![^ ])(?:{'|'.join(items)})(?![^ ])".replace("~", "(?: [^ ]+){0,4}? ").replace("_", " ")
        )
        for name, items in sections.items()
    }


def forms_of(words: Sequence[Word], times: Iterable[tuple[int, int]]) -> list[str]:
    """Each word as the keywords match it. A hesitation is empty, as are a time's words after its first."""
    forms = [
        word.normal.casefold().replace("’", "'") if is_spoken_word(word.normal) else "" for word in words
    ]
    for first, end in times:
        forms[first:end] = [TIME] + [""] * (end - first - 1)
    return forms


def joined(forms: Iterable[str]) -> str:
    return " ".join(filter(None, forms))
