"""The live detector's steps, each on synthetic input whose answer is known."""

import numpy as np
import pytest

from processes import DEMO
from tonfall.stage import RATE, read_audio
from tonfall_prosody.signal.features import DECIBELS, SEMITONES, Features
from tonfall_prosody.signal.filters import LowPasses
from tonfall_prosody.signal.focus import falls, find_focus
from tonfall_prosody.signal.frames import BLOCK, WINDOW, FrameAnalyser, span
from tonfall_prosody.signal.model import Output
from tonfall_prosody.signal.nuclei import Nuclei, Syllable, sonority
from tonfall_prosody.signal.phrases import Phrases
from tonfall_prosody.signal.windows import Window, Windows

SECONDS = np.arange(3 * RATE) / RATE


def measured(sound):
    frames = len(sound) // 160 // BLOCK * BLOCK
    return FrameAnalyser()(np.pad(sound, WINDOW // 2)[: span(frames)])


def voice(hertz):
    phase = 2 * np.pi * np.cumsum(np.broadcast_to(hertz, SECONDS.shape)) / RATE
    return sum(np.sin(partial * phase) / partial for partial in range(1, 15))


def syllables(peaks):
    """Each lasts 0.2 s."""
    return voice(130) * sum(np.cos(np.pi * np.clip((SECONDS - at) / 0.2, -0.5, 0.5)) ** 2 for at in peaks)


def test_pitch_agrees_with_praat():
    parselmouth = pytest.importorskip("parselmouth")
    sound = read_audio((DEMO / "samstag-question.flac").read_bytes(), "clip")
    found, praat = measured(sound).pitch, parselmouth.Sound(sound.astype(float), RATE).to_pitch()
    expected = 12 * np.log2([praat.get_value_at_time(frame / 100) for frame in range(len(found))])
    assert np.mean(np.isnan(found) == np.isnan(expected)) > 0.85
    assert np.nanquantile(np.abs(found - expected), 0.9) < 0.5


@pytest.mark.parametrize("hertz", [0.25, 1.5, 6])
def test_the_low_pass_has_butterworths_gain(hertz):
    filters, wave = LowPasses((1.5,)), np.sin(2 * np.pi * hertz * np.arange(2000) / 100)
    output = np.vstack([filters(block) for block in wave.reshape(-1, BLOCK)])
    assert output[800:].std() * 2**0.5 == pytest.approx((1 + (hertz / 1.5) ** 4) ** -0.5, rel=0.02)


def test_the_subbands_add_up_to_a_slow_contour_and_their_slopes_follow_it():
    rows = Features()(measured(voice(100 * 2 ** (SECONDS / 3))))
    # The register is the mean so far, so the contour has risen by about half of an octave.
    assert SEMITONES * rows[-1, 0] == pytest.approx(5.5, abs=0.5)
    assert rows[-1, 1:4].sum() == pytest.approx(rows[-1, 0], rel=0.05)
    assert (rows[100:, 4:6] > 0).all()


@pytest.mark.parametrize(("hertz", "column"), [(150, 8), (1000, 9), (3000, 10)])
def test_a_tone_fills_its_own_energy_band(hertz, column):
    row = Features()(measured(np.sin(2 * np.pi * hertz * SECONDS)))[100]
    assert DECIBELS * (row[8:11] - 1) == pytest.approx(np.where(np.arange(8, 11) == column, 0, -50), abs=1)


def test_nuclei_lie_on_the_peaks_and_a_pause_ends_a_syllable():
    found = Nuclei()(sonority(Features()(measured(syllables([0.3, 0.5, 0.7, 1.5])))))
    assert [syllable.nucleus for syllable in found] == pytest.approx([30, 50, 70, 150], abs=2)
    assert [syllable.end for syllable in found] == pytest.approx([40, 60, 80, 160], abs=2)


def test_a_window_closes_after_two_more_syllables_or_early_at_a_pause():
    frames, windows = sonority(Features()(measured(syllables([0.3, 0.45, 0.6, 0.75])))), Windows()
    due = [
        window for first in range(0, len(frames), BLOCK) for window in windows(frames[first : first + BLOCK])
    ]
    first, *_, last = [window for window in due if window.boundary == "final"]
    assert 68 <= first.now <= 68 + BLOCK
    assert (first.silent, last.silent) == (False, True)
    assert 97 <= min(window.now for window in due if window.boundary == "provisional") <= 100 + BLOCK


def test_the_focus_is_where_the_long_fall_starts():
    # A higher peak with a brief dip comes first, and an octave error last.
    contour = np.interp(np.arange(150), [0, 20, 30, 70, 110, 150], [0, 8, 4, 7, -3, -3])
    contour[130:133] += 12
    [(start, size)] = falls(contour)
    assert (start, size) == pytest.approx((70, 10), abs=1.5)
    assert find_focus(contour, [20, 70, 120], [0.6, 0.6, 0.6])[0] == 1
    assert find_focus(np.zeros(150), [20, 70, 120], [0.6, 0.6, 0.6])[0] == 2


def test_without_a_contour_the_focus_is_the_last_clear_accent():
    assert find_focus(np.full(100, np.nan), [20, 70], [0.9, 0.1])[0] == 0


def test_a_provisional_boundary_is_withdrawn_when_the_phrase_goes_on():
    phrases, syllable, output = Phrases(), Syllable(0, 10, 0, 0, 0, 20), np.ones(len(Output))
    output[Output.ACCENT] = 0
    [early] = phrases.cues(Window(syllable, 20, 40, [], True, "provisional", True), output, 0.4, ended=False)
    output[Output.BOUNDARY] = 0.2
    [late] = phrases.cues(Window(syllable, 20, 72, [], False, "final", False), output, 0.7, ended=False)
    assert [(cue.type, cue.id, cue.final, cue.score) for cue in (early, late)] == [
        ("boundary", 0, False, 1),
        ("boundary", 0, True, 0.2),
    ]
