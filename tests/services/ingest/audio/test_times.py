"""Times that count from another start than the sound's, or in other frames."""

import math

import numpy as np
import pytest

from processes import DEMO
from tonfall import TonfallError, analyse, analyse_dialogue
from tonfall._cli import main
from tonfall.stage import RATE, read_audio, write_wav
from tonfall.turn import load_turn

SOUND = DEMO / "samstag-statement.flac"


@pytest.fixture(scope="module")
def words():
    return analyse(lattice=DEMO / "samstag-statement.slf", stop_after="ingest").words


def ctm(words, *, factor=1, later=0.0, channel="1"):
    rows = [(word.start / factor + later, (word.end - word.start) / factor, word.normal) for word in words]
    return "".join(f"u {channel} {start:.3f} {length:.3f} {word}\n" for start, length, word in rows).encode()


def read(lattice, sound=SOUND, **options):
    return analyse(sound, lattice=lattice, stop_after="ingest", **options)


def starts(words):
    return pytest.approx([word.start for word in words], abs=0.001)


def codes(turn):
    return [warning.code for warning in turn.warnings]


def test_the_error_for_times_beyond_the_sound_names_the_offset_that_mends_them(words):
    with pytest.raises(TonfallError, match=r"set `offset` \(the words begin at 90\.") as raised:
        read(ctm(words, later=90))
    assert raised.value.code == "sound_mismatch"
    turn = read(ctm(words, later=90), offset=90)
    assert ([word.start for word in turn.words], codes(turn)) == (starts(words), [])


def test_an_offset_is_taken_once_from_each_turn_of_a_file(words):
    lattice = ctm(words, later=10, channel="A") + ctm(words, later=20, channel="B")
    turns = analyse_dialogue(lattice=lattice, offset=-5, stop_after="ingest").turns
    assert [turn.words[0].start - words[0].start for turn in turns] == pytest.approx([15, 25], abs=0.001)


def test_an_offset_that_puts_words_before_the_sound_is_refused(words):
    with pytest.raises(TonfallError, match="offset: 60 s is too much"):
        read(ctm(words, later=50), offset=60)


def test_the_command_line_takes_an_offset(words, tmp_path, capsys):
    (tmp_path / "late.ctm").write_bytes(ctm(words, later=90))
    assert main(["convert", str(tmp_path / "late.ctm"), "--offset", "90", "--format", "json"]) == 0
    assert [word.start for word in load_turn(capsys.readouterr().out).words] == starts(words)


@pytest.mark.parametrize(
    ("stamp", "offset", "expected"),
    [("0:00", None, []), ("14:00:05", 50405, []), ("14:00:05", None, ["stamps_unused"])],
)
def test_a_transcript_is_aligned_from_its_stamps_or_else_without_them(words, stamp, offset, expected):
    text = f"Anna  {stamp}\n[rustling] " + " ".join(word.normal for word in words)
    turn = read(text.encode(), offset=offset)
    assert [word.start for word in turn.words] == pytest.approx([word.start for word in words], abs=0.1)
    assert (turn.speaker, codes(turn), turn.notes[0].end) == ("Anna", expected, turn.words[0].start)


def test_a_last_stamp_that_was_rounded_up_is_not_past_the_sound(words):
    seconds = math.ceil(len(read_audio(SOUND.read_bytes(), "sound")) / RATE)
    turn = read(f"Anna: {' '.join(word.normal for word in words)} #00:00:{seconds:02}-0#".encode())
    assert [word.start for word in turn.words] == pytest.approx([word.start for word in words], abs=0.1)


@pytest.mark.parametrize("factor", [2, 3, 4])
def test_times_that_fit_when_multiplied_get_a_warning_with_the_frame_length(words, factor):
    samples = read_audio(SOUND.read_bytes(), "sound")
    again = ctm(words, factor=factor, later=len(samples) / RATE / factor)
    [warning] = read(ctm(words, factor=factor) + again, write_wav(np.tile(samples, 2))).warnings
    assert (warning.code, f"last 0.0{factor} s" in warning.message) == ("times_scaled", True)


@pytest.mark.parametrize("factor", [2, 3, 4])
def test_a_transcript_of_the_start_of_a_recording_gets_none(words, factor):
    sound = write_wav(np.tile(read_audio(SOUND.read_bytes(), "sound"), factor))
    assert "times_scaled" not in codes(read(ctm(words), sound))
