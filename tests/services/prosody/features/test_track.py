import numpy as np
import pytest

from processes import DEMO
from tonfall.stage import RATE, read_audio
from tonfall_prosody.features.track import measure


def voice(hertz, harmonics=range(1, 12)):
    """A buzz that follows a pitch given for every sample."""
    phase = 2 * np.pi * np.cumsum(hertz) / RATE
    return sum(np.sin(k * phase) / k for k in harmonics).astype(np.float32)


def hertz_of(samples):
    return 2 ** (measure(samples).pitch / 12)


@pytest.mark.parametrize(("low", "high"), [(70, 140), (180, 320), (300, 560)])
def test_a_glide_is_followed(low, high):
    found = hertz_of(voice(np.geomspace(low, high, RATE)))
    assert found[5:95] == pytest.approx(np.geomspace(low, high, 101)[5:95], rel=0.01)


def test_the_pitch_of_telephone_speech_is_found_without_its_fundamental():
    assert hertz_of(voice(np.full(RATE, 110), range(3, 25)))[5:95] == pytest.approx(110, rel=0.01)


def test_noise_and_silence_are_unvoiced():
    noise = np.random.default_rng(0).standard_normal(RATE).astype(np.float32)
    assert np.isnan(hertz_of(np.concatenate([noise, 0 * noise]))).all()


def test_an_octave_jump_at_the_end_of_a_fall_is_no_rise():
    found = hertz_of(voice(np.concatenate([np.geomspace(130, 95, RATE), np.full(RATE // 8, 240)])))
    assert found[~np.isnan(found)][-1] < 100


@pytest.mark.parametrize("size", [1, 100, 800])
def test_a_very_short_clip_has_a_track(size):
    track = measure(voice(np.full(size, 200)))
    assert len(track.pitch) == size // 160 + 1
    assert np.isfinite(track.loudness).all()


def test_praat_finds_the_same_pitch_in_synthetic_speech():
    parselmouth = pytest.importorskip("parselmouth")
    samples = read_audio((DEMO / "samstag-question.flac").read_bytes(), "clip")
    praat = parselmouth.Sound(samples.astype(float), RATE).to_pitch_ac(0.01, 65)
    theirs = praat.selected_array["frequency"]
    ours = hertz_of(samples)[np.round(100 * praat.xs()).astype(int)]
    assert np.isclose(ours[theirs > 0], theirs[theirs > 0], rtol=0.05).mean() > 0.9
