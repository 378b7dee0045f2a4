import json
import os
import re
import shutil
import signal
import subprocess

import pytest

from builders import ROOT
from plugins import Hold, install_held
from processes import DEMO, TONFALL, environment, eventually, living, started, tonfall

TWO_SIDES = "f A 0 .5 hallo\nf B 1.5 .4 tag\n"


def turns(text):
    return [json.loads(line) for line in text.splitlines()]


def said(turn):
    return " ".join(word["word"] for word in turn["words"])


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


def test_a_guessed_encoding_is_named(tmp_path):
    (path := tmp_path / "list.jsonl").write_text('{"text": "17 µm für 3 €"}', encoding="cp1252")
    done = tonfall("batch", path, "--output", "-", "--stop-after", "ingest")
    assert [word["normal"] for word in turns(done.stdout)[0]["words"]] == ["17", "µm", "für", "3", "€"]
    assert "read as Windows-1252" in done.stderr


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


def test_a_transcript_named_after_its_whole_sound_file_belongs_to_it(run, tmp_path):
    shutil.copy(DEMO / "termin-still.flac", tmp_path / "call.flac")
    shutil.copy(DEMO / "termin-still.slf", tmp_path / "call.flac.slf")
    [turn] = turns(run("batch", tmp_path, "--output", "-", "--stop-after", "prosody")[1])
    assert (turn["id"], turn["evidence"][-1]) == ("call", "sound")


class Batch:
    """Two dialogues, a and b, of three turns each, in one manifest."""

    def __init__(self, folder):
        self.folder, self.output = install_held(folder), folder / "out.jsonl"
        self.names = [f"{dialogue}{number}" for number in "123" for dialogue in "ab"]
        for name in self.names:
            (folder / f"{name}.txt").write_text("ja")
        lines = [{"id": name, "dialogue": name[0], "lattice": f"{name}.txt"} for name in self.names]
        (folder / "list.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines))
        self.arguments = ["batch", folder / "list.jsonl", "--output", self.output, "--jobs", "2"]

    def start(self, *more):
        command = [*TONFALL, *map(str, self.arguments), *more]
        return started(command, env=environment(self.folder), stderr=subprocess.PIPE)

    def results(self):
        return turns(self.output.read_text(encoding="utf-8"))

    def interrupt(self, how):
        """When four turns are written."""
        hold = Hold(self.folder, "ingest", "a3")
        with self.start() as process:
            worker = eventually(hold.worker)
            eventually(lambda: (self.folder / "out.jsonl.progress").read_bytes().count(b"\n") == 5)
            process.send_signal(how)
            process.wait(120)
            hold.release()
            messages = process.stderr.read()
        eventually(lambda: worker not in living())
        return messages


@pytest.fixture
def batch(tmp_path):
    return Batch(tmp_path)


def test_dialogues_run_side_by_side_each_in_its_order_and_a_crash_costs_one_item(batch):
    first, last = Hold(batch.folder, "syntax", "a1"), Hold(batch.folder, "syntax", "b3")
    with batch.start() as process:
        assert eventually(last.worker) != eventually(first.worker)
        os.kill(last.worker(), signal.SIGKILL)
        first.release()
        assert process.wait(120) == 1
    *done, lost = batch.results()
    assert [f"{turn['id']} {turn['memory']['turns']}" for turn in done] == [
        "a1 1",
        "b1 1",
        "a2 2",
        "b2 2",
        "a3 3",
    ]
    assert (lost["id"], "status -9" in lost["error"]["message"]) == ("b3", True)


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_batch_goes_on_with_its_results_and_memories(batch, how):
    assert ("run the same command again" in batch.interrupt(how)) == (how == signal.SIGINT)
    before = batch.output.read_bytes()
    batch.output.write_bytes(before + b'{"schema": 1, "id": "a3", "sta')
    done = tonfall(*batch.arguments)
    assert ("going on after 4 of 6" in done.stderr, done.stderr.endswith("6 done, 0 failed\n")) == (
        True,
        True,
    )
    assert batch.output.read_bytes().startswith(before)
    assert [(turn["id"], turn["memory"]["turns"]) for turn in batch.results()] == [
        (name, int(name[1])) for name in batch.names
    ]
    assert "going on" not in tonfall(*batch.arguments).stderr


@pytest.mark.parametrize("change", ["input", "output", "option"])
def test_results_that_no_longer_hold_are_made_again(batch, change):
    batch.interrupt(signal.SIGINT)
    if change == "input":
        (batch.folder / "a2.txt").write_text("nein")
    if change == "output":
        batch.output.unlink()
    done = tonfall(*batch.arguments, *["--stop-after", "syntax"] * (change == "option"))
    assert re.findall("going on after (.) of 6", done.stderr) == ["2"] * (change == "input")
    assert [said(turn) for turn in batch.results()] == [
        "ja",
        "ja",
        "nein" if change == "input" else "ja",
    ] + 3 * ["ja"]
    assert all(bool(turn["segments"]) == (change != "option") for turn in batch.results())


def test_a_journal_of_format_1_is_taken_up(run, tmp_path):
    shutil.copytree(ROOT / "tests" / "stored" / "batch-1", tmp_path, dirs_exist_ok=True)
    before = (output := tmp_path / "out.jsonl").read_text(encoding="utf-8")
    assert "going on after 1 of 2" in run("batch", tmp_path / "list.jsonl", "--output", output)[2]
    [added] = turns(output.read_text(encoding="utf-8").removeprefix(before))
    assert added["memory"]["agreed"]["start"] == "2026-12-22"
