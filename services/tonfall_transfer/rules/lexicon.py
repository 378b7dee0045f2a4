"""The bilingual lexicon: each German word's sorts, and its English where no rule says otherwise."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from tonfall.turn import TonfallError

DATA = Path(__file__).parents[1] / "pairs" / "de-en"


@dataclass(frozen=True)
class Entry:
    category: str
    english: str
    sorts: frozenset[str]
    features: dict[str, str]


def statements(path: Path) -> Iterator[tuple[str, str]]:
    """The statements of a data file, each with its place. Indented lines go on; `#` starts a comment."""
    text, place = "", ""
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
        if content := line.partition("#")[0].strip():
            if line[0].isspace():
                text += " " + content
                continue
            if text:
                yield text, place
            text, place = content, f"{path.name}, line {number}"
    if text:
        yield text, place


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
