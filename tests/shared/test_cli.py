import json
import shutil

import pytest

from processes import DEMO, tonfall
from tonfall._cli import main

TWO_SIDES = "f A 0 .5 hallo\nf B 1.5 .4 tag\n"


@pytest.fixture
def run(capsys):
    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


def turns(text):
    return [json.loads(line) for line in text.splitlines()]


def said(turn):
    return " ".join(word["word"] for word in turn["words"])


def test_analyse_prints_a_summary_for_people():
    done = tonfall("analyse", "--text", "wie spät ist es")
    assert (done.returncode, done.stdout.splitlines()[0], done.stderr) == (0, "Wie spät ist es?", "")


def test_analyse_draws_the_meaning_as_boxes(run):
    _, output, _ = run("analyse", "--text", "wir brauchen einen termin", "--format", "boxes")
    assert output.startswith("Wir brauchen einen Termin.\n┌")
    assert "│ brauchen(e1)" in output


def test_convert_takes_any_language_and_prints_one_turn_an_utterance(run, tmp_path):
    (file := tmp_path / "two.ctm").write_text("a 1 0 .5 bonjour\nb 1 0 .5 salut\n")
    status, output, _ = run("convert", file, "--language", "fr", "--format", "json")
    assert status == 0
    assert [(t["language"], t["reference"], said(t)) for t in turns(output)] == [
        ("fr", "a", "bonjour"),
        ("fr", "b", "salut"),
    ]


def test_parse_prints_one_count_a_line(tmp_path):
    (grammar := tmp_path / "sums.cfg").write_text("S -> S '+' S | 'ä'\n", encoding="utf-8")
    done = tonfall("parse", "--grammar", grammar, "--count", stdin="ä + ä + ä + ä\r\n\nä ä\nä")
    assert done.stdout.split() == ["5", "0", "0", "1"]  # the third Catalan number


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["analyse"], "no words"),
        (["analyse", "missing.wav", "--text", "ja"], "cannot read missing.wav: No such file"),
        (["analyse", "--lattice", DEMO], "Is a directory"),
        (["analyse", "--lattice", DEMO / "termin-still.flac"], "termin-still.flac is a binary file"),
        (["analyse", "--text", "ja", "--now", "soon"], "now: "),
        (["analyse", "--text", "ja", "--density", "0"], "density: "),
        (["analyse", "--text", "j\udcffa"], "text: "),
        (["convert", DEMO / "termin-still.slf", "--encoding", "morse"], "encoding: "),
        (["batch", DEMO / "termin-still.slf", "--output", "-"], "is not a manifest"),
        (["batch", DEMO, "--output", DEMO], "cannot write"),
        (["parse", "--grammar", "missing.cfg", "--count"], "missing.cfg"),
        (["serve", "gateway", "--port", "0"], "TONFALL_REDIS_URL"),
    ],
)
def test_bad_input_gives_status_1_and_the_cause(run, arguments, cause):
    status, output, messages = run(*arguments)
    assert (status, output) == (1, "")
    assert cause in messages


@pytest.mark.parametrize(
    "arguments", [["analyse", "--language", "fr"], ["analyse", "--lang", "de"], ["up", "--port", "-1"]]
)
def test_a_wrong_command_line_gives_status_2(arguments):
    assert tonfall(*arguments).returncode == 2


def test_a_bad_setting_is_named_without_its_value():
    done = tonfall("up", redis_url="http://user:secret@localhost")
    assert (done.returncode, "TONFALL_REDIS_URL" in done.stderr, "secret" in done.stderr) == (1, True, False)


@pytest.fixture
def manifest(tmp_path):
    (tmp_path / "call.ctm").write_text(TWO_SIDES)
    lines = [
        '{"id": "a", "text": "grüß Gott", "dialogue": null}',
        "{broken",
        '{"id": 7, "text": "hello", "language": "en"}',
        "",
        '{"id": "call", "lattice": "call.ctm"}',
        '{"id": "lost", "lattice": "lost.ctm"}',
        '{"id": "odd", "text": "ja", "colour": "red"}',
        '{"id": "empty", "text": "..."}',
    ]
    (path := tmp_path / "list.jsonl").write_text("\r\n".join(lines), encoding="utf-16")
    return path


@pytest.mark.parametrize("remote", [False, True])
def test_batch_goes_on_past_bad_lines(run, manifest, remote, request):
    server = ["--server", request.getfixturevalue("running").address] if remote else []
    status, _, messages = run(
        "batch", manifest, "--output", output := manifest.parent / "out/all.jsonl", *server
    )
    results = turns(output.read_text(encoding="utf-8"))
    assert [(turn["id"], said(turn) or turn["error"]["code"]) for turn in results] == [
        ("a", "grüß Gott"),
        ("line-2", "bad_manifest"),
        ("7", "hello"),
        ("call/1", "hallo"),
        ("call/2", "tag"),
        ("lost", "bad_file"),
        ("odd", "bad_option"),
        ("empty", "bad_lattice"),
    ]
    assert status == 1
    assert "list.jsonl, line 6: cannot read" in messages


def test_batch_does_not_write_over_its_input(run, manifest):
    for victim in (manifest, manifest.parent / "call.ctm"):
        before = victim.read_bytes()
        assert (run("batch", manifest, "--output", victim)[0], victim.read_bytes()) == (1, before)


def test_batch_pairs_a_folders_files_by_name(run, tmp_path):
    (tmp_path / "day 1").mkdir()
    shutil.copy(DEMO / "termin-still.flac", tmp_path / "day 1" / "take.1.FLAC")
    shutil.copy(DEMO / "termin-still.slf", tmp_path / "day 1" / "take.1.slf")
    (tmp_path / "note.txt").write_text("bis dann")
    (tmp_path / "._note.txt").write_bytes(b"\0\5")
    status, output, _ = run("batch", tmp_path, "--output", "-", "--stop-after", "prosody")
    assert [(turn["id"], turn["evidence"][-1]) for turn in turns(output)] == [
        ("day 1/take.1", "sound"),
        ("note", "words"),
    ]
    assert status == 0


def test_a_server_that_is_no_gateway_is_named_as_such(run, running):
    status, _, messages = run("analyse", "--text", "ja", "--server", running.stages["ingest"])
    assert status == 1
    assert "POST /v1/turns: Not Found" in messages
