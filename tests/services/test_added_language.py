"""A third language, from the manual's data files and a tiny corpus, in a user's folder of models."""

import json
import re
import shutil
from importlib.util import find_spec

import pytest

from builders import ROOT
from processes import DEMO, tonfall
from tonfall import Turn

pytestmark = pytest.mark.skipif(not find_spec("torch"), reason="the `train` extra is not installed")

MANUAL = (ROOT / "docs" / "models.md").read_text(encoding="utf-8")
FILES = dict(re.findall(r"^`(\w+\.txt)` (?:(?!```).)*```text\n(.*?)```", MANUAL, re.S | re.M))
SENTENCES = [
    "Ja, dat kan.",
    "Wanneer komt Anna?",
    "Ik denk van wel.",
    "Kan het op maandag?",
    "Goed, tot dan.",
]
DUTCH = "--language", "nl", "--stop-after", "prosody"


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    folder, corpora = tmp_path_factory.mktemp("models"), tmp_path_factory.mktemp("corpora")
    (data := folder / "lang" / "nl").mkdir(parents=True)
    for name, text in (FILES | {"spelling.txt": "names: dutch\nforms: NS\nabbreviations: dhr\n"}).items():
        (data / name).write_text(text, encoding="utf-8")
    (corpus := corpora / "nl-chat").mkdir()
    (corpus / "train.jsonl").write_text("".join(json.dumps({"text": text}) + "\n" for text in 12 * SENTENCES))
    done = tonfall("train", "--corpora", corpora, "--language", "nl", "--output", folder, models=folder)
    assert done.returncode == 0, done.stderr
    return folder


def analysed(*arguments, **settings):
    done = tonfall("analyse", *arguments, "--format", "json", **settings)
    assert done.returncode == 0, done.stderr
    return Turn.model_validate_json(done.stdout)


@pytest.mark.parametrize("model", ["default", "paper"])
def test_its_words_get_the_marks_and_capitals_of_its_corpus(models, model):
    turn = analysed("--text", "ja dat kan wanneer komt anna", *DUTCH, models=models, prosody_model=model)
    assert (turn.language, turn.text) == ("nl", "Ja, dat kan. Wanneer komt Anna?")


def test_ingest_knows_its_name_and_its_spelling(models, tmp_path):
    turn = analysed("--text", "dhr. ns", "--language", "nl", "--stop-after", "ingest", models=models)
    assert [word.normal for word in turn.words] == ["dhr.", "NS"]
    words = [{"word": "ns", "start": 0, "end": 1}]
    (file := tmp_path / "whisper.json").write_text(json.dumps({"language": "Dutch", "words": words}))
    turn = analysed("--lattice", file, "--stop-after", "ingest", models=models)
    assert (turn.language, [word.normal for word in turn.words]) == ("nl", ["NS"])


def test_its_words_are_aligned_and_the_sound_places_the_accent(models):
    # The German demo's sentence, as a Dutch reader would spell it.
    text = "--text", "dan mussen wier noch ainen termien ausmachen"
    another, still = (
        analysed(DEMO / f"termin-{clip}.flac", *text, *DUTCH, models=models) for clip in ("another", "still")
    )
    assert another.evidence == still.evidence == ["words", "times", "sound"]
    assert another.words[3].accent > still.words[3].accent
    assert another.words[5].accent < still.words[5].accent


def test_a_stream_takes_its_words_and_refuses_those_of_a_language_that_was_not_added(models):
    stream = "stream", DEMO / "termin-still.flac", "--fast", "--lattice", DEMO / "termin-still.slf"
    assert "scored from: words, times, sound" in tonfall(*stream, *DUTCH, models=models).stdout
    refused = tonfall(*stream, "--language", "fr", "--stop-after", "prosody", models=models)
    assert "'fr' is not supported; use de or en or nl" in refused.stderr


def test_later_stages_refuse_it(models, tmp_path):
    (file := tmp_path / "turn.json").write_text(json.dumps({"schema": 1, "language": "nl", "text": "ja"}))
    named = tonfall("analyse", "--text", "ja", "--language", "nl", models=models)
    assert (named.returncode, "needs stop_after=prosody" in named.stderr) == (1, True)
    found = tonfall("analyse", "--lattice", file, models=models)
    assert (found.returncode, "'nl' is not supported after the prosody stage" in found.stderr) == (1, True)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("lang/nl/words.txt", None, "'nl' is not supported after the ingest stage; use de or en"),
        ("prosody-words-nl.npz", None, "make it with `tonfall train --language nl`"),
        (
            "lang/nl/words.txt",
            b"nuclei: [ae",
            "words.txt: the section `nuclei` has a faulty regular expression",
        ),
        ("lang/nl/spelling.txt", b"froms: NS", "spelling.txt: the section `froms` is unknown"),
    ],
)
def test_a_missing_or_faulty_file_is_named(models, tmp_path, name, content, cause):
    file = shutil.copytree(models, tmp_path / "own") / name
    file.unlink()
    if content:
        file.write_bytes(content)
    done = tonfall("analyse", "--text", "ja", *DUTCH, models=tmp_path / "own")
    assert done.returncode == 1
    assert cause in done.stderr
