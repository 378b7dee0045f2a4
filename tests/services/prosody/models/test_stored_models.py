"""Model files that an earlier release trained. The tiny ones here were made from `tests/corpora.py`."""

import json
import shutil

import numpy as np
import pytest

from builders import ROOT
from corpora import timed_words
from processes import DEMO, tonfall
from textgrids import textgrid
from tonfall import Turn
from tonfall.stage import save_model

STORED = ROOT / "tests" / "stored" / "prosody-1"
ADAPTED = ROOT / "tests" / "stored" / "adapted-1"


@pytest.mark.parametrize("model", ["default", "paper"])
def test_models_of_format_1_score_as_when_they_were_trained(model):
    files = STORED / "clip.flac", "--lattice", STORED / "clip.slf"
    done = tonfall(
        "analyse", *files, "--stop-after", "prosody", "--format", "json", models=STORED, prosody_model=model
    )
    found = [
        [word.boundary, word.accent, word.mood.question]
        for word in Turn.model_validate_json(done.stdout).words
    ]
    assert np.array(found) == pytest.approx(
        np.array(json.loads((STORED / "scores.json").read_bytes())[model]), abs=5e-3
    )


def accents(**settings):
    files = DEMO / "termin-still.flac", "--lattice", DEMO / "termin-still.slf"
    done = tonfall("analyse", *files, "--stop-after", "prosody", "--format", "json", **settings)
    return [word.accent for word in Turn.model_validate_json(done.stdout).words]


def test_a_sound_model_that_was_adapted_in_format_1_shows_what_it_learnt_beside_new_word_models():
    """It learnt from this clip that only the second word is accented."""
    shipped, adapted = accents(), accents(models=ADAPTED)
    assert shipped[1] < 0.5 < adapted[1]
    assert adapted[5] < 0.5 < shipped[5]


def test_such_a_model_can_be_adapted_further(tmp_path):
    pytest.importorskip("torch", reason="the `train` extra is not installed")
    words = [(word.start, word.end, word.word) for word in timed_words("termin-still")]
    (tmp_path / "take.TextGrid").write_text(textgrid(words=words, breaks=[(words[-1][1], "4")]))
    shutil.copy(DEMO / "termin-still.flac", tmp_path / "take.flac")
    own = shutil.copytree(ADAPTED, tmp_path / "own")
    assert tonfall("train", "--textgrids", tmp_path, "--language", "de", "--output", own).returncode == 0
    assert accents(models=ADAPTED)[1] != accents(models=own)[1] > 0.5


@pytest.mark.parametrize(
    ("kind", "version", "cause"), [("prosody word", 3, "upgrade Tonfall"), ("other", 1, "not a prosody word")]
)
def test_a_newer_or_foreign_model_is_refused(tmp_path, kind, version, cause):
    save_model(tmp_path / "prosody-words-de.npz", kind=kind, version=version, header={}, arrays={})
    done = tonfall("analyse", "--text", "ja", models=tmp_path)
    assert (done.returncode, cause in done.stderr) == (1, True)
