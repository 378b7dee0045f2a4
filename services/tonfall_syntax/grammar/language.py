"""A language's grammar and lexicon, loaded and joined."""

from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path

from tonfall.stage import find_model, is_spoken_word
from tonfall.turn import TonfallError
from tonfall_syntax.grammar.automaton import Category, Grammar, Rule, make_rule
from tonfall_syntax.grammar.features import NAME, Node
from tonfall_syntax.grammar.lexicon import Entry, Lexicon, fold
from tonfall_syntax.grammar.notation import Production, read_grammar, terminal
from tonfall_syntax.grammar.prediction import Predictor
from tonfall_syntax.grammar.probabilities import read_counts, set_surprisals
from tonfall_syntax.lang import language_file

BOUNDARY = "PSCB"
LETTER = "Letter"
DETERMINER = "Det"

Reading = tuple[Category, str, float]
"""A word's category, lemma and cost."""


class Language:
    def __init__(self, code: str) -> None:
        self._lexicon = Lexicon(find_model(language_file(code, f"{code}.lexicon")), code)
        start, productions = read_grammar(path := find_model(language_file(code, f"{code}.fcfg")))
        rules = [_annotated(production, path) for production in productions]
        self.grammar = Grammar(start, [*rules, *self._phrase_rules()])
        if BOUNDARY not in self.grammar.daughters or self.grammar.start.name.startswith("_"):
            message = (
                f"{path}: the start symbol must be no helper, and its rules must end in {BOUNDARY}[+end]"
            )
            raise TonfallError("bad_grammar", message)
        self.predictor = Predictor(self.grammar)
        self.comma = self._category(Entry(BOUNDARY, {"end": "-"}))
        self.stop = self._category(Entry(BOUNDARY, {"end": "+", "asks": "-"}))
        self.question = self._category(Entry(BOUNDARY, {"end": "+", "asks": "+"}))
        self.readings = lru_cache(maxsize=20_000)(self._readings)

    def _phrase_rules(self) -> Iterator[Rule]:
        for words, entry in self._lexicon.phrases():
            nodes = [_node(entry), *(_node(Entry(terminal(word), {})) for word in words)]
            rule = make_rule(Production(nodes, list(range(len(nodes)))))
            rule.cost, rule.lemma = entry.cost, entry.lemma
            yield rule

    def _category(self, entry: Entry) -> Category:
        return self.grammar.category(Production([_node(entry)], [0]))

    def is_unknown_word(self, word: str) -> bool:
        """Whether it stands for a word that was not made out, as `<unk>` does and `<äh>` does not."""
        return not is_spoken_word(word) and self._lexicon.lists(word)

    def is_word(self, word: str) -> bool:
        """Whether it has a reading other than as a spelled letter."""
        return any(category.name != LETTER for category, _, _ in self.readings(word)[0])

    def is_determiner(self, word: str) -> bool:
        return any(category.name == DETERMINER for category, _, _ in self.readings(word)[0])

    def _readings(self, word: str) -> list[list[Reading]]:
        """The readings of each part of a word. Only a word with a clitic has two parts."""
        parts = []
        for part in self._lexicon.split(word):
            readings = [
                (self._category(entry), entry.lemma, entry.cost) for entry in self._lexicon.entries(part)
            ]
            if (symbol := terminal(fold(part))) in self.grammar.daughters:
                readings.append((self.grammar.symbol(symbol), part.lower(), 0.0))
            parts.append(readings)
        return parts


@cache
def load_language(code: str) -> Language:
    language = Language(code)
    set_surprisals(language.grammar.rules, read_counts(find_model(language_file(code, f"{code}.counts"))))
    return language


def _node(entry: Entry) -> Node:
    return dict(sorted({NAME: entry.name, **entry.features}.items()))


def _annotated(production: Production, path: Path) -> Rule:
    """`cost` on the mother and `fn` on the daughters describe the rule, and take no part in unification."""
    rule = make_rule(production)
    mother, *daughters = (node or {} for node in rule.nodes[: len(rule.names)])
    if not (isinstance(cost := mother.pop("cost", "0"), str) and cost.isdecimal()):
        raise TonfallError(
            "bad_grammar", f"{path}: a rule of {rule.names[0]} has a cost that is no whole number"
        )
    rule.cost = int(cost) / 10
    rule.functions = tuple(str(daughter.pop("fn", "")) or None for daughter in daughters)
    return rule
