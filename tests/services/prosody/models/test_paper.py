"""The papers' method: syllables, features, the polygram and its exact sum."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphs import all_paths, weighted_dags
from processes import DEMO
from tonfall import TonfallError, analyse
from tonfall._numeric.odds import sigmoid
from tonfall.turn import Edge, Graph, Node, Phone
from tonfall_prosody.features.track import Track
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.paper import paper_model
from tonfall_prosody.models.paper.features import feature_groups
from tonfall_prosody.models.stress import syllabifier


@pytest.mark.parametrize(
    ("language", "word", "size", "stressed"),
    [
        ("de", "Termin", 2, 1),
        ("de", "Samstag", 2, 0),
        ("de", "ausmachen", 3, 0),
        ("de", "Besprechung", 3, 1),
        ("de", "Information", 4, 3),
        ("de", "verquasselt", 3, 1),
        ("en", "appointment", 3, 1),
        ("en", "arranged", 2, 1),
        ("en", "table", 2, 0),
        ("en", "time", 1, 0),
        ("en", "flurbification", 5, 3),
        ("en", "hmm", 1, 0),
    ],
)
def test_syllables_and_stress_of_known_and_invented_words(language, word, size, stressed):
    found = syllabifier(language)(word)
    assert (len(found.cuts) - 1, found.stressed) == (size, stressed)


@pytest.mark.parametrize("names", ["t E 6 m i: n", "T EH0 R M IY1 N", "t ɛ ʁ m ˈiː n"])
def test_phone_times_place_the_syllables(names):
    times = [1.0, 1.1, 1.15, 1.2, 1.4, 1.8, 2.0]
    phones = [
        Phone(phone=name, start=a, end=b) for name, a, b in zip(names.split(), times, times[1:], strict=False)
    ]
    assert syllabifier("de")("Termin", phones).cuts == pytest.approx((0, 0.2, 1))


def test_features_of_a_steady_rise_match_a_hand_calculation():
    frames = np.arange(200, dtype=np.float32)
    track = Track(80 + 0.04 * frames, 1 + 0 * frames, 0 * frames, 0 * frames)  # 4 semitones a second
    start, end = np.array([0.2, 1.0, 1.3]), np.array([0.7, 1.3, 1.8])
    hypotheses = Hypotheses.on_one_path(["ja", "gut", "so"], start, end)
    groups = feature_groups(hypotheses, start, end, track, syllabifier("de"))
    assert groups["duration"][1, :10:2] == pytest.approx([0, 0.5, 0.3, 0.5, 0])
    assert groups["pause"][1, :6:2] == pytest.approx([math.log(1 + 10 * 0.3), 0, 0])
    # Pitch is in units of 4 semitones from the median, which lies at 1 s.
    assert groups["pitch"][1, 4:6] == pytest.approx([0, 0.3], abs=0.02)
    assert groups["pitch"][1, -11:-6] == pytest.approx([0.1, 0.2, 0.35, 0.6, 1], abs=0.02)


WORDS = ["ja", "das", "geht", "<sil>", "nicht", "wann", "Montag", "<sil>"]


@given(weighted_dags(), st.lists(st.sampled_from(WORDS), min_size=15, max_size=15))
def test_the_exact_sum_equals_listing_every_path(case, labels):
    dag, weights = case
    labels[0] = "gut"
    rows = zip(dag.sources, dag.targets, labels, dag.posteriors(weights), strict=False)
    edges = [
        Edge(
            id=n,
            source=a,
            target=b,
            word=word,
            kind="nonword" if word == "<sil>" else "word",
            posterior=posterior,
        )
        for n, (a, b, word, posterior) in enumerate(rows)
    ]
    polygram = paper_model("de").polygram
    sums, masses = np.zeros((len(edges), 4)), np.zeros((len(edges), 1))
    for path in all_paths(dag):
        if spoken := [edge for edge in path if labels[edge] != "<sil>"]:
            odds = polygram.odds(Hypotheses.on_one_path([labels[edge] for edge in spoken]))
            boundary, continuation, question, accent = sigmoid(odds).T
            mass = math.exp(sum(weights[edge] for edge in path))
            joint = [boundary, boundary * continuation, boundary * (1 - continuation) * question, accent]
            sums[spoken] += mass * np.column_stack(joint)
            masses[spoken] += mass
    words = [edge.id for edge in edges if edge.kind == "word"]
    graph = Graph(nodes=[Node(id=node) for node in range(dag.size)], edges=edges)
    boundary, continuation, question, accent = sigmoid(polygram.exact_odds(graph)).T
    found = np.column_stack(
        [boundary, boundary * continuation, boundary * (1 - continuation) * question, accent]
    )
    assert found == pytest.approx(sums[words] / masses[words], abs=1e-4)


@pytest.mark.parametrize("model", ["paper", "paper-exact"])
def test_the_papers_model_can_be_chosen_and_hears_the_two_readings(model, monkeypatch):
    def words(name):
        return analyse(DEMO / f"{name}.flac", lattice=DEMO / f"{name}.slf", stop_after="prosody").words

    by_default = words("samstag-question")
    monkeypatch.setenv("TONFALL_PROSODY_MODEL", model)
    stated, asked = words("samstag-statement"), words("samstag-question")
    assert asked != by_default
    assert asked[2].boundary > 0.5 > stated[2].boundary
    assert asked[-1].boundary > 0.9
    assert asked[-1].mood.question > 0.5 > stated[-1].mood.question
    assert analyse(text="ich glaube dass es geht", stop_after="prosody").text == "Ich glaube, dass es geht."


def test_an_unknown_model_is_refused_with_the_choices(monkeypatch):
    monkeypatch.setenv("TONFALL_PROSODY_MODEL", "best")
    with pytest.raises(TonfallError, match="accurate, default, paper, paper-exact"):
        analyse(text="ja")
