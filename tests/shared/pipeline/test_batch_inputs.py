"""A batch spares the user's files, and keeps apart those with odd names."""

import json
import os
import sys

import pytest

FILES = {
    "a.ctm": "f A 0 .5 ja\n",
    "a.lab": "shadowed",
    "b.flac": "shadowed",
    "b.wav": "used",
    ".earlier/a.TextGrid": "hidden",
    "../words": "<eps> 0\n",
}


@pytest.fixture
def source(tmp_path):
    for name, content in FILES.items():
        (path := tmp_path / "source" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content)
    return tmp_path / "source"


@pytest.mark.parametrize("how", ["by name", "by a link", "as the journal"])
@pytest.mark.parametrize("name", FILES)
def test_the_output_replaces_no_file_of_the_source(run, source, name, how):
    target = source / name if how == "by name" else source.parent / "out.jsonl"
    if how != "by name":
        (source.parent / f"out.jsonl{'.progress' * (how == 'as the journal')}").symlink_to(source / name)
    status, _, messages = run("batch", source, "--symbols", source / "../words", "--output", target)
    assert (status, "is one of the inputs" in messages) == (1, True)
    assert {name: (source / name).read_text() for name in FILES} == FILES


def test_an_export_replaces_no_hidden_transcript(run, source):
    status, _, messages = run("batch", source, "--format", "textgrid", "--output", source / ".earlier")
    assert (status, "is one of the inputs" in messages) == (1, True)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such names")
def test_names_in_latin_1_stay_apart(run, tmp_path):
    words = {"müll".encode("latin-1"): "eins", "möll".encode("latin-1"): "zwei", "müll".encode(): "drei"}
    for name, word in words.items():
        (tmp_path / os.fsdecode(name + b".txt")).write_text(word)
    status, output, _ = run("batch", tmp_path, "--stop-after", "ingest", "--jobs", 1, "--output", "-")
    found = {turn["id"]: turn["words"][0]["word"] for turn in map(json.loads, output.splitlines())}
    assert (status, found) == (0, {"müll-2": "eins", "möll": "zwei", "müll": "drei"})


def test_a_lone_surrogate_fails_only_its_line_of_a_manifest(run, tmp_path):
    names = ["id", "text", "dialogue", "speaker", "tier", "audio", "lattice", "\ud800"]
    lines = [{"text": "ja", name: "a\ud800"} for name in names] + [{"text": "ja"}]
    (manifest := tmp_path / "list.jsonl").write_text("\n".join(map(json.dumps, lines)))
    _, output, _ = run("batch", manifest, "--stop-after", "ingest", "--jobs", 1, "--output", "-")
    codes = [turn["error"] and turn["error"]["code"] for turn in map(json.loads, output.splitlines())]
    assert codes == [*5 * ["bad_option"], "bad_file", "bad_file", "bad_option", None]
