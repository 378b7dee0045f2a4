"""The bilingual lexicon: each German word's sorts, and its English where no rule says otherwise."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from tonfall._errors import TonfallError
from tonfall._text import capitalise
from tonfall_transfer.nodes import Node

DATA = Path(__file__).parent / "data"
_CATEGORIES = {
    "event": ("verb",),
    "noun": ("noun", "name"),
    "name": ("name", "noun"),
    "property": ("adjective", "adverb"),
    "adverb": ("adverb", "adjective"),
    "degree": ("degree", "adverb"),
    "discourse": ("discourse",),
    "group": ("connective",),
}
_SHORTEST_PART = 3  # letters in either half of a compound
_JOINTS = ("", "s", "n", "en", "es")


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


def _compound(word: str) -> Entry | None:
    """`Hotelbuchung` is a `hotel booking`, and has the sorts of a booking."""
    for cut in range(_SHORTEST_PART, len(word) - _SHORTEST_PART + 1):
        head = entries().get(("noun", word[cut:]))
        if head is None or head.sorts & {"simple", "naming"}:
            continue
        start = word[:cut].rstrip("-")
        for stem in (start.removesuffix(joint) for joint in _JOINTS):
            first = entries().get(("noun", stem)) or entries().get(("name", stem))
            if first is not None and "simple" not in first.sorts:
                order = "{1} of {0}" if "month" in first.sorts else "{0} {1}"
                return Entry("noun", order.format(first.english, head.english), head.sorts, head.features)
    return None


@cache
def _name_endings() -> list[tuple[str, Entry]]:
    return [(word, entry) for (category, word), entry in entries().items() if category == "ending"]


def look_up(node: Node) -> Entry | None:
    categories = _CATEGORIES.get(node.kind, (node.kind,))
    titled = node.role == "name" and node.parent is not None and "title" in node.parent.features.values()
    if titled or "proper" in node.features:
        categories = ("name",)  # Frau Berg is no mountain
    elif node.is_adverbial() and "degree" not in node.features:
        categories = ("adverb", "adjective")
    # The spoken form stands in where the morphology got a lemma wrong.
    for form in (node.source, node.spoken.casefold()):
        for category in categories:
            if entry := entries().get((category, form)):
                return entry
    if node.kind == "noun" and node.role != "name" and (entry := _compound(node.source)):
        return entry
    # "Fora-Hotel" and "Gildenhof" are names, though they end in a noun.
    for ending, entry in _name_endings() if node.kind in ("noun", "name") else ():
        if node.source.endswith(ending):
            return Entry("name", capitalise(node.spoken), entry.sorts, entry.features)
    return None


def assign_sorts(node: Node) -> None:
    """Give a German node and all below it their sorts. A group has those of its first member."""
    for child in node.children:
        assign_sorts(child)
    entry = look_up(node)
    node.sorts = {node.kind, *(entry.sorts if entry else ())}
    if entry is not None:
        node.sorts.add("known")
        if node.kind == "name" and entry.category == "noun":
            node.kind = "noun"
            node.sorts ^= {"name", "noun"}
    if node.kind == "noun" and ("verb", node.spoken.casefold()) in entries():
        node.sorts.add("infinitive")
    if "sort" in node.features:
        node.sorts.add(node.features["sort"])
    if node.kind == "group" and (members := node.members()):
        node.sorts |= members[0].sorts
        if any(member.role != "conjunct" or "adverbial" in member.sorts for member in members):
            node.sorts = {"group", "adverbial"} | (node.sorts & {"time"})
    if node.sorts & {"date", "clock"}:
        node.sorts.add("time")
