import io
import random
import subprocess
import sys

import numpy as np
import pytest
import soundfile

from sounds import encoded, packed
from tonfall import TonfallError
from tonfall.stage import RATE, count_channels, read_audio


def shortened(samples):
    """16-bit samples in NIST SPHERE, packed by Shorten 2 in blocks of 256 with no prediction."""

    def rice(value, bits):
        return "0" * (value >> bits) + "1" + (format(value % (1 << bits), f"0{bits}b") if bits else "")

    def long(value):
        return rice(value.bit_length(), 2) + rice(value, value.bit_length())

    # Signed little-endian samples, one channel, the block's size, no LPC, no mean, nothing skipped.
    bits = "".join(long(value) for value in (5, 1, 256, 0, 0, 0))
    for block in samples.reshape(-1, 256).tolist():
        bits += rice(0, 2) + rice(13, 3) + "".join(rice(2 * n if n >= 0 else ~(2 * n), 14) for n in block)
    bits += rice(4, 2)
    bits += "0" * (-len(bits) % 32)
    header = (
        f"NIST_1A\n   1024\nchannel_count -i 1\nsample_rate -i {RATE}\nsample_n_bytes -i 2\n"
        "sample_byte_format -s2 01\nsample_coding -s26 pcm,embedded-shorten-v2.00\nend_head\n"
    )
    return header.ljust(1024).encode() + b"ajkg\x02" + int(bits, 2).to_bytes(len(bits) // 8)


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
        (8000, {"format": "NIST", "subtype": "ULAW"}),
        (48000, {"format": "WAVEX", "subtype": "PCM_24"}),
        (32000, {"subtype": "PCM_32"}),
    ],
)
def test_a_tone_keeps_its_pitch_and_length_in_every_format(rate, options):
    samples = read_audio(encoded(tone(rate), rate, **options), "tone")
    assert len(samples) == pytest.approx(RATE, abs=20)
    assert np.abs(np.fft.rfft(samples, RATE)).argmax() == 440


@pytest.mark.parametrize(
    ("rate", "container", "codec"),
    [
        (44100, "ipod", "aac"),
        (16000, "ipod", "alac"),
        (48000, "webm", "libopus"),
        (22050, "matroska", "flac"),
    ],
)
def test_m4a_and_webm_keep_their_channels_and_their_timing(rate, container, codec):
    late = np.arange(rate) >= rate / 2
    data = packed([tone(rate, 200), tone(rate, 300) * late], rate, container, codec)
    samples = read_audio(data, "call", channel=1)
    assert (count_channels(data, "call"), np.abs(np.fft.rfft(samples, RATE)).argmax()) == (2, 300)
    assert np.argmax(np.abs(samples) > 0.2) / RATE == pytest.approx(0.5, abs=0.003)


@pytest.mark.parametrize(
    "options", [{"format": "MP3"}, {"format": "OGG"}, {"format": "OGG", "subtype": "OPUS"}]
)
def test_a_long_file_read_in_blocks_is_what_it_is_when_read_whole(options, capfd):
    data = encoded(np.random.default_rng(0).uniform(-0.3, 0.3, 35 * RATE), RATE, **options)
    whole = soundfile.read(io.BytesIO(data), dtype="float32")[0]
    assert np.abs(read_audio(data, "call") - whole).max() < 1e-4
    assert capfd.readouterr().err == ""


def test_webm_as_a_browser_streams_it_and_bare_aac_are_read():
    for data in (
        packed([tone(48000)], 48000, "webm", "libopus", live="1"),
        packed([tone(RATE)], RATE, "adts", "aac"),
    ):
        assert np.abs(np.fft.rfft(read_audio(data, "take"), RATE)).argmax() == 440


def test_sphere_packed_by_shorten_gives_its_samples():
    samples = (tone(RATE)[:5120] * 32768).astype(int)
    assert read_audio(shortened(samples), "take.sph") == pytest.approx(samples / 32768, abs=1e-5)


@pytest.mark.parametrize("size", [bytes(4), b"\xff" * 4])
@pytest.mark.parametrize("subtype", ["PCM_16", "FLOAT"])
def test_a_wav_whose_header_has_no_size_is_read_to_its_end(size, subtype):
    whole = encoded(tone(RATE), RATE, subtype=subtype)
    place = whole.index(b"data") + 4
    streamed = whole[:4] + size + whole[8:place] + size + whole[place + 4 :]
    assert np.array_equal(read_audio(streamed, "take"), read_audio(whole, "take"))


def test_a_playlist_is_not_followed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "other.wav").write_bytes(encoded(tone(RATE), RATE))
    for playlist in ("ffconcat version 1.0\nfile other.wav\n", "#EXTM3U\n#EXTINF:1,\nother.wav\n"):
        with pytest.raises(TonfallError, match="is not readable sound"):
            read_audio(playlist.encode(), "take.m4a")


def test_reading_a_wav_does_not_load_ffmpeg():
    program = "import sys, numpy; from tonfall.stage import *; read_audio(write_wav(numpy.ones(9)), '')"
    subprocess.run([sys.executable, "-c", f"{program}; assert 'av' not in sys.modules"], check=True)


@pytest.mark.parametrize(
    "original",
    [
        packed([tone(RATE)[:4000]], RATE, "ipod", "aac"),
        packed([tone(RATE)[:4000]], RATE, "webm", "libopus"),
        shortened(np.arange(512)),
        encoded(tone(RATE)[:100], RATE),
    ],
    ids=["M4A", "WebM", "SPHERE", "WAV"],
)
def test_damaged_sound_gives_samples_or_a_message(original):
    chance = random.Random(0)
    for _ in range(60):
        data = bytearray(original)
        for _ in range(3):
            data[chance.randrange(len(data))] = chance.randrange(256)
        try:
            assert len(read_audio(bytes(data[: chance.randrange(1, 3 * len(data))]), "take"))
        except TonfallError as error:
            assert (error.code, error.message[:5]) == ("bad_audio", "take ")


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


def test_a_title_that_is_not_utf_8_does_no_harm():
    data = packed([tone(RATE)], RATE, "ipod", "alac", title="Gr??e")
    assert b"Gr??e" in data
    assert len(read_audio(data.replace(b"Gr??e", "Grüße".encode("latin-1")), "take.m4a")) == RATE
