"""`tonfall.Client` against a real gateway."""

import socket

import pytest

import tonfall
from processes import DEMO
from tonfall._cli import main

FILES = {"audio": DEMO / "termin-still.flac", "lattice": DEMO / "termin-still.slf"}


@pytest.fixture
def client(running):
    with tonfall.Client(running.address) as client:
        yield client


def code_of(call, *arguments, **options):
    with pytest.raises(tonfall.TonfallError) as raised:
        call(*arguments, **options)
    return raised.value.code


def test_the_client_gives_the_turn_that_the_library_gives(client):
    options = {**FILES, "now": "2026-12-21", "stop_after": "dialogue", "speaker": "A", "trees": 1}
    there, here = client.analyse(**options), tonfall.analyse(**options)
    assert there.model_dump(exclude={"id", "timings"}) == here.model_dump(exclude={"id", "timings"})


def test_a_turn_is_fetched_exported_and_deleted(client):
    turn = client.analyse(**FILES)
    assert client.get_turn(turn.id) == turn
    assert client.export_turn(turn.id, "textgrid") == tonfall.export(turn, "textgrid")
    client.delete_turn(turn.id)
    assert code_of(client.get_turn, turn.id) == code_of(client.delete_turn, turn.id) == "not_found"


@pytest.mark.parametrize("name", ["call 7/ü?#%2F", ".."])
def test_a_dialogue_of_any_name_is_read_exported_and_deleted(client, name):
    said = {"A": "geht es am Dienstag den fünften Januar", "B": "ja das passt"}
    turns = [client.analyse(text=said[who], dialogue=name, speaker=who, now="2026-12-21") for who in said]
    dialogue = client.get_dialogue(name)
    assert (dialogue.id, dialogue.turns, dialogue.agreed.start) == (name, turns, "2027-01-05")
    assert client.export_dialogue(name, "text") == tonfall.export(turns, "text")
    assert b"DTSTART;VALUE=DATE:20270105" in client.export_dialogue(name, "ics")
    client.delete_dialogue(name)
    assert code_of(client.get_dialogue, name) == "not_found"


def test_faults_raise_with_their_codes(client):
    assert code_of(client.analyse) == "no_words"
    assert code_of(client.analyse, b"no sound", text="ja") == "bad_audio"
    assert code_of(client.analyse, lattice=b"a 1 0 1 ja\nb 1 0 1 nein\n") == "several_utterances"
    assert code_of(client.export_turn, client.analyse(text="ja").id, "srt") == "no_times"
    assert code_of(client.get_turn, "") == code_of(tonfall.Client, api_key="schlüssel") == "bad_option"


def test_a_gateway_that_is_not_there_is_unavailable():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        with tonfall.Client(f"127.0.0.1:{unheard.getsockname()[1]}") as client:
            assert code_of(client.analyse, text="ja") == "unavailable"


def test_a_short_turn_follows_its_dialogue_as_in_one_process(client):
    texts = ["we will see you at the station tomorrow", "okay", "wir sehen uns dann am Bahnhof", "thank you"]
    for stop_after in ("ingest", "dialogue"):
        options = {"dialogue": f"two languages, {stop_after}", "stop_after": stop_after, "now": "2026-12-21"}
        there = [client.analyse(text=text, **options) for text in texts]
        assert [(turn.language, turn.warnings) for turn in there] == [("en", [])] * 2 + [("de", [])] * 2
        assert [turn.memory for turn in there] == [
            tonfall.analyse(text=text, **options).memory for text in texts
        ]


def test_labelled_speakers_give_one_turn_or_each_their_own(client, running, tmp_path):
    path = tmp_path / "call.txt"
    path.write_text("[00:11] Anna: Shall we meet on Monday? [rustling]\n[00:14] Ben: Okay.")
    assert "several_speakers" in [warning.code for warning in client.analyse(lattice=path).warnings]
    options = ["--dialogue", "labelled", "--offset", "10", "--server", running.address]
    assert main(["analyse", "--lattice", str(path), *options]) == 0
    turns = client.get_dialogue("labelled").turns
    found = [(turn.speaker, turn.language, turn.words[0].start, len(turn.notes)) for turn in turns]
    assert (found, turns[-1].memory.turns) == ([("Anna", "en", 1, 1), ("Ben", "en", 4, 0)], 2)
