"""`tonfall batch --format`: a folder with a file for each input."""

import json
import shutil
import signal
import subprocess

import pytest
from praatio import textgrid

from plugins import Hold, install_held
from processes import DEMO, TONFALL, environment, eventually, started

QUICK = ["--stop-after", "ingest", "--jobs", "1"]


def files_in(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("[!.]*") if path.is_file())


def manifest_of(folder, *lines):
    (path := folder / "list.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines))
    return path


def test_recordings_and_transcripts_become_textgrids_and_a_second_run_gives_the_same(run, tmp_path):
    (tmp_path / "day 1").mkdir()
    shutil.copy(DEMO / "termin-still.flac", tmp_path / "day 1" / "take.1.flac")
    (tmp_path / "day 1" / "take.1.txt").write_text("dann müssen wir noch einen Termin ausmachen", "utf-8")
    (tmp_path / "call.ctm").write_text("f A 0 .5 hallo\nf B 1.5 .4 tag\n")
    (tmp_path / "two.ctm").write_text("a 1 0 .5 ja\nb 1 0 .5 nein\n")
    (tmp_path / "untimed.txt").write_text("bis dann")
    output = tmp_path / "grids"
    for options in (QUICK, ["--stop-after", "prosody", "--jobs", "1"]):
        status, _, messages = run("batch", tmp_path, "--format", "textgrid", "--output", output, *options)
        assert (status, "untimed: the words of the turn have no times" in messages) == (1, True)
        assert messages.endswith("5 done, 1 failed\n")
        assert files_in(output) == [f"{name}.TextGrid" for name in ("call", "day 1/take.1", "two.1", "two.2")]
    grid = textgrid.openTextgrid(str(output / "day 1" / "take.1.TextGrid"), includeEmptyIntervals=False)
    assert grid.tierNames == ("words", "phones", "boundaries", "accents")
    assert grid.getTier("words").entries[5].label == "Termin"


def test_no_id_leads_out_of_the_folder_or_takes_anothers_file(run, tmp_path):
    (output := tmp_path / "out").mkdir()
    (outside := tmp_path / "outside").mkdir()
    (outside / "kept.txt").write_text("mine")
    (output / "link").symlink_to(outside)
    (output / "kept.txt").symlink_to(outside / "kept.txt")
    ids = ["../up", str(outside / "root"), "a\\b\0", "same", "SAME", 300 * "ä", "link/through", "kept"]
    manifest = manifest_of(tmp_path, *({"id": name, "text": "ja"} for name in ids))
    status, _, messages = run("batch", manifest, "--format", "text", "--output", output, *QUICK)
    assert (status, "a link leads out" in messages, messages.endswith("7 done, 1 failed\n")) == (
        1,
        True,
        True,
    )
    names = ["_./up", str(outside / "root")[1:], "a_b_", "same", "SAME-2", 100 * "ä", "kept"]
    assert [(output / f"{name}.txt").read_text() for name in names] == 7 * ["ja\n"]
    assert (files_in(outside), (outside / "kept.txt").read_text()) == (["kept.txt"], "mine")


@pytest.mark.parametrize("name", ["slf", "text"])
def test_an_input_is_never_overwritten_even_if_a_richer_one_displaced_it(run, tmp_path, name):
    shutil.copy(DEMO / "termin-still.slf", tmp_path / "take.slf")
    (tmp_path / "take.txt").write_text("mine")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, _, messages = run("batch", tmp_path, "--format", name, "--output", tmp_path)
    assert (status, "is one of the inputs" in messages) == (1, True)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(("output", "cause"), [("-", "give --output a folder"), (__file__, "cannot make")])
def test_exports_need_a_folder(run, output, cause):
    status, _, messages = run("batch", DEMO, "--format", "csv", "--output", output)
    assert (status, cause in messages) == (1, True)


def test_an_interrupted_export_goes_on_from_the_first_missing_file(run, tmp_path):
    folder, output = install_held(tmp_path), tmp_path / "out"
    manifest = manifest_of(folder, *({"id": name, "text": name} for name in ("eins", "zwei", "drei")))
    arguments = ["batch", str(manifest), "--format", "text", "--output", str(output), *QUICK]
    hold = Hold(folder, "ingest", "drei")
    with started([*TONFALL, *arguments], env=environment(folder), stderr=subprocess.DEVNULL) as process:
        eventually(hold.worker)
        eventually(lambda: (output / ".text.progress").read_bytes().count(b"\n") == 3)
        process.send_signal(signal.SIGINT)
        assert process.wait(120) == 130
    (output / "zwei.txt").unlink()
    assert "going on after 1 of 3" in run(*arguments)[2]
    assert sorted(path.name for path in output.iterdir()) == ["drei.txt", "eins.txt", "zwei.txt"]
