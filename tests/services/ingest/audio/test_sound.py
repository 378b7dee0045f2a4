"""The level of the sound, and its fit with the words."""

import numpy as np
import pytest

from tonfall import Attachments, TonfallError, Turn, analyse
from tonfall.stage import RATE, read_audio, write_wav
from tonfall_ingest.audio.levels import loudness
from tonfall_ingest.stage import split

NOISE = np.random.default_rng(0).uniform(-0.5, 0.5, 6 * RATE).astype(np.float32)


@pytest.mark.parametrize(("gain", "level", "clipped"), [(0.1, -23.0, False), (5, -0.4, True)])
def test_level_and_clipping_are_measured(gain, level, clipped):
    swell = np.abs(np.sin(np.arange(RATE) * np.pi / RATE))
    tone = gain * swell * np.sin(np.arange(RATE) * 2 * np.pi * 150 / RATE)
    measured = loudness(np.clip(tone, -1, 1).astype(np.float32))
    assert (measured[0], measured[1] > 0.5) == (pytest.approx(level, abs=0.2), clipped)


def test_words_past_the_end_of_the_sound_are_refused():
    with pytest.raises(TonfallError, match=r"run to 7.50 s, past the end .* at 6.00 s"):
        analyse(write_wav(NOISE), lattice=b"f 1 7 0.5 ja\n")


def test_digital_silence_is_refused():
    with pytest.raises(TonfallError, match="only silence"):
        analyse(write_wav(0 * NOISE), lattice=b"f 1 0 0.5 ja\n")


def bursts(*seconds, length=6):
    """Loud noise during each of these seconds, and faint noise otherwise."""
    loud = np.isin(np.arange(length * RATE) // RATE, seconds)
    return write_wav(np.resize(NOISE, length * RATE) * np.where(loud, 1, 0.001))


@pytest.mark.parametrize(
    ("sound", "doubt"),
    [
        (bursts(0, 2, 4), None),
        (bursts(0, 2, 4, length=100), None),
        (bursts(1, 3, 5), "3 of the 3 words fall in silence"),
        (bursts(0, 1, 3), "the pauses are louder"),
        (bursts(*range(6)), "the sound is steady"),
        (bursts(*range(0, 60, 2), length=60), "most of the sound lies"),
    ],
    ids=range(6),
)
def test_sound_that_plainly_is_not_that_of_the_words_gets_a_warning(sound, doubt):
    turn = analyse(sound, lattice=b"f 1 0 1 ja\nf 1 2 1 gut\nf 1 4 1 danke\n", stop_after="ingest")
    found = [(warning.code, doubt in warning.message) for warning in turn.warnings]
    assert found == ([("sound_doubtful", True)] if doubt else [])


def test_each_utterance_gets_its_own_stretch_of_the_sound():
    files = Attachments(audio=write_wav(NOISE), lattice=b"f A 1 1 ja\nf B 4 1 nein\n")
    turn, part = split(Turn(), files)[1]
    assert (turn.sound.start, turn.sound.end, turn.words[0].start) == (3.5, 5.5, 4)
    assert read_audio(part.audio, "part") == pytest.approx(NOISE[56_000:88_000], abs=1e-6)
