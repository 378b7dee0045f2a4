"""The speaker's pitch in the Turn."""

import io

import numpy as np
import pytest
import soundfile

from tonfall._pipeline.running import run_stage
from tonfall.stage import RATE, Attachments
from tonfall.turn import Turn

WORDS = b"a 1 1.0 0.2 ja\na 1 1.2 0.3 gut\n"


def pitch_of(samples):
    file = io.BytesIO()
    soundfile.write(file, samples, RATE, format="WAV")
    files = Attachments(audio=file.getvalue(), lattice=WORDS)
    turn = run_stage("prosody", run_stage("ingest", Turn(), files), files)
    assert turn.error is None
    return turn.pitch


def sawtooth(hertz, seconds):
    return 0.5 * (np.arange(int(seconds * RATE)) * hertz / RATE % 1 - 0.5)


@pytest.mark.parametrize("hertz", [100, 200])
def test_the_pitch_is_that_of_the_words_and_not_of_a_voice_before_them(hertz):
    assert pitch_of(np.concatenate([sawtooth(160, 1), sawtooth(hertz, 0.5)])) == pytest.approx(
        hertz, rel=0.02
    )


def test_a_whisper_and_words_without_sound_have_no_pitch():
    assert pitch_of(0.1 * np.random.default_rng(0).standard_normal(2 * RATE)) is None
    files = Attachments(lattice=WORDS)
    assert run_stage("prosody", run_stage("ingest", Turn(), files), files).pitch is None
