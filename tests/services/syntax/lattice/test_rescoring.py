"""The n-gram, and its share in the choice of a path."""

import itertools
import math
import random

import pytest

from builders import scored_edge, turn_of
from tonfall.turn import Edge, TonfallError
from tonfall_syntax.lattice.ngram import Ngram, load_ngram, ngram_name
from tonfall_syntax.lattice.subgraphs import split_graph
from tonfall_syntax.settings import Settings
from tonfall_syntax.stage import parse_turn
from tonfall_syntax.training.ngram import train_ngram


def trained(folder, text):
    path = folder / ngram_name("de")
    train_ngram([turn.split() for turn in text], path, ["a test"])
    return Ngram(path)


def context_of(ngram, words):
    context = ngram.start
    for word in words:
        context = ngram.step(context, word)[1]
    return context


def chance(ngram, before, word):
    return math.exp(ngram.step(context_of(ngram, before), word)[0])


def slots(*rivals):
    """A confusion network from one mapping of words to posteriors for each place."""
    rows = [(n, n + 1, *pair) for n, slot in enumerate(rivals) for pair in slot.items()]
    return turn_of([scored_edge(number, *row) for number, row in enumerate(rows)])


def test_a_probability_is_kneser_neys(tmp_path):
    ngram = trained(tmp_path, ["a b"] * 3)
    # a, b and the end each follow one word; with the stand-in for rare words, the vocabulary has four.
    unigram = 0.25 / 3 + 0.75 / 4
    bigram = 0.25 + 0.75 * unigram
    assert chance(ngram, "a", "b") == pytest.approx(2.25 / 3 + 0.25 * bigram, rel=1e-2)
    assert chance(ngram, "a", "a") == pytest.approx(0.25 * 0.75 * unigram, rel=1e-2)


def test_the_probabilities_after_any_words_sum_to_one(tmp_path):
    draw = random.Random(0)
    text = [" ".join(draw.choices("abcde", [9, 5, 3, 1, 1], k=draw.randint(1, 6))) for _ in range(40)]
    ngram = trained(tmp_path, [*text, "a once"])
    for before in itertools.product([*"abcde", "unseen"], repeat=2):
        total = sum(chance(ngram, before, word) for word in [*"abcde", "unseen", "<s>"])
        assert total == pytest.approx(1, abs=5e-3)


def test_the_word_before_last_counts(tmp_path):
    ngram = trained(tmp_path, ["a x b", "c x d"] * 5)
    assert chance(ngram, "ax", "b") > 5 * chance(ngram, "cx", "b")


def test_the_best_path_is_the_one_that_brute_force_finds():
    draw, ngram = random.Random(0), load_ngram("de")
    words = ["wir", "uns", "treffen", "am", "Montag", "das", "ist", "gut", "Xaver", "<äh>"]
    settings = Settings(ngram_weight=0.7, recogniser_beam=math.inf)
    for _ in range(30):
        rivals = [{word: draw.uniform(0.1, 0.5) for word in draw.sample(words, 2)} for _ in range(5)]

        def score(path, rivals=rivals):
            said = [word for word in path if word != "<äh>"]
            fits = [ngram.pmi(context_of(ngram, said[:n]), word)[0] for n, word in enumerate([*said, "<s>"])]
            heard = sum(math.log(slot[word]) for slot, word in zip(rivals, path, strict=True))
            return heard + 0.7 * sum(fits)

        (subgraph,) = split_graph(slots(*rivals).graph, "de", settings)
        assert tuple(link.edge.word for link in subgraph.best) == max(itertools.product(*rivals), key=score)


def termin(posterior):
    return slots(
        {"wir": 1},
        {"müssen": 1},
        {"einen": 1},
        {"Kamin": 1 - posterior, "Termin": posterior},
        {"ausmachen.": 1},
    )


def test_the_ngram_decides_between_close_words_that_both_parse():
    assert parse_turn(termin(0.45), Settings()).words[3].word == "Termin"
    assert parse_turn(termin(0.45), Settings(ngram_weight=0)).words[3].word == "Kamin"


def test_no_weight_lets_the_ngram_overrule_a_well_recognised_word():
    assert parse_turn(termin(0.2), Settings(ngram_weight=5)).words[3].word == "Kamin"


@pytest.mark.parametrize(("weight", "expected"), [(0.5, "Kamin"), (1.0, "Kamin"), (2.0, "Termin")])
def test_the_recognisers_own_lm_is_weighed_in_place_of_ours(weight, expected):
    turn = termin(0.45)
    turn.graph.edges[3].lm, turn.graph.edges[4].lm = -4.0, -3.0
    assert parse_turn(turn, Settings(lm_weight=weight)).words[3].word == expected


def test_the_ngram_looks_back_over_silence():
    edges = [
        scored_edge(0, 0, 1, "vielen"),
        scored_edge(2, 2, 3, "Tank.", 0.52),
        scored_edge(3, 2, 3, "Dank.", 0.48),
    ]
    turn = turn_of([*edges, Edge(id=1, source=1, target=2, word="<sil>", kind="nonword")])
    (subgraph,) = split_graph(turn.graph, "de", Settings())
    assert subgraph.best[-1].edge.word == "Dank"


def test_a_users_own_ngram_is_found(tmp_path, monkeypatch):
    trained(tmp_path, ["wir müssen einen Kamin ausmachen", "Termin"] * 9)
    monkeypatch.setenv("TONFALL_MODELS", str(tmp_path))
    monkeypatch.setattr("tonfall_syntax.lattice.rescoring.load_ngram", load_ngram.__wrapped__)
    assert parse_turn(termin(0.52), Settings()).words[3].word == "Kamin"


def test_a_damaged_file_is_named(tmp_path):
    (path := tmp_path / ngram_name("de")).write_text("no model")
    with pytest.raises(TonfallError, match="tonfall train"):
        Ngram(path)
