"""The best n trees, prediction, and the learning of rule probabilities."""

import json
import math

import pytest

from builders import scored_turn
from tonfall.stage import Attachments
from tonfall.turn import TonfallError
from tonfall_syntax import stage
from tonfall_syntax.grammar.automaton import Grammar, make_rule
from tonfall_syntax.grammar.language import load_language
from tonfall_syntax.grammar.notation import read_grammar, terminal
from tonfall_syntax.grammar.probabilities import RuleCount, read_counts, rule_text, set_surprisals
from tonfall_syntax.lattice.ngram import Ngram, ngram_name
from tonfall_syntax.lattice.subgraphs import split_graph
from tonfall_syntax.lattice.tokens import Lattice
from tonfall_syntax.parser.chart import Arc, Chart
from tonfall_syntax.parser.forest import bottom_up, count_trees
from tonfall_syntax.parser.ranking import Ranking
from tonfall_syntax.robust.search import first_pass
from tonfall_syntax.settings import Settings
from tonfall_syntax.stage import parse_turn
from tonfall_syntax.training import estimate, expected_counts, train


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


def brackets(derivation):
    return tuple(map(brackets, derivation.daughters))


def test_trees_come_once_each_in_the_order_that_brute_force_gives(tmp_path):
    def costs(size):
        if size == 1:
            return [0.0]
        pairs = [1 + a + b for n in range(1, size) for a in costs(n) for b in costs(size - n)]
        return pairs + ([2.7 + a for a in costs(size - 2)] if size > 2 else [])

    grammar = grammar_of(tmp_path, "S -> S S | 'a' S 'a' | 'a'", [1.0, 2.7])
    trees = list(Ranking().trees(forest(grammar, "aaaaaa")))
    assert [cost for cost, _ in trees] == pytest.approx(sorted(costs(6)))
    assert len({brackets(tree) for _, tree in trees}) == len(trees)


def test_ranking_does_not_go_round_a_cycle(tmp_path):
    grammar = grammar_of(tmp_path, "S -> A\nA -> S | 'a'")
    assert len(list(Ranking().trees(forest(grammar, "a")))) == 1


def test_expected_counts_are_the_shares_of_the_trees(tmp_path):
    grammar = grammar_of(tmp_path, "S -> A A\nA -> B | C\nB -> 'a'\nC -> 'a'")
    factors = dict(zip(grammar.rules, [0.5, 3.0, 1.0, 1.0, 1.0], strict=True))
    counts = expected_counts(list(bottom_up([forest(grammar, "aa")])), factors)
    assert [counts[rule] for rule in grammar.rules] == pytest.approx([1, 1.5, 0.5, 1.5, 0.5])


@pytest.mark.parametrize(("evidence", "expected"), [("b", "B"), ("c", "C")])
def test_unambiguous_text_decides_an_ambiguous_sentence(tmp_path, evidence, expected):
    grammar = grammar_of(tmp_path, "S -> B | C\nB -> 'a' | 'b'\nC -> 'a' | 'c'")
    estimate([forest(grammar, word) for word in evidence * 20 + "a" * 5], grammar.rules, 1.0)
    assert Ranking(learnt=1.0).best(forest(grammar, "a")).daughters[0].category.name == expected


def test_a_rule_without_counts_costs_nothing_more(tmp_path):
    grammar = grammar_of(tmp_path, "S -> 'a' | 'b'")
    set_surprisals(grammar.rules, {"S -> 'a": RuleCount(used=2, possible=17)})
    assert [rule.surprisal for rule in grammar.rules] == pytest.approx([math.log(20 / 5), 0])


def test_training_writes_counts_for_the_rules_of_its_text(tmp_path):
    records = {
        "de": {"words": ["ja", "wir", "fahren", "<äh>"], "boundary": [1, 0, 1, 1]},
        "en": {"words": ["we", "go"], "well_formed": True},
    }
    for code, record in records.items():
        (tmp_path / f"{code}-verbmobil").mkdir()
        (tmp_path / f"{code}-verbmobil/train.jsonl").write_text(json.dumps(record))
    train(tmp_path, tmp_path / "models")
    counts = read_counts(tmp_path / "models/de.counts")
    assert counts["Unit -> _Body[open=-] PSCB[asks=-,end=+]"] == RuleCount(used=1, possible=1)
    assert counts.keys() <= set(map(rule_text, load_language("de").grammar.rules))
    assert read_counts(tmp_path / "models/en.counts")
    assert all(Ngram(tmp_path / "models" / ngram_name(code)) for code in records)


def test_a_mistake_in_the_counts_is_placed(tmp_path):
    (tmp_path / "de.counts").write_text("# a comment\n1.0\t2\tS -> A\nmany\t2\tS -> B\n")
    with pytest.raises(TonfallError, match="line 3"):
        read_counts(tmp_path / "de.counts")


def test_counts_of_a_later_format_are_refused(tmp_path):
    (path := tmp_path / "de.counts").write_text("# Format 2\n")
    with pytest.raises(TonfallError, match="upgrade Tonfall"):
        read_counts(path)


def test_both_attachments_of_a_phrase_are_among_the_best_trees():
    (clause,) = parse_turn(scored_turn("wir buchen das Hotel am Bahnhof."), Settings()).clauses
    trees = [clause.parse.tree, *(other.tree for other in clause.parse.alternatives)]
    objects = [part.span for tree in trees for part in tree.children[0].children if part.function == "object"]
    assert {(2, 4), (2, 6)} <= set(objects)
    costs = [other.cost for other in clause.parse.alternatives]
    assert costs == sorted(costs)


@pytest.mark.parametrize("trees", [1, 2, 5, 12])
def test_a_clause_gets_as_many_trees_as_asked_for(trees):
    turn = scored_turn("wir buchen das Hotel am Bahnhof mit der Sauna für den Chef.")
    turn.options.trees = trees
    assert len(stage.process(turn, Attachments()).clauses[0].parse.alternatives) == trees - 1


@pytest.mark.parametrize(
    ("notation", "code"),
    [
        ("ja ich glaube, dass der Termin den Sie wollen am Montag um zehn Uhr passt.", "de"),
        ("well what do you think we should do on Monday the fifth if you are free?", "en"),
    ],
)
def test_prediction_saves_steps_and_loses_no_reading(notation, code):
    language, settings = load_language(code), Settings()
    lattice = Lattice(
        next(split_graph(scored_turn(notation, code).graph, code, settings)), language, settings
    )
    charts = first_pass(lattice, language), Chart(language.grammar, lattice.arcs, len(lattice.before))
    for chart in charts:
        chart.run()
    predicted, plain = ({item.end: count_trees([item]) for item in chart.roots(0)} for chart in charts)
    assert predicted == plain
    assert lattice.end in plain
    assert charts[0].steps < charts[1].steps
