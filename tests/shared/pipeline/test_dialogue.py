"""A file of several speakers as one `Dialogue`: in this process, through the client and by command."""

import json

import httpx
import pytest

import tonfall

SAID = [("A", "geht es am Dienstag den fünften Januar"), ("B", "ja das passt"), ("A", "gut")]
CALL = "".join(
    f"call {speaker} {4 * place + 0.3 * at:.1f} 0.3 {word}\n"
    for place, (speaker, text) in enumerate(SAID)
    for at, word in enumerate(text.split())
).encode()
OPTIONS = {"lattice": CALL, "now": "2026-12-21", "stop_after": "dialogue"}


def speakers(dialogue):
    return [turn.speaker for turn in dialogue.turns]


def content(dialogue):
    varying = {"id", "dialogue", "timings", "options"}
    return dialogue.model_dump(exclude={"id": True, "turns": {"__all__": varying}})


def test_one_call_gives_the_turns_and_what_was_agreed():
    dialogue = tonfall.analyse_dialogue(**OPTIONS)
    assert [(turn.speaker, " ".join(word.word for word in turn.words)) for turn in dialogue.turns] == SAID
    assert (dialogue.status, dialogue.agreed.start) == ("done", "2027-01-05")
    assert {turn.dialogue for turn in dialogue.turns} == {dialogue.id}
    assert tonfall.export(dialogue, "srt") == tonfall.export(dialogue.turns, "srt")
    assert b"DTSTART;VALUE=DATE:20270105" in tonfall.export(dialogue, "ics")


def test_a_single_turn_is_a_dialogue_too_and_joins_a_named_one():
    tonfall.analyse(text=SAID[0][1], dialogue="joined", speaker="A", now="2026-12-21")
    dialogue = tonfall.analyse_dialogue(text="Ja,  das passt!", dialogue="joined", speaker="B")
    assert [turn.text for turn in dialogue.turns] == ["Ja,  das passt!"]
    assert (dialogue.id, dialogue.agreed.start) == ("joined", "2027-01-05")


def test_unusable_input_raises():
    with pytest.raises(tonfall.TonfallError) as raised:
        tonfall.analyse_dialogue(b"no sound", **OPTIONS)
    assert raised.value.code == "bad_audio"
    with pytest.raises(TypeError, match="langage"):
        tonfall.analyse_dialogue(text="ja", langage="de")


def test_speakers_may_swap_names_before_the_analysis_or_after_it():
    names, plain = {"A": "B", "B": "A"}, tonfall.analyse_dialogue(**OPTIONS)
    before = tonfall.analyse_dialogue(**OPTIONS, speaker_names=names)
    assert (speakers(before), before.proposals[0].speaker) == (["B", "A", "B"], "B")
    assert content(plain.with_speaker_names(names)) == content(before)
    assert (speakers(plain), plain.proposals[0].speaker) == (["A", "B", "A"], "A")


def test_renaming_someone_who_is_not_there_names_those_who_are():
    dialogue = tonfall.analyse_dialogue(**OPTIONS, speaker_names={"A": "Anna", "C": "Cem"})
    [warning] = [warning for turn in dialogue.turns for warning in turn.warnings]
    assert (warning.code, speakers(dialogue)) == ("speaker_unknown", ["Anna", "B", "Anna"])
    assert warning.message == "there is no speaker 'C' to rename; the input has ['A', 'B']"
    with pytest.raises(tonfall.TonfallError, match="'Anna', 'B'"):
        dialogue.with_speaker_names({"C": "Cem"})


@pytest.mark.parametrize("names", ["A=Lang, Anna, B = Ben,", '{"A": "Lang, Anna", "B": "Ben"}'])
def test_the_command_line_renames(run, tmp_path, names):
    (file := tmp_path / "call.ctm").write_bytes(CALL)
    _, output, _ = run("convert", file, "--speaker-names", names)
    assert [json.loads(line)["speaker"] for line in output.splitlines()] == [
        "Lang, Anna",
        "Ben",
        "Lang, Anna",
    ]


@pytest.mark.parametrize("names", ["Anna,Ben", "A=", "A=B=C", '{"A": null}', "{", ["Anna"]])
def test_names_that_are_no_pairs_are_refused(names):
    with pytest.raises(tonfall.TonfallError, match="speaker_names"):
        tonfall.analyse_dialogue(**OPTIONS, speaker_names=names)


def test_the_gateway_gives_the_dialogue_that_the_library_gives(running):
    options = {**OPTIONS, "speaker_names": {"A": "Änne, a=b"}}
    with tonfall.Client(running.address) as client:
        there = client.analyse_dialogue(**options)
        assert client.get_dialogue(there.id) == there
    assert content(there) == content(tonfall.analyse_dialogue(**options))
    form = {"speaker_names": "B=Ben", "stop_after": "ingest"}
    reply = httpx.post(f"{running.address}/v1/dialogues", data=form, files={"lattice": CALL}, timeout=120)
    assert [turn["speaker"] for turn in reply.json()["turns"]] == ["A", "Ben", "A"]


def test_an_rttm_travels_with_the_client_and_as_a_field_of_the_form(running):
    line = "SPEAKER call 1 {} 1.0 <NA> <NA> {} <NA> <NA>\n"
    rttm = (line.format(0, "Änne") + line.format(1, "Ben")).encode()
    files = {"lattice": b"call 1 0.1 0.5 kommst\ncall 1 1.2 0.5 ja\n", "rttm": rttm}
    with tonfall.Client(running.address) as client:
        turns = client.analyse_dialogue(**files, stop_after="ingest").turns
    reply = httpx.post(
        f"{running.address}/v1/dialogues", data={"stop_after": "ingest"}, files=files, timeout=120
    )
    assert (
        [turn.speaker for turn in turns]
        == [turn["speaker"] for turn in reply.json()["turns"]]
        == ["Änne", "Ben"]
    )
