"""The stage: prosody guides the segmentation, and no turn fails."""

import gc
import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from builders import scored_edge, scored_turn, turn_of
from tonfall.stage import Attachments
from tonfall.turn import Edge, Mood, TonfallError, Turn, load_turn
from tonfall_syntax import stage
from tonfall_syntax.settings import Settings
from tonfall_syntax.stage import parse_turn


def run(turn):
    """Through JSON, which checks that the clauses cover the words."""
    return load_turn(stage.process(turn, Attachments()).model_dump_json())


def outline(turn):
    return [(*clause.span, clause.parse.status) for clause in turn.clauses]


def silence(number, source, target, posterior=1.0):
    return Edge(id=number, source=source, target=target, word="<sil>", kind="nonword", posterior=posterior)


def test_one_fall_gives_one_clause():
    turn = run(scored_turn("ja, zur Not geht's auch am Samstag."))
    assert (turn.text, outline(turn)) == ("Ja, zur Not geht's auch am Samstag.", [(0, 7, "full")])


def test_a_boundary_parts_the_same_words():
    turn = run(scored_turn("ja, zur Not. geht's auch am Samstag?"))
    assert turn.text == "Ja, zur Not. Geht's auch am Samstag?"
    assert outline(turn) == [(0, 3, "full"), (3, 7, "full")]


@pytest.mark.parametrize(
    ("notation", "ends"),
    [
        ("er kommt morgen.", [3]),
        ("er? kommt morgen.", [1, 3]),
        ("er kommt. morgen.", [2, 3]),
        ("er? kommt. morgen.", [1, 2, 3]),
    ],
)
def test_each_segmentation_of_the_paper_follows_from_its_scores(notation, ends):
    assert outline(run(scored_turn(notation))) == [
        (a, b, "full") for a, b in zip([0, *ends], ends, strict=False)
    ]


def test_the_grammar_finds_a_boundary_that_prosody_missed():
    turn = run(scored_turn("das passt mir nicht wann fahren wir?"))
    assert outline(turn) == [(0, 4, "full"), (4, 7, "full")]


@pytest.mark.parametrize(
    ("notation", "ends"),
    [
        ("ja? zur Not geht's? auch am Samstag?", [1, 4, 7]),
        ("ja. zur Not. geht's auch am Samstag?", [1, 3, 7]),
        ("ja zur Not. geht's auch? am Samstag.", [3, 5, 7]),
        ("ja. zur Not. geht's. auch. am Samstag.", [1, 3, 4, 5, 7]),
    ],
)
def test_each_punctuation_of_the_samstag_turn_follows_from_its_scores(notation, ends):
    assert outline(run(scored_turn(notation))) == [
        (a, b, "full") for a, b in zip([0, *ends], ends, strict=False)
    ]


@pytest.mark.parametrize(
    ("notation", "ends"),
    [("das passt mir nicht wann fahren wir?", [4, 7]), ("wir fahren zum. Flughafen.", [4])],
)
def test_even_certain_prosody_forbids_nothing(notation, ends):
    turn = scored_turn(notation)
    for edge in turn.graph.edges:
        edge.boundary = round(edge.boundary)
    assert outline(run(turn)) == [(a, b, "full") for a, b in zip([0, *ends], ends, strict=False)]


def test_the_grammar_overrules_a_boundary_inside_a_phrase():
    assert outline(run(scored_turn("wir fahren dann am Montag zum. Flughafen."))) == [(0, 7, "full")]


@pytest.mark.parametrize(
    ("notation", "place", "continuation", "ends"),
    [
        ("ja, das passt.", 0, 0.9, [3]),
        ("ja, das passt.", 0, 0.65, [1, 3]),
        ("zur Not, geht's auch am Samstag.", 1, 0.9, [6]),
        ("zur Not, geht's auch am Samstag.", 1, 0.4, [2, 6]),
        ("wenn es regnet, fahren wir.", 2, 0.55, [5]),
        ("wir haben den Zug, der fährt, gebucht.", 5, 0.55, [7]),
    ],
)
def test_the_mood_decides_between_a_comma_and_a_clause_end(notation, place, continuation, ends):
    turn = scored_turn(notation)
    turn.graph.edges[place].mood = Mood(statement=1 - continuation, question=0, continuation=continuation)
    assert outline(run(turn)) == [(a, b, "full") for a, b in zip([0, *ends], ends, strict=False)]


def test_a_final_rise_favours_the_verb_first_question():
    assert outline(run(scored_turn("zur Not, geht's auch am Samstag?"))) == [(0, 2, "full"), (2, 6, "full")]
    assert outline(run(scored_turn("zur Not geht's auch am Samstag?"))) == [(0, 6, "full")]


def test_a_comma_before_a_subordinate_clause_ends_no_clause():
    assert outline(run(scored_turn("ich glaube, daß wir Zeit haben."))) == [(0, 6, "full")]


@pytest.mark.parametrize(
    "notation",
    [
        "<äh> wir nehmen <ähm> den <unk> Zug <häs>.",
        "wir können wir können morgen fahren.",
        "dann fl fliegen wir zurück.",
        "dann g fliegen wir am Diens- Mittwoch.",
        "ich spreche mit den mit der Firma.",
    ],
)
def test_hesitations_and_repairs_are_stepped_over_and_kept(notation):
    before = scored_turn(notation)
    turn = run(before)
    assert outline(turn) == [(0, len(notation.split()), "full")]
    assert turn.words == before.words


def test_word_salad_is_partial():
    turn = run(scored_turn("dem mit einen des Zug im der zum."))
    assert outline(turn) == [(0, 8, "partial")]
    assert turn.clauses[0].parse.readings == 0


def rivals(posterior):
    """`wir nimmt den Zug` from the recogniser, and `nehmen` as a rival."""
    words = [
        (0, 1, "wir", 1),
        (2, 3, "nimmt", 1 - posterior),
        (2, 3, "nehmen", posterior),
        (3, 4, "den", 1),
        (4, 5, "Zug.", 1),
    ]
    return turn_of(
        [*(scored_edge(n, *word) for n, word in enumerate(words)), silence(8, 1, 2), silence(9, 5, 6)]
    )


def test_a_close_rival_that_parses_is_chosen():
    assert run(rivals(0.48)).text == "Wir nehmen den Zug."


def test_a_well_recognised_word_is_not_swapped_for_a_parse():
    assert run(rivals(0.1)).text == "Wir nimmt den Zug."


def test_the_same_word_at_other_times_is_no_second_reading():
    once = run(scored_turn("wir fahren."))
    words = [(0, 1, "wir", 0.5), (0, 2, "wir", 0.5), (1, 3, "fahren.", 0.5), (2, 3, "fahren.", 0.5)]
    twice = run(turn_of([scored_edge(n, *word) for n, word in enumerate(words)]))
    assert twice.clauses == once.clauses


def test_a_turn_without_words_has_no_clauses():
    assert run(turn_of([silence(0, 0, 1)])).clauses == []


def test_a_turn_of_hesitations_has_no_parse():
    assert outline(run(scored_turn("<äh> <ähm>."))) == [(0, 2, "none")]


def test_a_long_turn_is_cut_at_its_sentence_ends():
    turn = run(scored_turn("wir nehmen am Montag den frühen Zug. " * 150))
    assert outline(turn) == [(n, n + 7, "full") for n in range(0, 1050, 7)]


def test_a_dense_graph_without_scores_ends_with_clauses():
    words = ["wir", "das", "die", "am", "Montag", "fahren", "ist", "gut", "ja", "dann"]
    places = [(n, min(n + length, 12), word) for n in range(12) for length in (1, 2, 3) for word in words]
    turn = run(turn_of([scored_edge(number, *place) for number, place in enumerate(places)]))
    assert turn.clauses[-1].span[1] == len(turn.words) > 0


def test_threads_get_equal_results_and_the_collector_is_left_on():
    turn = scored_turn("der Gärtner hätte übermorgen keine Tulpen im Gewächshaus gegossen.")
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run, [turn] * 8)) == [run(turn)] * 8
    assert gc.isenabled()


def test_the_step_limit_gives_a_warning_and_the_same_result_each_time():
    turn = scored_turn("dann müssen wir am Montag in Hannover noch einen Termin ausmachen.")
    first, second = (parse_turn(turn, Settings(steps_per_word=10)) for _ in range(2))
    assert [warning.code for warning in first.warnings] == ["parse_limit"]
    assert any(clause.parse.status != "full" for clause in first.clauses)
    assert first == second


@pytest.mark.parametrize("language", ["de", "en"])
def test_any_graph_gets_clauses_along_one_of_its_paths(language):
    chance = random.Random(1)
    words = [
        "ja,",
        "wir",
        "wir",
        "geht's",
        "'s",
        "<äh>",
        "am",
        "Montag.",
        "I",
        "don't",
        "let's",
        "see?",
        "12.",
        "-",
        "x" * 99,
    ]
    for _ in range(30):
        size = chance.randint(1, 40)
        ends = [(n, n + 1) for n in range(size)] + [
            (n, min(size, n + chance.randint(1, 3))) for n in range(size)
        ]
        edges = [
            silence(n, *pair, 0.5)
            if chance.random() < 0.2
            else scored_edge(n, *pair, chance.choice(words), chance.uniform(0.4, 0.6))
            for n, pair in enumerate(ends)
        ]
        turn = run(turn_of(edges, language))
        assert bool(turn.clauses) == bool(turn.words)
        reached = {0}
        for word in [*turn.words, None]:
            for edge in sorted(edges, key=lambda edge: edge.source):
                if edge.kind == "nonword" and edge.source in reached:
                    reached.add(edge.target)
            assert (edges[word.edge].source if word else size) in reached
            reached = {edges[word.edge].target} if word else set()


def test_the_argument_is_left_as_it_was():
    turn = rivals(0.48)
    before = turn.model_dump_json()
    assert run(turn).graph == turn.graph
    assert turn.model_dump_json() == before


def test_a_turn_without_prosody_is_refused():
    for turn in Turn(), turn_of([Edge(id=0, source=0, target=1, word="ja")]):
        with pytest.raises(TonfallError, match="prosody stage"):
            run(turn)


def test_where_both_readings_parse_the_likelier_by_prosody_wins():
    turn = scored_turn("zur Not. geht's auch am Samstag?")
    for hypothesis in (turn.graph.edges[1], turn.words[1]):
        hypothesis.boundary = 0.6  # a sentence end has 0.54, and no boundary 0.4
    assert outline(run(turn)) == [(0, 2, "full"), (2, 6, "full")]
