import pytest

from builders import turn_of
from tonfall._pipeline.running import run_stage
from tonfall.stage import Attachments
from tonfall.turn import Clause, Edge, Parse, load_turn
from tonfall_semantics import render_boxes


def predicates(semantics):
    return {c.arguments[0]: c.predicate for c in semantics.conditions if c.kind == "predicate"}


def relations(semantics):
    names = predicates(semantics)
    return {
        (c.predicate, *map(names.get, c.arguments)) for c in semantics.conditions if c.kind != "predicate"
    }


def only(semantics, kind):
    (referent,) = (referent for referent in semantics.referents if referent.kind == kind)
    return referent


def operator(semantics, predicate):
    (condition,) = (c for c in semantics.conditions if c.predicate == predicate and c.scope)
    return condition


def test_a_clause_relates_its_event_to_its_arguments_and_modifiers(meaning):
    assert relations(meaning("ich buche das Hotel am Montag.")) >= {
        ("content", "statement", "buchen"),
        ("subject", "buchen", "ich"),
        ("object", "buchen", "Hotel"),
        ("der", "Hotel"),
        ("der", "Montag"),
    }


def test_word_order_does_not_change_who_does_what(meaning):
    assert relations(meaning("den Zug nehme ich.")) == relations(meaning("ich nehme den Zug."))


def test_the_scope_of_negation_and_a_modal_stays_open(meaning):
    semantics = meaning("wir müssen nicht fliegen.")
    negation, modal, event = (
        operator(semantics, "nicht"),
        operator(semantics, "müssen"),
        only(semantics, "event"),
    )
    top = operator(semantics, "content").scope
    assert set(semantics.constraints) == {
        (event.box, top),
        (event.box, negation.scope),
        (event.box, modal.scope),
        (negation.box, top),
        (modal.box, top),
    }


def test_a_negation_stays_inside_its_subordinate_clause(meaning):
    semantics = meaning("ich glaube dass wir nicht fliegen.")
    holes = [hole for box, hole in semantics.constraints if box == operator(semantics, "nicht").box]
    assert holes == [operator(semantics, "complement").scope]


@pytest.mark.parametrize(
    ("words", "features"),
    [
        ("ich habe das Hotel gebucht.", {"tense": "perfect", "mood": "ind"}),
        ("wir sind geflogen.", {"tense": "perfect"}),
        ("ich werde das Hotel buchen.", {"tense": "future"}),
        ("ich würde das Hotel buchen.", {"tense": "pres", "mood": "subj"}),
        ("das Hotel wird gebucht.", {"tense": "pres", "voice": "passive"}),
        ("ich war in Bonn.", {"tense": "past"}),
    ],
)
def test_auxiliaries_become_tense_mood_and_voice(meaning, words, features):
    assert only(meaning(words), "event").features.items() >= features.items()


def test_a_definite_phrase_presupposes_its_referent_and_an_indefinite_does_not(meaning):
    semantics = meaning("das Hotel hat eine Sauna.")
    assert [(p.kind, predicates(semantics)[p.about]) for p in semantics.presuppositions] == [
        ("exists", "Hotel")
    ]


@pytest.mark.parametrize(
    ("words", "force", "mood", "by_prosody"),
    [
        ("er kommt.", "statement", "statement", True),
        ("er kommt?", "question", "question", True),
        ("nehmen wir den Zug.", "proposal", "statement", True),
        ("buchen Sie das Hotel.", "request", "statement", True),
        ("wann haben Sie Zeit.", "question", "question", False),
        ("machen Sie doch einen Vorschlag?", "request", "statement", False),
    ],
)
def test_mood_decides_the_force_only_where_word_order_leaves_it_open(meaning, words, force, mood, by_prosody):
    semantics = meaning(words)
    assert (predicates(semantics)["u1"], semantics.mood) == (force, mood)
    assert any(decision.kind == "mood" for decision in semantics.decisions) == by_prosody


def test_each_clause_of_a_segment_is_an_utterance_with_its_own_mood(meaning):
    names = predicates(meaning("ja zur Not. geht's auch am Samstag?"))
    assert (names["u1"], names["u2"]) == ("statement", "question")


def test_words_without_a_parse_are_a_gap(segmented):
    turn = segmented("ich buche das Hotel.")
    turn.clauses = [Clause(span=(0, 4), parse=Parse(status="none"))]
    semantics = run_stage("semantics", turn, Attachments()).segments[0].semantics
    assert (semantics.gaps, semantics.referents) == ([(0, 4)], [])


def test_an_unknown_word_is_a_gap_and_a_hesitation_is_not(meaning):
    assert meaning("ich buche <äh> das <unk> Hotel.").gaps == [(4, 5)]


def test_the_stage_leaves_its_argument_alone_and_its_result_survives_json(segmented):
    turn = segmented("dann müssen wir *noch einen Termin ausmachen.")
    result = run_stage("semantics", turn, Attachments())
    assert turn.segments[0].semantics is None
    assert load_turn(result.model_dump_json()).segments == result.segments


def test_an_english_turn_passes_without_semantics(segmented):
    turn = run_stage("semantics", segmented("that is fine.", "en"), Attachments())
    assert (turn.error, turn.segments[0].semantics) == (None, None)


def test_a_turn_without_words_passes_and_one_without_segments_is_refused(segmented):
    silence = turn_of([Edge(id=0, source=0, target=1, word="<sil>", kind="nonword")])
    assert run_stage("semantics", silence, Attachments()).error is None
    turn = segmented("ja.").model_copy(update={"segments": []})
    assert run_stage("semantics", turn, Attachments()).error.code == "bad_turn"


def test_boxes_show_referents_conditions_and_scope(meaning):
    lines = render_boxes(meaning("er kommt nicht.")).splitlines()
    cells = [line.strip("│ ") for line in lines]
    assert {"kommen(e1)", "subject(e1, x1)", "nicht(e1): h2"} <= set(cells)
    assert "scope: l2 ≤ h1, l3 ≤ h1, l2 ≤ h2" in lines
    frame = lines[: next(n for n, line in enumerate(lines) if line.startswith("└")) + 1]
    assert len({len(line) for line in frame}) == 1


@pytest.mark.parametrize(("boundary", "utterances"), [(0.6, 1), (0.95, 2)])
def test_a_clause_takes_its_missing_predicate_across_a_doubtful_boundary(segmented, boundary, utterances):
    turn = segmented("der Vorschlag klingt. gut.")
    assert len(turn.clauses) == 2
    turn.words[2].boundary = boundary
    semantics = run_stage("semantics", turn, Attachments()).segments[0].semantics
    assert sum(referent.kind == "utterance" for referent in semantics.referents) == utterances
    assert (("predicate", "klingen", "gut") in relations(semantics)) == (utterances == 1)
