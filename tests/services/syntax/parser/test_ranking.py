"""The best n trees, and prediction."""

import pytest

from builders import scored_turn
from forests import forest, grammar_of
from tonfall.stage import Attachments
from tonfall_syntax import stage
from tonfall_syntax.grammar.language import load_language
from tonfall_syntax.lattice.subgraphs import split_graph
from tonfall_syntax.lattice.tokens import Lattice
from tonfall_syntax.parser.chart import Chart
from tonfall_syntax.parser.forest import count_trees
from tonfall_syntax.parser.ranking import Ranking
from tonfall_syntax.robust.search import first_pass
from tonfall_syntax.settings import Settings
from tonfall_syntax.stage import parse_turn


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
