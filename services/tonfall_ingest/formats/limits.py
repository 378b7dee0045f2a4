"""The limits that hold for every format. What can be counted in the text is refused before it is read."""

import re
from collections.abc import Iterator
from itertools import islice

from tonfall.turn import TonfallError
from tonfall_ingest.lattice import MOST_UTTERANCES, Lattice, Source

MOST_JSON_OBJECTS = 2_000_000
"""Objects and lists in a file. Python takes about 200 bytes for each, even if it is empty."""
MOST_JSON_VALUES = 16_000_000
LONGEST_WORD = 1_000
"""Characters, which is room for a URL. It holds for the names of utterances, speakers and tiers too."""

# By the reader's name: how the line begins that each utterance has once.
_OPENINGS = {
    "slf": r"J=0\s",
    "kaldi": r"(?!\d+\s)[^#\s]\S*+[ \t]*+$|\n\d",
    "mesh": r"align[ \t]++0\s",
    "sausage": r"\S",
    "mlf": r'"',
}
_NAMED_IN_EACH_ROW = ("ctm", "stm")


def check_text(source: Source, reader: str) -> None:
    text = source.text
    if reader == "json":
        for count, most, what in (
            (text.count("{") + text.count("["), MOST_JSON_OBJECTS, "objects and lists"),
            (text.count(","), MOST_JSON_VALUES, "values"),
        ):
            if count > most:
                raise TonfallError("too_large", f"{source.name} has more than {most:,} JSON {what}; split it")
    elif text.count("\n") < MOST_UTTERANCES:
        return  # an utterance takes a line at least
    elif reader in _OPENINGS:
        openings = re.finditer(rf"^[ \t]*+(?:{_OPENINGS[reader]})", text, re.M)
        source.check_utterances(sum(1 for _ in islice(openings, MOST_UTTERANCES + 1)))
    elif reader in _NAMED_IN_EACH_ROW:
        names = set()
        for row in re.finditer(r"^[ \t]*+([^\s#;]\S*+)", text, re.M):
            names.add(row[1])
            source.check_utterances(len(names))


def check_lattices(lattices: list[Lattice], source: Source) -> None:
    """A word or a name is copied to many edges and turns, so a long one would fill memory and the queue."""
    source.check_utterances(len(lattices))
    for lattice in lattices:
        for what, text, line in _long_texts(lattice):
            reason = f"{what} has {len(text):,} characters, and the limit is {LONGEST_WORD:,}: {text[:20]!r}…"
            raise TonfallError("too_large", source.fault(reason, line).message)


def _long_texts(lattice: Lattice) -> Iterator[tuple[str, str, int | None]]:
    names = {"an utterance": lattice.name, "a speaker": lattice.speaker, "a tier": lattice.tier}
    for what, name in (names | {"a language": lattice.language}).items():
        if name and len(name) > LONGEST_WORD:
            yield f"the name of {what}", name, None
    for arc in lattice.arcs:
        if len(arc.word) > LONGEST_WORD:
            yield "a word", arc.word, arc.line
        for name in ("normal", "mark") if arc.fields else ():
            if len(text := (arc.fields or {}).get(name) or "") > LONGEST_WORD:
                yield "a word with its marks", text, arc.line
