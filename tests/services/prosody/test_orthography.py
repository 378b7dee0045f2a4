"""Marks and capitals: the input's as evidence, and those that are written."""

import numpy as np
import pytest

from tonfall import analyse
from tonfall.turn import Edge
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.words.inputs import side_inputs, weighing_marks
from tonfall_prosody.models.words.outputs import OUTPUTS, Case, marks_to_write
from tonfall_prosody.orthography import in_case, inner_capitals

HESITANT = "we expect the um margin to improve"


def english(text, **options):
    return analyse(text=text, language="en", **{"stop_after": "prosody"} | options)


def test_commas_round_a_hesitation_are_written_and_are_no_boundaries():
    turn = english(HESITANT, stop_after="transfer")
    assert turn.text == "We expect the, um, margin to improve."
    assert max(word.boundary for word in turn.words[:-1]) < 0.3
    assert [segment.text for segment in turn.segments] == [turn.text]
    assert len(turn.clauses) == 1


@pytest.mark.parametrize("marks", ["keep", "redo"])
def test_given_commas_round_a_hesitation_are_no_boundaries(marks):
    turn = english("We expect the, um, margin to improve.", marks=marks)
    assert max(word.boundary for word in turn.words[:-1]) < 0.3


def test_a_turn_that_is_sent_back_with_its_scores_keeps_its_text_but_for_a_changed_score():
    turn = english(HESITANT)

    def again():
        return analyse(lattice=turn.model_dump_json().encode(), keep_scores=True, stop_after="prosody").text

    assert again() == turn.text
    turn.graph.edges[-1].mood = turn.graph.edges[-1].mood.model_copy(
        update={"question": 1, "statement": 0, "continuation": 0}
    )
    assert again() == turn.text[:-1] + "?"


def test_redo_mends_a_recognisers_stop_inside_a_phrase_and_keep_leaves_it():
    given = "Thank you. We had a very good. Quarter in all of our markets."
    assert english(given, marks="redo").text == "Thank you. We had a very good quarter in all of our markets."
    assert english(given).text == given


def test_a_recognisers_mark_decides_where_the_words_allow_both():
    def boundary(text):
        return english(text, marks="redo").words[4].boundary

    assert (
        boundary("Yes, we will do that. Tomorrow we start.")
        > 0.5
        > boundary("Yes, we will do that tomorrow. We start.")
    )


def test_inner_capitals_are_learnt_and_depend_on_the_context():
    assert english("we sold the iphone business to ibm").text == "We sold the iPhone business to IBM."
    assert english("our sales in the us helped us").text == "Our sales in the US helped us."


@pytest.mark.parametrize(
    ("word", "case", "expected"),
    [
        ("ibm's", Case.UPPER, "IBM's"),
        ("mcdonald's", Case.MIXED, "McDonald's"),
        ("nord-süd", Case.MIXED, "Nord-Süd"),
        ("straße", Case.UPPER, "Straße"),
        ("Essen", Case.LOWER, "essen"),
        ("ICE", Case.LOWER, "ICE"),
        ("<äh>", Case.UPPER, "<äh>"),
    ],
)
def test_a_word_takes_its_case(word, case, expected):
    assert in_case(word, case, {"mcdonald": "McDonald"}, "de") == expected


@pytest.mark.parametrize(
    ("text", "tells"),
    [
        ("we met Anna", True),
        ("We met anna", False),
        ("then I met anna and I'm glad", False),
        ("WE MET ANNA", False),
    ],
)
def test_capitals_are_evidence_only_where_the_input_tells_them_apart(text, tells):
    edges = [Edge(id=n, source=n, target=n + 1, word=word) for n, word in enumerate(text.split())]
    assert (inner_capitals(edges, Hypotheses.on_one_path(text.split())) is not None) == tells


def test_the_likeliest_mark_is_written_if_it_is_likely_enough():
    chances = np.array(
        [[0.2, 0.9, 0.1], [0.9, 0.9, 0.9], [0.9, 0.1, 0.4], [0.9, 0.1, 0.6], [0.48, 0.45, 0.1]]
    )
    assert marks_to_write(np.log(chances / (1 - chances))) == ["", ",", ".", "?", ""]


def test_a_recognisers_marks_count_half_and_its_capitals_whole():
    words = Hypotheses.on_one_path(["ja", "gut"])

    def tagger(inputs):
        return np.repeat(inputs[..., 3:].sum(axis=-1, keepdims=True), OUTPUTS, axis=-1)

    assert not weighing_marks(tagger, side_inputs(words)).any()
    assert weighing_marks(tagger, side_inputs(words, None, [1, 0]))[0].tolist() == [1] * OUTPUTS
    assert weighing_marks(tagger, side_inputs(words, [1, 2], [1, 0]))[0].tolist() == [1] * 7 + [2] * 4
