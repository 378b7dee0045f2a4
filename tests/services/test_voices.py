"""Pitch and level are measured for each speaker by ingest, and prosody sets each turn against them."""

import numpy as np
import pytest

import tonfall
from tonfall.stage import RATE, write_wav
from tonfall.turn import Sound, Voice
from tonfall_prosody.features.acoustics import Contours
from tonfall_prosody.features.track import in_voice, measure


def vowel(hertz, gain=0.1, seconds=1):
    time = np.arange(round(seconds * RATE)) / RATE
    sound = sum(np.sin(2 * np.pi * harmonic * hertz * time) / harmonic for harmonic in range(1, 8))
    return (gain * sound / sound.std()).astype(np.float32)


def recording(said):
    """A vowel for each speaker, pitch and gain, as the word "ja"."""
    sound = np.concatenate([np.append(vowel(hertz, gain), np.zeros(RATE)) for _, hertz, gain in said])
    words = "".join(f"talk {speaker} {2 * place} 1 ja\n" for place, (speaker, *_) in enumerate(said))
    return tonfall.analyse_dialogue(write_wav(sound), lattice=words.encode(), stop_after="prosody").turns


def test_each_speaker_has_one_voice_in_all_their_turns_and_a_lone_turn_has_none():
    said = [
        ("A", 80, 0.1),
        ("B", 330, 0.01),
        ("A", 90, 0.1),
        ("B", 330, 0.01),
        ("A", 120, 0.03),
        ("C", 200, 0.1),
    ]
    voices = [turn.sound.voice for turn in recording(said)]
    assert voices[0] == voices[2] == voices[4]
    assert (voices[0].pitch, voices[0].level) == (pytest.approx(90, rel=0.02), pytest.approx(-20, abs=1))
    assert (voices[1].pitch, voices[1].level) == (pytest.approx(330, rel=0.02), pytest.approx(-40, abs=1))
    assert voices[5] is None


def test_a_turns_scores_depend_on_its_own_speakers_other_turns_only():
    def accent(own, others):
        said = [("A", 150, 0.1), ("B", others, 0.1), ("A", own, 0.1), ("B", others, 0.1), ("A", own, 0.1)]
        return recording(said)[0].words[0].accent

    assert accent(own=150, others=100) == accent(own=150, others=250) != accent(own=120, others=100)


def test_a_turn_above_its_speakers_usual_pitch_and_level_counts_as_high_and_loud():
    track = measure(vowel(200))  # of 100 voiced frames
    sound = Sound(end=1, level=-20, voice=Voice(pitch=200 / 2 ** (3 / 12), level=-24))
    alone, usual = Contours(track), Contours(in_voice(track, sound))
    assert 4 * (usual.pitch - alone.pitch)[50] == pytest.approx(3 / 3, abs=0.05)  # semitones
    assert 10 * (usual.loudness - alone.loudness)[50] == pytest.approx(4 / 2, abs=0.05)  # dB
    assert in_voice(track, Sound(end=1, level=-20)) is track
