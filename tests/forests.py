"""Small grammars, and their packed forests."""

from tonfall_syntax.grammar.automaton import Grammar, make_rule
from tonfall_syntax.grammar.notation import read_grammar, terminal
from tonfall_syntax.parser.chart import Arc, Chart


def grammar_of(tmp_path, text, costs=()):
    path = tmp_path / "grammar.cfg"
    path.write_text(text)
    start, productions = read_grammar(path)
    grammar = Grammar(start, map(make_rule, productions))
    for rule, cost in zip(grammar.rules, costs, strict=False):
        rule.cost = cost
    return grammar


def forest(grammar, words):
    arcs = [Arc(place, place + 1, grammar.symbol(terminal(word))) for place, word in enumerate(words)]
    chart = Chart(grammar, arcs, len(words) + 1)
    chart.run()
    return next(item for item in chart.roots(0) if item.end == len(words))
