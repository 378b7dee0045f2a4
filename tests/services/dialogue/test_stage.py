"""The stage with its shipped models: units, their text and their acts."""

import random
from itertools import pairwise

import pytest

from builders import scored_turn, turn_of
from tonfall._pipeline.running import run_stage
from tonfall.stage import Attachments, punctuate
from tonfall.turn import Clause, Edge, Parse, TonfallError, Turn, load_turn
from tonfall_dialogue import stage


def with_clauses(turn, ends):
    clauses = [Clause(span=span, parse=Parse(status="none")) for span in pairwise([0, *ends])]
    return turn.model_copy(update={"clauses": clauses, "text": punctuate(turn.words, clauses)})


def run(turn):
    """Through JSON, which checks that the segments cover the words."""
    return load_turn(stage.process(turn, Attachments()).model_dump_json())


def segments(notation, language="de"):
    """Every mark ends a clause."""
    ends = [place for place, token in enumerate(notation.split(), 1) if token[-1] in ",.?"]
    return run(with_clauses(scored_turn(notation, language), ends)).segments


def test_one_fall_gives_one_suggestion():
    turn = run(run_stage("syntax", scored_turn("ja, zur Not geht's auch am Samstag."), Attachments()))
    assert " ".join(segment.text for segment in turn.segments) == "Ja, zur Not geht's auch am Samstag."
    assert [segment.span for segment in turn.segments] in ([(0, 7)], [(0, 1), (1, 7)])
    assert turn.segments[-1].mood == "statement"


def test_a_boundary_and_a_rise_make_a_question_of_the_same_words():
    turn = run(run_stage("syntax", scored_turn("ja, zur Not. geht's auch am Samstag?"), Attachments()))
    last = turn.segments[-1]
    assert (last.span, last.text, last.mood) == ((3, 7), "Geht's auch am Samstag?", "question")
    assert last.act == "suggest"


@pytest.mark.parametrize(("evidence", "count"), [("sound", 2), ("given", 2), ("words", 1)])
def test_a_doubtful_full_stop_parts_a_statement_from_a_question_if_it_was_heard(evidence, count):
    turn = scored_turn("wir nehmen den. Zug?")
    turn.words[2].boundary, turn.evidence = 0.55, [evidence]
    assert len(run(with_clauses(turn, [3, 4])).segments) == count


def test_a_sure_sentence_end_parts_words_that_belong_together():
    assert [segment.text for segment in segments("wir nehmen den. Zug.")] == ["Wir nehmen den.", "Zug."]


@pytest.mark.parametrize(
    ("notation", "language"),
    [("ich glaube, dass wir den Zug nehmen sollten.", "de"), ("if you like, we can take the train.", "en")],
)
def test_a_unit_can_hold_two_clauses(notation, language):
    assert len(segments(notation, language)) == 1


def test_a_comma_ends_a_unit_where_the_words_start_a_new_act():
    found = segments("guten Tag Frau Lang, wann hätten Sie denn Zeit?")
    assert [(segment.text, segment.mood, segment.act) for segment in found] == [
        ("Guten Tag Frau Lang,", "continuation", "greet"),
        ("wann hätten Sie denn Zeit?", "question", "request_suggest"),
    ]


@pytest.mark.parametrize(
    ("notation", "language", "act"),
    [
        ("auf Wiedersehen Herr Sommer.", "de", "bye"),
        ("mein Name ist Sommer.", "de", "introduce"),
        ("wie wäre es am Freitag um elf?", "de", "suggest"),
        ("ja das passt mir sehr gut.", "de", "accept"),
        ("ich kümmere mich um die Fahrkarten.", "de", "commit"),
        ("haben Sie herzlichen Dank.", "de", "thank"),
        ("how about Friday at eleven?", "en", "suggest"),
        ("I'm out of town all of June.", "en", "exclude"),
        ("Friday's no good for me.", "en", "reject"),
        ("when would you have time?", "en", "request_suggest"),
        ("thank you so much.", "en", "thank"),
    ],
)
def test_plain_cases_get_their_act(notation, language, act):
    assert [segment.act for segment in segments(notation, language)] == [act]


def test_mood_tells_a_question_from_a_statement_of_the_same_words():
    (told,), (asked,) = (segments(f"das Hotel hat ein Schwimmbad{mark}") for mark in ".?")
    assert told.act == "inform"
    assert asked.act.startswith("request")


@pytest.mark.parametrize(
    ("notation", "language", "act_class"),
    [
        ("our revenue grew by a third last year.", "en", "inform"),
        ("that's a really good idea.", "en", "assess"),
        ("why did you leave the band?", "en", "question"),
        ("you sold the house?", "en", "question"),
        ("maybe we should paint it green.", "en", "suggest"),
        ("I'll send you the slides.", "en", "offer"),
        ("mm-hmm.", "en", "backchannel"),
        ("thank you.", "en", "other"),
        ("der Umsatz ist stark gestiegen.", "de", "inform"),
        ("das finde ich sehr gut.", "de", "assess"),
        ("warum hast du die Band verlassen?", "de", "question"),
        ("du hast das Haus verkauft?", "de", "question"),
        ("wir könnten am Freitag um elf fahren.", "de", "suggest"),
        ("ich kümmere mich um die Folien.", "de", "offer"),
        ("mhm.", "de", "backchannel"),
        ("vielen Dank.", "de", "other"),
    ],
)
def test_talk_of_any_kind_gets_its_class(notation, language, act_class):
    assert [segment.act_class for segment in segments(notation, language)] == [act_class]


def test_a_clear_case_is_surer_than_nonsense():
    (clear,), (nonsense,) = segments("auf Wiederhören."), segments("blau Tisch neben.")
    assert clear.act_probability > 0.8 > nonsense.act_probability


@pytest.mark.parametrize("language", ["de", "en"])
def test_segments_cover_any_words_and_spell_the_turns_text(language):
    chance = random.Random(0)
    stock = ["ja", "the", "<äh>", "<%>", "Montag", "13", "'s", "<>", "日本", "x" * 300, "nicht", "um", "31.2"]
    for _ in range(40):
        said = [
            chance.choice(stock) + chance.choice(["", "", ",", ".", "?"])
            for _ in range(chance.randint(1, 30))
        ]
        ends = sorted({len(said), *chance.choices(range(1, len(said) + 1), k=5)})
        turn = run(with_clauses(scored_turn(" ".join(said), language), ends))
        assert " ".join(segment.text for segment in turn.segments) == turn.text
        assert {segment.span[1] for segment in turn.segments} <= {clause.span[1] for clause in turn.clauses}


def test_a_turn_without_words_has_no_segments():
    assert run(turn_of([Edge(id=0, source=0, target=1, word="<sil>", kind="nonword")])).segments == []


def test_the_turn_that_was_passed_in_stays_as_it_was():
    turn = with_clauses(scored_turn("am Montag."), [2])
    before = turn.model_dump_json()
    assert run(turn).segments
    assert turn.model_dump_json() == before


@pytest.mark.parametrize("turn", [scored_turn("guten Tag."), Turn(text="guten Tag")])
def test_a_turn_that_skipped_syntax_is_refused(turn):
    with pytest.raises(TonfallError, match="syntax stage"):
        run(turn)
