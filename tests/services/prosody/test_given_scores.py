"""The request options `keep_scores` and `contour`."""

import json

import numpy as np
import pytest

import tonfall
from processes import DEMO
from tonfall.stage import RATE, write_wav

QUESTION = {"statement": 0.05, "question": 0.9, "continuation": 0.05}
STATEMENT = {"statement": 0.9, "question": 0.05, "continuation": 0.05}


def graph(text, **scores):
    """One path through the text's words. Each keyword gives a word's scores."""
    words = text.split()
    edges = [
        {"id": place, "from": place, "to": place + 1, "word": word, **scores.get(word, {})}
        for place, word in enumerate(words)
    ]
    return json.dumps({"nodes": [{"id": node} for node in range(len(words) + 1)], "edges": edges}).encode()


def scored(lattice, **options):
    return tonfall.analyse(lattice=lattice, stop_after="prosody", **options)


def test_scores_in_a_lattice_are_dropped_unless_the_request_keeps_them():
    turn = scored(graph("er kommt morgen", kommt={"boundary": 0.9, "accent": 0.9, "mood": QUESTION}))
    assert (turn.words, turn.evidence) == (scored(graph("er kommt morgen")).words, ["words"])


def test_given_scores_are_kept_and_only_the_missing_ones_are_made():
    plain = scored(graph("er kommt morgen"))
    turn = scored(graph("er kommt morgen", kommt={"boundary": 0.875, "mood": QUESTION}), keep_scores=True)
    word = turn.words[1]
    assert (word.boundary, word.mood.model_dump(), word.accent) == (0.875, QUESTION, plain.words[1].accent)
    assert turn.words[0] == plain.words[0]
    assert (turn.text, turn.evidence) == ("Er kommt? Morgen.", ["words", "given"])


def test_the_evidence_names_given_scores_only_where_there_are_some():
    assert scored(graph("er kommt morgen"), keep_scores=True).evidence == ["words"]


@pytest.mark.parametrize("shares", [(0, 1, 0), (0, 0, 0), (1, 1, 1), (0, 0, 1)])
def test_certain_scores_and_improper_moods_go_through_every_stage(shares):
    given = {"boundary": 1, "accent": 0, "mood": dict(zip(QUESTION, shares, strict=True))}
    turn = tonfall.analyse(lattice=graph("er kommt morgen", kommt=given), keep_scores=True)
    word = turn.words[1]
    assert (turn.status, word.boundary, word.accent) == ("done", 0.999, 0.001)
    assert sum(word.mood.model_dump().values()) == pytest.approx(1)


def test_a_silence_keeps_no_score():
    turn = scored(graph("<sil> ja", **{"<sil>": {"boundary": 0.9}}), keep_scores=True)
    assert (turn.graph.edges[0].boundary, turn.evidence) == (None, ["words"])


def test_a_turn_that_is_sent_back_unchanged_gives_the_same_result():
    audio, now = DEMO / "samstag-question.flac", "2026-12-21"
    first = tonfall.analyse(audio, lattice=DEMO / "samstag-question.slf", now=now)
    again = tonfall.analyse(audio, lattice=first.model_dump_json().encode(), now=now, keep_scores=True)
    assert (again.words, again.segments) == (first.words, first.segments)


def test_given_scores_decide_the_translation():
    scores = {"Not": {"boundary": 1, "mood": STATEMENT}, "Samstag": {"boundary": 1, "mood": QUESTION}}
    turn = tonfall.analyse(lattice=graph("ja zur Not geht's auch am Samstag", **scores), keep_scores=True)
    assert turn.translation == "Yes, if necessary. Is Saturday also possible?"


def test_the_contour_follows_a_known_tone_and_comes_only_on_request():
    seconds = np.arange(RATE) / RATE
    tone = sum(np.sin(2 * np.pi * 150 * k * seconds) / k for k in range(1, 6)) / 4
    audio = write_wav(np.concatenate([np.zeros(RATE // 2), tone]).astype(np.float32))
    request = {"lattice": b"call 1 0.5 1.0 ja\n", "stop_after": "prosody"}
    contour = tonfall.analyse(audio, contour=True, **request).contour
    assert (contour.start, contour.step, len(contour.hertz)) == (0, 0.02, 76)
    assert contour.hertz[:22] == 22 * [None]
    assert contour.hertz[28:72] == pytest.approx(44 * [150], abs=1)
    assert tonfall.analyse(audio, **request).contour is None
    assert tonfall.analyse(contour=True, **request).contour is None
