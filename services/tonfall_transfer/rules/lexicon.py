"""The bilingual lexicon: each German word's sorts, and its English where no rule says otherwise."""

from dataclasses import dataclass
from functools import cache

from tonfall.turn import TonfallError
from tonfall_transfer.data import DATA, statements


@dataclass(frozen=True)
class Entry:
    category: str
    english: str
    sorts: frozenset[str]
    features: dict[str, str]


@cache
def entries() -> dict[tuple[str, str], Entry]:
    found: dict[tuple[str, str], Entry] = {}
    for path in sorted(DATA.glob("*.lexicon")):
        for text, place in statements(path):
            header, _, items = text.partition(":")
            category, *marks = header.split()
            sorts = frozenset(mark for mark in marks if "=" not in mark)
            features = dict(mark.split("=") for mark in marks if "=" in mark)
            for item in items.split():
                german, equals, english = item.replace("_", " ").partition("=")
                for lemma in german.split("|"):
                    if (key := (category, lemma.casefold())) in found:
                        raise TonfallError("bad_setup", f"{place}: {lemma} is listed twice; keep one")
                    found[key] = Entry(category, english if equals else lemma, sorts, features)
    return found
