"""The stage with its shipped models."""

import io
import json

import numpy as np
import pytest
import soundfile
import soxr
from hypothesis import given
from hypothesis import strategies as st

from graphs import all_paths, weighted_dags
from processes import DEMO
from tonfall import analyse
from tonfall.stage import RATE, read_audio, write_wav
from tonfall_prosody.hypotheses import NO_WORD, Hypotheses


def scored(audio=None, **options):
    return analyse(audio, stop_after="prosody", **options)


def spoken(name, audio=None):
    return scored(audio or DEMO / f"{name}.flac", lattice=DEMO / f"{name}.slf")


def scores(hypothesis):
    return [hypothesis.boundary, hypothesis.accent, hypothesis.mood.question, hypothesis.mood.continuation]


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("de", "Ich glaube, dass das Essen gut ist. Wann essen wir?"),
        ("de", "Können Sie mir helfen?"),
        ("en", "She has an Irish voice."),
        ("en", "Where does Mary live? I don't know."),
    ],
)
@pytest.mark.parametrize("case", [str.lower, str.upper])
def test_words_alone_get_marks_and_capitals_in_any_letter_case(language, text, case):
    bare = case(" ".join(word.strip(",.?") for word in text.split()))
    turn = scored(text=bare, language=language)
    assert (turn.text, turn.evidence) == (text, ["words"])


def test_spoken_dates_and_numbers_hold_together():
    turn = scored(text="wir könnten am elften juni um neun uhr zwanzig für hundert fünf mark fahren")
    assert max(word.boundary for word in turn.words[:-1]) < 0.5


def test_the_inputs_own_marks_and_capitals_count():
    turn = scored(text="Er kommt. Morgen kommt Frau Klein?")
    assert (turn.text, turn.evidence) == ("Er kommt. Morgen kommt Frau Klein?", ["words", "punctuation"])


def test_a_pause_raises_a_boundary_where_there_are_only_times():
    def boundary(pause):
        rows = [(0, "er"), (0.3, "kommt"), (0.6 + pause, "morgen"), (0.9 + pause, "nicht")]
        turn = scored(lattice="".join(f"f 1 {start} 0.3 {word}\n" for start, word in rows).encode())
        assert turn.evidence == ["words", "times"]
        return turn.words[1].boundary

    assert boundary(0.8) > 5 * boundary(0)


def test_sound_that_cannot_be_aligned_is_reported_as_unused():
    turn = scored(DEMO / "termin-still.flac", text="das hat hier wirklich niemand gesagt " * 9)
    assert (turn.evidence, turn.warnings[-1].code) == (["words"], "sound_unused")


def test_the_accent_follows_the_sound():
    another, still = spoken("termin-another").words, spoken("termin-still").words
    assert another[3].accent > 0.5 > still[3].accent  # noch
    assert still[5].accent > another[5].accent  # Termin


@pytest.mark.parametrize("name", ["samstag-statement", "samstag-question"])
@pytest.mark.parametrize(("rate", "gain", "subtype"), [(8000, 1, "ULAW"), (48000, 0.02, "PCM_24")])
def test_telephone_quality_and_low_level_give_the_same_text(name, rate, gain, subtype):
    samples, file = read_audio((DEMO / f"{name}.flac").read_bytes(), name), io.BytesIO()
    soundfile.write(file, gain * soxr.resample(samples, RATE, rate), rate, format="WAV", subtype=subtype)
    assert spoken(name, file.getvalue()).text == spoken(name).text


WORDS = ["ja", "das", "geht", "<sil>", "nicht", "wann", "Montag", "<äh>"]


@given(weighted_dags(), st.lists(st.sampled_from(WORDS), min_size=15, max_size=15))
def test_an_edge_is_scored_from_the_best_path_through_it_and_rivals_change_no_chosen_word(case, labels):
    dag, weights = case
    weights = [round(weight, 1) - 1e-3 * 1.3**place for place, weight in enumerate(weights)]  # no ties
    edges = [
        {"id": place, "from": source, "to": target, "word": labels[place], "lm": weights[place], "tag": place}
        for place, (source, target) in enumerate(zip(dag.sources, dag.targets, strict=True))
    ]
    graph = {"nodes": [{"id": node} for node in range(dag.size)], "edges": edges}
    turn = scored(lattice=json.dumps(graph).encode(), density=1000)
    chosen, hypotheses = {word.edge for word in turn.words}, Hypotheses.in_graph(turn.graph)
    spoken = [edge for edge in turn.graph.edges if edge.kind == "word"]

    def onward(row, neighbours):
        return [] if (row := neighbours[row]) == NO_WORD else [spoken[row].tag, *onward(row, neighbours)]

    for row, edge in enumerate(spoken):
        through = [path for path in all_paths(dag) if edge.tag in path]
        path = [e for e in max(through, key=lambda p: sum(weights[e] for e in p)) if labels[e] != "<sil>"]
        assert [*onward(row, hypotheses.before)[::-1], edge.tag, *onward(row, hypotheses.after)] == path
        # In the second layer, a rival's neighbours bring what they saw on their own best paths.
        if edge.id in chosen:
            alone = scored(text=" ".join(labels[e] for e in path)).words[path.index(edge.tag)]
            assert scores(edge) == pytest.approx(scores(alone), abs=3e-4)


@pytest.mark.parametrize(
    "rows",
    [
        ["0 0.01 ja"],
        ["0 0 ja", "0 0.05 nein"],
        ["0 0.3 ja", "0.1 0.1 nein", "0.29 0 <unk>"],
        ["0 0.05 100000 1"],
    ],
)
@pytest.mark.parametrize("size", [900, 5000])
def test_odd_times_and_short_noise_still_give_probabilities(rows, size):
    noise = np.random.default_rng(0).uniform(-1, 1, size).astype(np.float32)
    turn = scored(write_wav(noise), lattice="".join(f"f 1 {row}\n" for row in rows).encode())
    assert len(turn.words) == len(rows)
    for word in turn.words:
        assert all(0 < score < 1 for score in scores(word))
        assert sum(word.mood.model_dump().values()) == pytest.approx(1)


def test_a_turn_of_only_silence_is_done_and_says_so():
    turn = analyse(lattice=b"f 1 0 1 <sil>\n")
    assert (turn.status, turn.text, turn.words, turn.warnings[0].code) == ("done", "", [], "no_words")
