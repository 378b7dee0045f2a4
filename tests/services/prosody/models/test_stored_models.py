"""Model files that an earlier release trained. The tiny ones here were made from `tests/corpora.py`."""

import json

import numpy as np
import pytest

from builders import ROOT
from processes import tonfall
from tonfall import Turn
from tonfall.stage import save_model

STORED = ROOT / "tests" / "stored" / "prosody-1"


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


@pytest.mark.parametrize(
    ("kind", "version", "cause"), [("prosody word", 2, "upgrade Tonfall"), ("other", 1, "not a prosody word")]
)
def test_a_newer_or_foreign_model_is_refused(tmp_path, kind, version, cause):
    save_model(tmp_path / "prosody-words-de.npz", kind=kind, version=version, header={}, arrays={})
    done = tonfall("analyse", "--text", "ja", models=tmp_path)
    assert (done.returncode, cause in done.stderr) == (1, True)
