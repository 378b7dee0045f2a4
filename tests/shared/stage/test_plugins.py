"""Stages of other distributions: the example, faulty ones, and the fields that they add."""

import ast
import json
import subprocess
import sys

import pytest

import tonfall.stage
import tonfall.turn
from builders import ROOT
from plugins import install
from processes import DEMO
from processes import tonfall as command
from tonfall.stage import load_plugin, plugin_names
from tonfall.turn import TonfallError

EXAMPLE = ROOT / "examples" / "plugin_stage"


def analysed(folder, *arguments):
    done = command("analyse", *arguments, "--format", "json", path=folder)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_the_example_installs_and_takes_the_place_of_prosody(tmp_path):
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]
    pip = [sys.executable, "-m", "pip", "--isolated", "--disable-pip-version-check"]
    subprocess.run([*pip, "install", *offline, "--target", tmp_path, EXAMPLE], check=True)
    clip = DEMO / "samstag-question"
    turn = analysed(tmp_path, f"{clip}.flac", "--lattice", f"{clip}.slf")
    words = turn["words"]
    # The clip has one pause, after "Not".
    assert [word["boundary"] for word in words] == [0.05, 0.05, 0.9, 0.05, 0.05, 0.05, 0.9]
    assert all(-60 < word["level"] < 0 for word in words)
    assert sorted(words, key=lambda word: word["level"]) == sorted(words, key=lambda word: word["accent"])
    assert "Saturday" in turn["translation"]
    assert analysed(tmp_path, "--text", "das geht")["text"] == "Das geht."


def test_the_example_uses_public_names_alone():
    public = {"tonfall.stage": tonfall.stage.__all__, "tonfall.turn": tonfall.turn.__all__}
    tree = ast.parse((EXAMPLE / "loudness_prosody.py").read_bytes())
    imports = [n for n in ast.walk(tree) if isinstance(n, ast.ImportFrom) and n.module.startswith("tonfall")]
    assert {node.module for node in imports} == set(public)
    assert all(alias.name in public[node.module] for node in imports for alias in node.names)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import no_such_module", "failed to load: ModuleNotFoundError: No module named 'no_such_module'"),
        ("def stage(", "failed to load: SyntaxError"),
        ("other = 1", "failed to load: AttributeError: module 'own_stage' has no attribute 'stage'"),
        ("raise SystemExit('no licence')", "failed to load: SystemExit: no licence"),
        ("stage = 'ingest'", "is a str, not a Stage or a function"),
        ("def stage(turn, attachments): pass", "returned None, not a Turn"),
        ("def stage(turn, attachments): return turn.model_dump()", "returned a dict, not a Turn"),
    ],
)
def test_a_faulty_plugin_is_named_with_the_cause(tmp_path, source, cause):
    done = command("analyse", "--text", "ja", path=install(tmp_path, source, ingest="stage"))
    assert done.returncode == 1
    assert f"the ingest stage own_stage:stage (from own-stage) {cause}" in done.stderr


def test_an_unknown_name_is_refused_with_the_known_ones():
    assert plugin_names("tonfall.stages") == [
        "dialogue",
        "ingest",
        "prosody",
        "semantics",
        "syntax",
        "transfer",
    ]
    with pytest.raises(TonfallError, match="no stage named 'parser' is installed; use dialogue, ingest"):
        load_plugin("tonfall.stages", "parser", "stage")


TAGGING = """
from tonfall_ingest import stage as ingest

def stage(turn, attachments):
    turn = ingest.process(turn, attachments)
    for edge in turn.graph.edges:
        edge.tag, edge.on_edge = edge.word.upper(), edge.id
    for word in turn.words:
        word.tag, word.on_word = word.word.upper(), {"letters": len(word.word)}
    return turn
"""
# The recogniser slightly prefers "trifft", which the grammar rules out.
LATTICE = """VERSION=1.0
N=6 L=6
I=0 t=0.0
I=1 t=0.2
I=2 t=0.6
I=3 t=0.8
I=4 t=1.0
I=5 t=1.5
J=0 S=0 E=1 W=wir p=1
J=1 S=1 E=2 W=trifft p=0.55
J=2 S=1 E=2 W=treffen p=0.45
J=3 S=2 E=3 W=uns p=1
J=4 S=3 E=4 W=am p=1
J=5 S=4 E=5 W=montag p=1
"""


def test_added_fields_outlive_all_later_stages_and_a_new_path(tmp_path):
    (lattice := tmp_path / "turn.slf").write_text(LATTICE)
    turn = analysed(install(tmp_path, TAGGING, ingest="stage"), "--lattice", lattice)
    assert turn["translation"]
    assert [(word["tag"], word.get("on_word")) for word in turn["words"]] == [
        ("WIR", {"letters": 3}),
        ("TREFFEN", None),
        ("UNS", {"letters": 3}),
        ("AM", {"letters": 2}),
        ("MONTAG", {"letters": 6}),
    ]
    assert not any("on_edge" in word for word in turn["words"])
    assert all(
        (edge["tag"], edge["on_edge"]) == (edge["word"].upper(), edge["id"])
        for edge in turn["graph"]["edges"]
    )
