"""The live detector, on the synthetic demo clips and on sound that is not speech."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from processes import DEMO
from tonfall._audio import RATE, read_audio
from tonfall_prosody.signal import Detector


def clip(name):
    return read_audio((DEMO / f"{name}.flac").read_bytes(), name)


def silence(seconds):
    return np.zeros(round(seconds * RATE), np.float32)


def hear(*chunks):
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
    assert hear(*np.split(TALK, sorted([*cuts, *range(0, len(TALK), size)]))) == hear(TALK)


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
    assert (asks(hear(QUESTION)), asks(hear(STATEMENT))) == (True, False)
