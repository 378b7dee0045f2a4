"""Labels, stamps and notes are no speech; and what only looks like them stays."""

import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tonfall import TonfallError, analyse, analyse_dialogue
from tonfall._cli import main
from tonfall._lang.punctuation import punctuate
from tonfall.turn import load_turn

_, *PARTS = re.split(r"^=== (.*)\n", Path(__file__).with_name("markup.txt").read_text("utf-8"), flags=re.M)
SAMPLES = {name: text.split("---\n") for name, text in zip(PARTS[::2], PARTS[1::2], strict=True)}
TWO = b"Anna: Passt es am Montag? [Pause]\nBen: Ja, gern."


def read(content, **options):
    return analyse_dialogue(lattice=content.encode(), stop_after="ingest", **options).turns


def shown(turn):
    items = [word.verbatim or word.word + (word.mark or "") for word in turn.words]
    for note in reversed(turn.notes):
        items.insert(note.place, f"{{{note.text}}}")
    start = [] if turn.words[0].start is None else [f"{turn.words[0].start:g}"]
    return " | ".join([turn.speaker or "-", *start, " ".join(items)])


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_markup_gives_speakers_times_and_notes(name, line_end):
    content, expected = SAMPLES[name]
    assert [shown(turn) for turn in read(content.replace("\n", line_end))] == expected.splitlines()


@pytest.mark.parametrize(
    "text",
    [
        "Achtung: der Zug fährt ab.",
        "Er sagte: Komm her.\nSie sagte: Nein.",
        "Anna sagte: Komm her.\nBen meinte: Nein.\nAnna sagte: Doch.",
        "Das Problem: Wir haben keine Zeit.\nDie Lösung: Wir warten.",
        "Gute Nachricht: Es klappt.\nSchlechte Nachricht: Es dauert.",
        "Good news: it works.\nBad news: it is slow.",
        "Vorteil: billig.\nNachteil: langsam.",
        "Berlin: Die Regierung tagt heute.",
        "Montag: frei.\nDienstag: Büro.\nMontag: wieder frei.",
        "Note: bring a coat.\nNote: and a hat.\nWarning: it rains.",
        "Dann sagte ich zu\nAnna: Komm her. Und zu\nBen: Bleib da.",
        "Speaker cables: we need two.",
        "Kunde sagt: zu teuer.",
        "14:30 passt mir gut.",
        "9:00 Uhr geht nicht.\n10:30 Uhr geht.",
        "9:00 Begrüßung\n10:30 Kaffee und Kuchen",
        "Montag 14:30\nDienstag 15:00",
        "Wir kommen um\n14:30\nan.",
        "Wir treffen uns mittags (12:30) am Tor.",
        "Nobody (really) cared about the (old music teacher) then.",
        "Die Student(inn)en kommen (vielleicht).",
        "Wir fahren z. B. (wie immer) Bahn.",
        "(Almost) nobody came.",
        "Anna\nBen\nClara",
        "okay\nJa\nwir kommen\nJa\nGut\ndann los",
        "Guten Morgen\nWir fangen an.\nVielen Dank\nDas war es.",
        "Thank You\nWe start now.\nHello Anna\nNice to see you.",
        "It was [redacted] and an [ open bracket.",
        "See https://example.org/a for more.",
        "Das ist *wirklich* gut ?",
    ],
)
def test_what_only_looks_like_markup_is_speech(text):
    [turn] = read(text, marks="keep")
    assert shown(turn) == "- | " + " ".join(text.split())


def test_the_text_of_a_request_has_no_markup():
    text = "Speaker 1: Hello there. [door slams] (laughs) 0:03 &amp; more."
    turn = analyse(text=text, stop_after="ingest")
    assert (punctuate(turn.words, (), turn.marks), turn.speaker, turn.notes) == (text, None, [])
    assert "notes" not in turn.model_dump()


def test_a_call_for_one_turn_gives_one_with_a_warning():
    turn = analyse(lattice=TWO, stop_after="prosody")
    assert (turn.text, turn.speaker) == ("Passt es am Montag? Ja, gern.", None)
    assert [warning.code for warning in turn.warnings] == ["several_speakers"]
    assert "2 speakers (Anna, Ben)" in turn.warnings[0].message


@pytest.mark.parametrize("name", ["call.txt", "call"])
def test_the_command_line_gives_a_turn_for_each_stretch(name, tmp_path, capsys):
    (tmp_path / name).write_bytes(TWO)
    assert main(["convert", str(tmp_path / name), "--format", "json"]) == 0
    turns = [load_turn(line) for line in capsys.readouterr().out.splitlines()]
    assert [(turn.speaker, len(turn.notes), turn.warnings) for turn in turns] == [
        ("Anna", 1, []),
        ("Ben", 0, []),
    ]


def test_notes_have_their_times_and_outlast_a_second_analysis():
    [turn] = read(SAMPLES["a note over two subtitles, and one by itself"][0])
    assert (turn.notes[0].start, turn.notes[0].end) == (1, 2)
    assert read(turn.model_dump_json())[0].notes == turn.notes


PIECES = [
    "Anna:",
    "[SPEAKER_00]",
    "0:01",
    "[00:03]",
    "#00:00:02-1#",
    "[",
    "]",
    "(",
    ")",
    "(lacht)",
    "*",
    "ja",
    "Gut.",
]


@settings(max_examples=150, deadline=None)
@given(
    st.sampled_from(["", "00:01.000 --> 00:02.000\n"]),
    st.lists(
        st.tuples(st.sampled_from([*PIECES, ",", "&amp;", "<v B>"]), st.sampled_from(["", " ", "\n", "\n\n"]))
    ),
)
def test_any_jumble_of_markup_is_read_or_refused(head, pieces):
    try:
        turns = read(head + "".join(piece + space for piece, space in pieces))
    except TonfallError as error:
        assert error.code == "bad_lattice"
    else:
        assert not any(turn.error for turn in turns)
        assert all(note.place <= len(turn.words) for turn in turns for note in turn.notes)
