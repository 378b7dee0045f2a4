"""Carrying the German speaker's accents and boundaries over to places in the English text."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from tonfall.turn import Word
from tonfall_transfer.engines.deep import Chunk
from tonfall_transfer.generation import english, generator
from tonfall_transfer.nodes import GAP, Node, UntranslatableError


def _pattern(node: Node) -> str:
    """The ways in which a translated word may stand in a text."""
    if not node.word or node.word == GAP or node.kind == "utterance":
        return ""
    if node.kind == "negation":
        return english.pattern("negation forms").pattern
    if node.kind in ("event", "modal"):
        return "|".join(map(re.escape, english.verb_forms(node.word.split()[0])))
    if node.word == english.function_word("indefinite"):
        return english.pattern("indefinite forms").pattern
    try:
        return re.escape(english.without_article(generator.head(node)))
    except UntranslatableError:
        return ""


def emphasis(text: str, trees: Iterable[Node]) -> list[tuple[int, int]]:
    """Where the text has the English of the accented words. Equal words are matched in spoken order."""
    nodes = sorted((node for tree in trees for node in tree.walk()), key=lambda node: node.span)
    stressed = {node.word for node in nodes if node.accented}
    alike = defaultdict(list)
    for node in nodes:
        if node.word in stressed and (pattern := _pattern(node)):
            alike[pattern].append(node.accented)
    places: list[tuple[int, int]] = []
    for pattern, accents in alike.items():
        found = [hit.span() for hit in re.finditer(rf"(?i)(?<![\w'])(?:{pattern})(?![\w'])", text)]
        if len(found) == len(accents):
            places += [place for place, accented in zip(found, accents, strict=True) if accented]
    return sorted(set(places))


def breaks(text: str, chunks: Sequence[Chunk], words: Sequence[Word]) -> list[tuple[int, int]]:
    """Where the text ends a chunk that the speaker closed with a boundary; and that chunk's last word."""
    found, end = [], 0
    for chunk in chunks:
        # The first letter may have become a capital.
        if chunk.text and (start := text.find(chunk.text[1:], end + 1)) >= 0:
            end, last = start + len(chunk.text) - 1, chunk.span[1] - 1
            end += text.startswith((",", ".", "?"), end)
            if end < len(text) and (words[last].boundary or 0) >= 0.5:
                found.append((end, last))
    return found
