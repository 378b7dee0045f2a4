"""Giving the words of a graph the spellings of the request's `vocabulary`."""

import re
from collections import defaultdict
from collections.abc import Sequence

from tonfall._lang.morphology import word_classes
from tonfall.turn import Edge, Graph
from tonfall_ingest.language import languages

_COMMON = -8.0  # log probability, from which a word is about as frequent as "go" or "us"
_POSSESSIVE = re.compile(r"(.+?)(['’]s)?", re.S)


def is_common_word(term: str, language: str) -> bool:
    """Whether "Will" or "IT" is far more often meant as the plain word."""
    classes = word_classes(term.lower(), language) if language in languages() and " " not in term else ()
    return next(iter(classes), ("", _COMMON))[1] > _COMMON


def respell_terms(graph: Graph, terms: Sequence[str], language: str) -> None:
    """A term is found whatever its capitals, hyphens and dots. The graph is changed in place."""
    by_key: dict[str, list[Edge]] = defaultdict(list)
    leaving: dict[int, list[Edge]] = defaultdict(list)
    for edge in graph.edges:
        by_key[_key(edge.word)].append(edge)
        leaving[edge.source].append(edge)

    def after(node: int) -> list[Edge]:
        """The words that follow, at once or after a pause."""
        pauses = [edge.target for edge in leaving[node] if edge.kind != "word"]
        return [edge for start in {node, *pauses} for edge in leaving[start] if edge.kind == "word"]

    def runs(keys: list[str]) -> list[list[Edge]]:
        found = [[edge] for edge in by_key[keys[0]] if edge.kind == "word"]
        for key in keys[1:]:  # one way to each edge is enough
            ways = {e.id: [*run, e] for run in found for e in after(run[-1].target) if _key(e.word) == key}
            found = list(ways.values())
        return found

    for term in sorted(terms, key=lambda term: len(term.split())):  # the longer term has the last word
        words, exact = term.split(), is_common_word(term, language)
        for run in runs([_key(word) for word in words]):
            if not exact or run[0].word == term:
                for edge, word in zip(run, words, strict=True):
                    # The possessive ending is as it was heard, whether the term has one or not.
                    edge.normal, edge.term = _parts(word.rstrip(","))[0] + _parts(edge.word)[1], True


def _parts(word: str) -> tuple[str, str]:
    """The word, and its possessive ending."""
    match = _POSSESSIVE.fullmatch(word)
    return (match[1], match[2] or "") if match else ("", "")


def _key(word: str) -> str:
    return re.sub(r"[-.,!]", "", _parts(word.casefold().replace("’", "'"))[0])
