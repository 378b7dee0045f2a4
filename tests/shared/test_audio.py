import io

import numpy as np
import pytest
import soundfile

from tonfall import TonfallError
from tonfall._audio import RATE, read_audio


def encoded(samples, rate, **options):
    file = io.BytesIO()
    soundfile.write(file, samples, rate, **{"format": "WAV", **options})
    return file.getvalue()


def tone(rate, hertz=440):
    return 0.5 * np.sin(2 * np.pi * hertz * np.arange(rate) / rate)


@pytest.mark.parametrize(
    ("rate", "options"),
    [
        (8000, {"subtype": "ULAW"}),
        (11025, {"subtype": "PCM_U8"}),
        (96000, {"subtype": "FLOAT"}),
        (44100, {"format": "FLAC"}),
        (48000, {"format": "OGG", "subtype": "OPUS"}),
        (22050, {"format": "MP3"}),
        (16000, {"format": "NIST"}),
    ],
)
def test_a_tone_keeps_its_pitch_and_length_in_every_format(rate, options):
    samples = read_audio(encoded(tone(rate), rate, **options), "tone")
    assert len(samples) == pytest.approx(RATE, abs=20)
    assert np.abs(np.fft.rfft(samples, RATE)).argmax() == 440


def test_one_channel_can_be_taken_alone():
    stereo = encoded(np.column_stack([tone(RATE, 200), tone(RATE, 300)]), RATE)
    assert np.abs(np.fft.rfft(read_audio(stereo, "call.wav", channel=1))).argmax() == 300


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"VERSION=1.0\n" * 20, "is not readable sound"),
        (encoded(np.zeros(0), RATE), "holds no sound"),
        (encoded(np.full(100, np.nan), RATE, subtype="FLOAT"), "not numbers"),
        (encoded(np.zeros(100), 10), "claims 10 samples a second"),
    ],
    ids=["empty", "text", "header only", "NaN", "absurd rate"],
)
def test_what_is_no_sound_is_refused_by_name(data, cause):
    with pytest.raises(TonfallError, match=f"^take.wav .*{cause}"):
        read_audio(data, "take.wav")
