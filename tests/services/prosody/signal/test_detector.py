"""The live detector, on the synthetic demo clips and on sound that is not speech."""

import itertools
import json
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from builders import ROOT
from corpora import timed_words
from processes import DEMO
from sounds import saved
from tonfall import TonfallError
from tonfall.stage import RATE, read_audio, save_model
from tonfall_prosody.signal import Detector


def clip(name):
    return read_audio((DEMO / f"{name}.flac").read_bytes(), name)


def silence(seconds):
    return np.zeros(round(seconds * RATE), np.float32)


def feed(*chunks):
    detector = Detector()
    return [cue for chunk in chunks for cue in detector.feed(np.float32(chunk))] + detector.finish()


def sure(cues, kind):
    return [cue for cue in cues if cue.type == kind and cue.final and cue.score >= 0.5]


def asks(cues):
    mood = sure(cues, "boundary")[-1].mood
    return mood.question > mood.statement


QUESTION, STATEMENT = clip("samstag-question"), clip("samstag-statement")
TALK = np.concatenate([QUESTION, silence(0.2), STATEMENT])


@settings(max_examples=15)
@given(st.lists(st.integers(0, len(TALK)), max_size=30), st.sampled_from([len(TALK), 320, 1280, 97]))
def test_cues_do_not_depend_on_how_the_sound_is_cut(cuts, size):
    assert feed(*np.split(TALK, sorted([*cuts, *range(0, len(TALK), size)]))) == feed(TALK)


def test_a_cue_comes_as_soon_as_the_sound_that_it_needed():
    detector, sound = Detector(), np.concatenate([TALK, silence(1)])
    arrivals = [
        (cue.heard, (first + 16) / RATE)
        for first in range(0, len(sound), 16)
        for cue in detector.feed(sound[first : first + 16])
    ]
    assert len(arrivals) > 5
    assert [said for said, _ in arrivals] == pytest.approx([came for _, came in arrivals])


def test_the_same_words_are_a_question_or_a_statement_by_their_tune():
    assert (asks(feed(QUESTION)), asks(feed(STATEMENT))) == (True, False)


def test_a_pause_gives_a_provisional_boundary_with_its_mood_and_then_the_final_one():
    end = timed_words("samstag-question")[-1].end
    early, late = [cue for cue in feed(QUESTION, silence(1)) if cue.type == "boundary"][-2:]
    assert (early.final, late.final, early.id) == (False, True, late.id)
    assert early.time == late.time == pytest.approx(end, abs=0.15)
    assert 0.15 <= early.heard - early.time <= 0.25
    assert early.mood.question > 0.5


def test_the_pause_inside_a_turn_is_a_boundary():
    end = timed_words("samstag-question")[2].end
    assert any(abs(cue.time - end) < 0.15 for cue in sure(feed(QUESTION), "boundary"))


@pytest.mark.parametrize(("name", "word"), [("termin-another", 3), ("termin-still", 5)])
def test_the_stressed_word_has_an_accent_and_the_focus(name, word):
    cues, stressed = feed(clip(name)), timed_words(name)[word]
    focus = next(cue.time for cue in sure(cues, "focus") if cue.end > (stressed.start + stressed.end) / 2)
    assert stressed.start <= focus <= stressed.end
    assert focus in [cue.time for cue in sure(cues, "accent")]


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(st.integers(0, len(TALK)), st.integers(0, RATE), st.sampled_from([0, 0.05, 1, 1, 1])),
        max_size=8,
    )
)
def test_any_jumble_of_speech_gives_timely_cues_in_whole_phrases(pieces):
    cues = feed(*(gain * TALK[first : first + size] for first, size, gain in pieces))
    for cue in cues:
        assert cue.start <= cue.time <= cue.end <= cue.heard
        assert cue.heard - (cue.end if cue.type == "focus" else cue.time) <= 0.54
    for kind in ("accent", "boundary", "focus"):
        numbers = [cue.id for cue in cues if cue.type == kind and cue.final]
        assert numbers == list(range(len(numbers)))
    provisional = {(cue.type, cue.id) for cue in cues if not cue.final}
    assert {(cue.type, cue.id) for cue in cues if cue.score < 0.5} <= provisional
    assert provisional <= {(cue.type, cue.id) for cue in cues if cue.final}
    phrases = [(cue.start, cue.end) for cue in sure(cues, "boundary")]
    assert [(cue.start, cue.end) for cue in sure(cues, "focus")] == phrases
    assert all(one[1] <= other[0] for one, other in itertools.pairwise(phrases))
    assert all(any(start <= cue.time <= end for start, end in phrases) for cue in sure(cues, "accent"))


@pytest.mark.parametrize(("gain", "offset"), [(1e-4, 0), (30, 0), (0.1, 0.5)])
def test_level_and_offset_change_nothing(gain, offset):
    found, expected = feed(gain * TALK + offset), feed(TALK)
    assert [(cue.type, cue.time) for cue in found] == [(cue.type, cue.time) for cue in expected]
    assert [cue.score for cue in found] == pytest.approx([cue.score for cue in expected], abs=0.01)


@pytest.mark.parametrize(
    "channel",
    [lambda sound: read_audio(saved(sound, "µ-law"), "call"), lambda sound: np.clip(8 * sound, -1, 1)],
    ids=["telephone", "clipped"],
)
def test_a_poor_channel_keeps_the_mood(channel):
    assert (asks(feed(channel(QUESTION))), asks(feed(channel(STATEMENT)))) == (True, False)


SECONDS = np.arange(5 * RATE) / RATE
HISS = np.random.default_rng(0).standard_normal(len(SECONDS))
HUM = sum(np.sin(2 * np.pi * 50 * partial * SECONDS) / partial for partial in range(1, 12))
NO_SPEECH = {
    "nothing": silence(0),
    "one sample": np.ones(1),
    "zeros": silence(5),
    "offset": silence(5) + 0.3,
    "hiss": 0.1 * HISS,
    "the last bit": np.round(0.4 * HISS) / 32768,
    "rumble": np.cumsum(HISS) / 1000,
    "hum": 0.1 * HUM + 0.003 * HISS,
    "hum that sets in": 0.1 * HUM * (SECONDS > 1),
    "beeps": 0.5 * np.sin(2 * np.pi * 425 * SECONDS) * (SECONDS % 1 > 0.5),
    "clicks": 1.0 * (np.arange(len(SECONDS)) % 5000 == 99),
    "not numbers": np.tile([np.nan, np.inf, -np.inf], RATE),
    "the largest numbers": 3e38 * np.sign(HISS),
}


@pytest.mark.parametrize("name", NO_SPEECH)
def test_sound_without_speech_gives_no_cue(name):
    assert feed(NO_SPEECH[name]) == []


def test_state_does_not_grow():
    detector, sizes = Detector(), []
    for _ in range(2):
        detector.feed(np.resize(TALK, 40 * RATE))
        sizes.append(len(pickle.dumps(detector)))
    assert sizes[1] == pytest.approx(sizes[0], abs=1000)


def test_nothing_follows_the_end():
    detector = Detector()
    detector.feed(QUESTION[: len(QUESTION) * 3 // 4])
    assert [cue.type for cue in detector.finish()][-2:] == ["boundary", "focus"]
    assert detector.finish() == []
    with pytest.raises(ValueError, match="has ended"):
        detector.feed(QUESTION)


def test_a_model_of_format_1_gives_the_cues_that_it_gave_when_it_was_trained(monkeypatch):
    """The tiny model was made from `tests/corpora.py`."""
    stored = ROOT / "tests" / "stored"
    monkeypatch.setenv("TONFALL_MODELS", str(stored / "signal-1"))
    cues = feed(read_audio((stored / "prosody-1" / "clip.flac").read_bytes(), "clip"))
    expected = json.loads((stored / "signal-1" / "cues.json").read_bytes())
    assert [[cue.type, cue.time, cue.score] for cue in cues if cue.type != "focus"] == [
        pytest.approx(row, abs=5e-3) for row in expected
    ]


def test_a_newer_model_is_refused(tmp_path, monkeypatch):
    save_model(tmp_path / "prosody-signal.npz", kind="prosody signal", version=2, header={}, arrays={})
    monkeypatch.setenv("TONFALL_MODELS", str(tmp_path))
    with pytest.raises(TonfallError, match="upgrade Tonfall"):
        Detector()
