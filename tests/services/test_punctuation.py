"""A word's `punctuation`: what is written after it, which may differ from what its scores say."""

import pytest

from builders import scored_turn, turn_of
from tonfall import analyse, export
from tonfall._pipeline.chain import run_turn
from tonfall._pipeline.running import run_stage
from tonfall.stage import Attachments, Stage, punctuate
from tonfall.turn import Turn


def chosen(scores, written):
    """Scores in the builders' notation, and the marks that the prosody stage chose beside them."""
    edges = scored_turn(scores).graph.edges
    for place, (edge, token) in enumerate(zip(edges, written.split(), strict=True)):
        edge.punctuation = token[-1] if token[-1] in ",.?" else ""
        edge.start, edge.end = 0.3 * place, 0.3 * (place + 1)
    return turn_of(edges).model_copy(update={"marks": "redo", "evidence": ["words", "sound"]})


def finished(turn):
    turn = run_turn(turn, Attachments(), first="syntax")
    assert turn.error is None
    return turn


def test_a_comma_round_a_hesitation_is_written_and_is_no_boundary():
    scores = "wir treffen uns <äh> am Montag."
    turn, plain = finished(chosen(scores, "wir treffen uns, <äh>, am Montag.")), finished(scored_turn(scores))
    assert [turn.text] == [segment.text for segment in turn.segments] == ["Wir treffen uns, <äh>, am Montag."]
    assert export(turn, "text") == f"{turn.text}\n".encode()
    assert (turn.clauses, turn.translation) == (plain.clauses, plain.translation)


def test_a_boundary_need_not_be_written():
    turn = finished(chosen("ja, das passt.", "ja das passt."))
    assert (turn.text, turn.words[0].boundary) == ("Ja das passt.", 0.95)


@pytest.mark.parametrize(("scores", "last"), [("du kommst?", "?"), ("du kommst.", "."), ("du kommst,", ".")])
@pytest.mark.parametrize("written", ["du kommst", "du kommst,"])
def test_the_last_word_gets_a_final_mark_by_its_mood(scores, written, last):
    assert chosen(scores, written).text == f"Du kommst{last}"


def test_clauses_segments_and_subtitles_agree_with_a_written_sentence_end():
    turn = finished(chosen("wir treffen uns am Montag.", "wir treffen uns. am Montag?"))
    said = [("Wir treffen uns.", "statement"), ("Am Montag?", "question")]
    assert [(segment.text, segment.mood) for segment in turn.segments] == said
    assert [clause.span for clause in turn.clauses] == [(0, 3), (3, 5)]
    assert export(turn, "srt").decode().split("\n")[2::4] == ["Wir treffen uns.", "Am Montag?"]


def test_a_sentence_end_that_is_not_written_ends_no_subtitle():
    turn = finished(chosen("das geht. ich komme.", "das geht, ich komme."))
    assert export(turn, "srt").decode().split("\n")[2::4] == ["Das geht, ich komme."]


@pytest.mark.parametrize("keep_scores", [False, True])
def test_a_turn_that_is_sent_again_leaves_its_punctuation_behind(keep_scores):
    lattice = chosen("ich komme morgen.", "ich? komme morgen.").model_dump_json().encode()
    ingested = analyse(lattice=lattice, keep_scores=keep_scores, stop_after="ingest")
    assert all(edge.punctuation is None for edge in ingested.graph.edges)
    assert analyse(lattice=lattice, keep_scores=keep_scores).text == "Ich komme morgen."


def through(process, turn):
    return finished(run_stage("prosody", turn, Attachments(), lambda name: Stage(process))).text


def test_a_stage_that_scores_anew_is_not_overruled_by_the_punctuation_it_was_given():
    def rescore(turn, attachments):
        turn = Turn.model_validate_json(turn.model_dump_json())
        turn.words[0].boundary = turn.graph.edges[0].boundary = 0.9
        return turn

    assert through(rescore, chosen("ja das passt.", "ja das passt.")) == "Ja, das passt."


def test_a_prosody_stages_punctuation_counts_only_if_its_text_follows_it():
    own, before = chosen("ja, das passt.", "ja das passt."), scored_turn("ja das passt")
    assert own.text == punctuate(own.words) == through(lambda *job: own, before) == "Ja das passt."
    assert through(lambda *job: own.model_copy(update={"text": "Ja, das passt."}), before) == "Ja, das passt."
