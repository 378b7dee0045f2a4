"""Counts the parses of sentences under a user's own grammar."""

import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path

from tonfall_syntax.grammar.automaton import Grammar, make_rule
from tonfall_syntax.grammar.notation import read_grammar, terminal
from tonfall_syntax.parser.chart import Arc, Chart, parser_lock
from tonfall_syntax.parser.forest import count_trees


def count_parses(grammar: Path, sentences: Iterable[str]) -> Iterator[int]:
    """One number for each sentence. Words split at white space; a word that the grammar lacks gives 0.

    A bad grammar raises `TonfallError` at once, before any sentence is read.
    """
    start, productions = read_grammar(grammar)
    compiled = Grammar(start, map(make_rule, productions))
    return (_count(compiled, unicodedata.normalize("NFC", sentence).split()) for sentence in sentences)


@parser_lock()
def _count(grammar: Grammar, words: list[str]) -> int:
    if not grammar.daughters.issuperset(map(terminal, words)):
        return 0
    arcs = [Arc(place, place + 1, grammar.symbol(terminal(word))) for place, word in enumerate(words)]
    chart = Chart(grammar, arcs, len(words) + 1)
    chart.run()
    return count_trees([item for item in chart.roots(0) if item.end == len(words)])
