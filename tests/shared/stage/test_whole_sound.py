"""All of a file's sound is read, however it was written; and where some is lost, the Turn says how much."""

import io
import wave

import av
import numpy as np
import pytest

from sounds import encoded, packed
from tonfall import TonfallError, analyse, analyse_dialogue
from tonfall.stage import RATE, count_channels, read_audio

ID3 = b"ID3\x04\x00\x00\x00\x00\x01\x00" + bytes(128)


def tone(rate, hertz=440, seconds=1):
    return 0.5 * np.sin(2 * np.pi * hertz * np.arange(seconds * rate) / rate)


def noise(seconds, rate=RATE):
    return np.random.default_rng(0).uniform(-0.4, 0.4, seconds * rate)


def pitch(samples):
    return np.abs(np.fft.rfft(samples, RATE)).argmax()


def seconds_in(data):
    return len(read_audio(data, "take")) / RATE


def losses(data):
    turn = analyse(data, recogniser="none", stop_after="ingest")
    return [warning.message for warning in turn.warnings if warning.code == "sound_incomplete"]


class Pipe:
    """An encoder cannot go back in it to fill in a length."""

    def __init__(self):
        self.data = b""

    def write(self, data):
        self.data += data


def piped(samples, rate, container, codec, **options):
    with av.open(pipe := Pipe(), "w", container, options) as output:
        track = output.add_stream(codec, rate, layout="mono")
        frame = av.AudioFrame.from_ndarray(np.array([samples], np.float32), "fltp", "mono")
        frame.sample_rate, frame.pts = rate, 0
        output.mux([*track.encode(frame), *track.encode(None)])
    return pipe.data


def varying_mp3():
    """Four seconds without a Xing header, of which the first takes far more bytes than the others."""
    sound = np.concatenate([noise(1, 44100), np.zeros(2 * 44100), tone(44100)])
    data = encoded(sound, 44100, format="MP3", bitrate_mode="VARIABLE", compression_level=0.5)
    assert b"Xing" in data[:40]
    return data[data.index(b"\xff\xfb", 200) :]


def test_an_mp3_of_varying_bit_rate_is_read_to_its_end_without_a_header():
    for data in (varying_mp3(), ID3 + varying_mp3(), varying_mp3()[100:]):
        samples = read_audio(data, "take")
        assert (len(samples) / RATE, pitch(samples[-RATE:]), losses(data)) == (
            pytest.approx(4, abs=0.1),
            440,
            [],
        )


@pytest.mark.parametrize(
    ("container", "codec", "options"),
    [
        ("flac", "flac", {}),
        ("wav", "pcm_s16le", {}),
        ("wav", "pcm_s16le", {"rf64": "always"}),
        ("w64", "pcm_s16le", {}),
        ("aiff", "pcm_s16be", {}),
        ("au", "pcm_s16be", {}),
        ("caf", "pcm_s16le", {}),
        ("ogg", "flac", {}),
        ("mp3", "libmp3lame", {}),
        ("mpeg", "mp2", {}),
        ("mpegts", "aac", {}),
        ("adts", "aac", {"write_id3v2": "1"}),
        ("ac3", "ac3", {}),
        ("eac3", "eac3", {}),
        ("mp4", "ac3", {"movflags": "frag_keyframe+delay_moov"}),
        ("matroska", "pcm_s24be", {}),
        ("avi", "libmp3lame", {}),
        ("flv", "aac", {}),
    ],
)
def test_what_ffmpeg_writes_to_a_pipe_is_read_whole(container, codec, options):
    data = piped(tone(48000), 48000, container, codec, **options)
    assert (seconds_in(data), pitch(read_audio(data, "take"))) == (pytest.approx(1, abs=0.07), 440)
    assert losses(data) == []


WRITERS = {
    "MP3": lambda sound, rate: encoded(sound, rate, format="MP3"),
    "tagged MP3": lambda sound, rate: ID3 + encoded(sound, rate, format="MP3") + b"TAG" + bytes(125),
    "Opus": lambda sound, rate: encoded(sound, rate, format="OGG", subtype="OPUS"),
    "Vorbis": lambda sound, rate: encoded(sound, rate, format="OGG"),
    "FLAC": lambda sound, rate: encoded(sound, rate, format="FLAC"),
    "WAV": encoded,
    "AIFF": lambda sound, rate: encoded(sound, rate, format="AIFF"),
    "AAC": lambda sound, rate: packed(np.atleast_2d(sound.T).copy(), rate, "adts", "aac"),
    "M4A": lambda sound, rate: packed(np.atleast_2d(sound.T).copy(), rate, "ipod", "aac"),
}


@pytest.mark.parametrize("name", WRITERS)
def test_joined_files_are_all_read_each_at_its_own_rate(name):
    write = WRITERS[name]
    stereo = np.column_stack([tone(24000, 500)] * 2)
    data = write(tone(48000, 300), 48000) + write(tone(48000, 400), 48000) + write(stereo, 24000)
    samples = read_audio(data, "take")
    assert (len(samples) / RATE, losses(data)) == (
        pytest.approx(3, abs=0.15 if name in ("AAC", "M4A") else 0.001),
        [],
    )
    assert [pitch(third) for third in np.array_split(samples, 3)] == [300, 400, 500]
    assert len(read_audio(data, "take", channel=1)) == len(samples)


def test_a_wav_whose_header_counts_only_its_first_chunk_is_read_to_its_end():
    with wave.open(file := io.BytesIO(), "wb") as writer:
        writer.setparams((1, 2, RATE, 0, "NONE", ""))
        writer.writeframes(pcm := (tone(RATE) * 32767).astype("<i2").tobytes())
    assert seconds_in(file.getvalue() + 2 * pcm) == 3


@pytest.mark.parametrize(
    "trailer", [b"cue " + (400).to_bytes(4, "little") + b"\x01" * 400, ID3 * 3, bytes(4000)]
)
def test_what_follows_a_wavs_samples_is_no_sound(trailer):
    assert seconds_in(encoded(tone(RATE), RATE) + trailer) == 1


def test_a_flac_is_read_to_its_end_whatever_its_header_counts_and_whatever_follows():
    data = encoded(noise(2), RATE, format="FLAC")
    for odd in (data[:22] + (4096).to_bytes(4) + data[26:], data + b"TAG" + bytes(125), ID3 + data):
        assert np.array_equal(read_audio(odd, "take"), read_audio(data, "take"))
        assert losses(odd) == []


@pytest.mark.parametrize("gain", [1, 0.6])
def test_an_inverted_channel_does_not_cancel_the_other(gain):
    data = encoded(np.column_stack([tone(RATE), -gain * tone(RATE)]), RATE, subtype="FLOAT")
    assert read_audio(data, "take") == pytest.approx(tone(RATE) * (1 + gain) / 2, abs=1e-6)
    assert count_channels(data, "take") == 2


def test_faint_inverted_cross_talk_leaves_the_mean():
    data = encoded(np.column_stack([tone(RATE), -0.1 * tone(RATE)]), RATE, subtype="FLOAT")
    assert read_audio(data, "take") == pytest.approx(0.45 * tone(RATE), abs=1e-6)


@pytest.mark.parametrize(
    "write",
    [
        *(WRITERS[name] for name in ("WAV", "AIFF", "FLAC", "MP3")),
        lambda sound, rate: encoded(sound, rate, format="NIST"),
        lambda sound, rate: packed([sound], rate, "matroska", "flac"),
    ],
)
def test_a_file_that_is_cut_short_gives_what_it_has_and_both_lengths(write):
    whole = write(noise(6), RATE)
    cut = whole[: len(whole) // 2]
    [message] = losses(cut)
    assert (seconds_in(cut), losses(whole)) == (pytest.approx(3, abs=0.3), [])
    assert message.startswith(
        (f"only {seconds_in(cut):.1f} s of the 6.0 s", f"only {seconds_in(cut):.1f} s of the 6.1 s")
    )


@pytest.mark.parametrize("name", ["Opus", "Vorbis", "FLAC", "MP3"])
def test_decoding_goes_on_after_damage_and_warns(name):
    data = bytearray(WRITERS[name](noise(10), RATE))
    data[len(data) * 4 // 10 : len(data) // 2] = b"\x55" * (len(data) // 2 - len(data) * 4 // 10)
    assert 6.5 < seconds_in(bytes(data)) < 9.5
    assert "s of the 10." in losses(bytes(data))[0]


def test_a_joined_file_that_cannot_be_read_is_missed():
    good = encoded(noise(1), RATE)
    assert losses(good + good.replace(b"fmt ", b"????"))[0].startswith("only 1.0 s of the 2.0 s")


@pytest.mark.parametrize("call", [analyse, analyse_dialogue])
def test_words_beyond_a_cut_are_refused_with_its_cause(call):
    with pytest.raises(TonfallError, match=r"only 1\.0 s of the 3\.0 s") as raised:
        call(encoded(noise(3), RATE)[: 44 + 2 * RATE], lattice=b"call A 2.0 0.5 ja\n")
    assert raised.value.code == "sound_mismatch"
