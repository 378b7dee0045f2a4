"""Calls: stereo sound with a speaker on each channel. The speech is synthetic."""

import numpy as np
import pytest

import tonfall
from processes import DEMO
from sounds import encoded
from tonfall.stage import RATE, read_audio, write_wav
from tonfall_ingest.audio.channels import find_call

CLIPS = [
    read_audio((DEMO / f"{name}.flac").read_bytes(), name) for name in ("termin-still", "samstag-question")
]
WORDS = [
    tonfall.analyse(lattice=DEMO / f"{name}.slf", stop_after="ingest").words
    for name in ("termin-still", "samstag-question")
]
TURNS = [(0, 0.5), (1, 4.0), (0, 8.0)]  # each one's speaker, who has one clip, and its start
LENGTH = 12 * RATE


def side(speaker, turns=TURNS):
    samples = np.random.default_rng(speaker).normal(0, 1e-4, LENGTH)
    for start in (round(start * RATE) for who, start in turns if who == speaker):
        samples[start : start + len(CLIPS[speaker])] += CLIPS[speaker] / 2
    return samples


def stereo(left, right):
    return encoded(np.column_stack([left, right]), RATE, subtype="FLOAT")


def call(cross_talk=0.0, delay=0.0, gain=1.0):
    left, right = side(0), side(1)
    late = round(delay * RATE)
    return stereo(left + cross_talk * np.roll(right, late), gain * (right + cross_talk * np.roll(left, late)))


def ctm(names, turns=TURNS):
    return "".join(
        f"call {names[who]} {start + word.start:.2f} {word.end - word.start:.2f} {word.word}\n"
        for who, start in turns
        for word in WORDS[who]
        if names[who]
    ).encode()


@pytest.mark.parametrize(
    "sound",
    [{}, {"cross_talk": 0.25}, {"cross_talk": -0.1, "delay": 0.2}, {"cross_talk": 0.1, "gain": 0.1}],
    ids=str,
)
def test_each_stretch_of_speech_is_found_once_on_its_own_channel(sound):
    stretches = find_call(call(**sound), "call").stretches()
    assert [stretch.channel for stretch in stretches] == [0, 1, 0]
    for stretch, (who, start) in zip(stretches, TURNS, strict=True):
        assert -0.5 < stretch.start - (start + WORDS[who][0].start) < 0.05
        assert -0.05 < stretch.end - (start + WORDS[who][-1].end) < 0.5


def test_stereo_with_the_same_voices_on_both_channels_is_no_call():
    both, hiss = side(0) + side(1), np.random.default_rng(2).normal(0, 0.003, LENGTH)
    room = np.random.default_rng(3).normal(0, 0.03, 4000) * np.exp(-np.arange(4000) / 800)
    for right in (
        both,
        -both,
        both / 10 + hiss,
        np.roll(both, 300),
        np.convolve(both, room)[:LENGTH],
        np.diff(both, prepend=0),
        hiss,
        0 * both,
    ):
        assert find_call(stereo(both, right), "take") is None


@pytest.fixture
def short_call(tmp_path):
    """A second of each speaker, since the recogniser is slow on German."""
    left, right = np.random.default_rng(0).normal(0, 1e-4, (2, 3 * RATE))
    left[RATE // 4 :][:RATE] += CLIPS[0][:RATE]
    right[7 * RATE // 4 :][:RATE] += CLIPS[1][:RATE]
    (file := tmp_path / "call.wav").write_bytes(stereo(left + right / 5, right + left / 5))
    return file


def test_a_call_without_words_gives_a_turn_for_each_stretch_or_one_with_a_warning(short_call):
    options = {"language": "en", "stop_after": "ingest"}
    first, second = tonfall.analyse_dialogue(short_call, speaker_names={"B": "Ben"}, **options).turns
    assert [(turn.speaker, turn.sound.channel) for turn in (first, second)] == [("A", 0), ("Ben", 1)]
    assert (second.recogniser, second.marks) == ("pocketsphinx", "redo")
    assert first.words[-1].end < 1.6 < second.words[0].start
    one = tonfall.analyse(short_call, **options)
    assert (one.speaker, one.sound.channel, one.warnings[0].code) == (None, None, "several_speakers")


def test_the_command_line_splits_a_call_here_and_on_a_server(run, running, short_call):
    for place in ([], ["--server", running.address]):
        flags = ["--language", "en", "--stop-after", "ingest", "--format", "json", *place]
        lines = run("analyse", short_call, *flags)[1].splitlines()
        assert [tonfall.Turn.model_validate_json(line).speaker for line in lines] == ["A", "B"]


def test_without_a_recogniser_a_call_stays_one_turn():
    [turn] = tonfall.analyse_dialogue(call(), recogniser="none", stop_after="ingest").turns
    assert turn.sound.end == LENGTH / RATE


@pytest.mark.parametrize("names", [("1", "2"), ("caller", "agent")])
def test_a_transcripts_speakers_get_their_own_channels_however_they_are_named(names):
    turns = tonfall.analyse_dialogue(call(cross_talk=0.1), lattice=ctm(names), stop_after="ingest").turns
    assert [(turn.speaker, turn.sound.channel) for turn in turns] == [(names[who], who) for who, _ in TURNS]


def test_one_sides_transcript_is_scored_on_that_channel_though_the_other_talks_over_it():
    turns = [(0, 0.5), (1, 2.0), (0, 8.0)]
    right, words = side(1, turns), ctm((None, "B"), turns)
    turn = tonfall.analyse(stereo(side(0, turns), right), lattice=words, stop_after="prosody")
    assert turn.sound.channel == 1
    assert turn.words == tonfall.analyse(write_wav(right), lattice=words, stop_after="prosody").words


def test_a_transcript_of_both_sides_under_one_name_keeps_the_mix():
    assert tonfall.analyse(call(), lattice=ctm(("A", "A")), stop_after="ingest").sound.channel is None


def test_the_services_split_and_score_a_call_as_one_process_does(running):
    options = {"lattice": ctm("AB"), "stop_after": "prosody", "vocabulary": ["TerMin"], "now": "2026-12-21"}
    with tonfall.Client(running.address) as client:
        there = client.analyse_dialogue(call(), **options).turns
    here = tonfall.analyse_dialogue(call(), **options).turns
    varying = {"id", "dialogue", "timings"}
    assert [turn.model_dump(exclude=varying) for turn in there] == [
        turn.model_dump(exclude=varying) for turn in here
    ]
    assert [turn.sound.voice is None for turn in there] == [False, True, False]
