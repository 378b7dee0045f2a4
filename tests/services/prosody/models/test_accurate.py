"""The accurate model, on the smallest Whisper."""

from importlib.util import find_spec
from itertools import pairwise

import numpy as np
import pytest

from processes import DEMO, tonfall
from tonfall import Turn, analyse
from tonfall.stage import RATE, read_audio
from tonfall_prosody.models.accurate import _windows, load_whisper

needs_whisper = pytest.mark.skipif(
    not find_spec("transformers"), reason="the `accurate` extra is not installed"
)
FILES = DEMO / "samstag-question.flac", DEMO / "samstag-question.slf"


@needs_whisper
def test_whisper_moves_boundary_and_mood_on_rivals_too_and_leaves_accents():
    arguments = "analyse", FILES[0], "--lattice", FILES[1], "--stop-after", "prosody", "--format", "json"
    done = tonfall(*arguments, prosody_model="accurate", whisper_model="openai/whisper-tiny")
    ours, joined = (
        analyse(FILES[0], lattice=FILES[1], stop_after="prosody"),
        Turn.model_validate_json(done.stdout),
    )
    assert joined.words[2].boundary > 0.5
    assert joined.text.endswith("Samstag?")
    for before, after in zip(ours.graph.edges, joined.graph.edges, strict=True):
        assert before.accent == after.accent
        assert (before.mood != after.mood) == (before.kind == "word")


@needs_whisper
def test_whisper_expects_a_mark_at_the_end_and_none_after_a_preposition(monkeypatch):
    monkeypatch.setenv("TONFALL_WHISPER_MODEL", "openai/whisper-tiny")
    whisper, words = load_whisper(), ["ja", "", "zur", "Not", "geht's", "auch", "am", "Samstag"]
    heard = whisper.encode(read_audio(FILES[0].read_bytes(), "clip"))
    boundary = whisper.odds(heard, "de", words, [",", "", "", ".", "", "", "", "?"])[:, 0]
    assert np.isnan(boundary[1])
    assert boundary[-1] > 0 > boundary[-2]


@needs_whisper
def test_a_whisper_that_cannot_be_loaded_is_named(tmp_path):
    done = tonfall(
        "analyse", FILES[0], "--lattice", FILES[1], prosody_model="accurate", whisper_model=tmp_path
    )
    assert (done.returncode, "cannot load the Whisper model" in done.stderr) == (1, True)


def test_a_long_turn_is_cut_at_sure_ends_into_parts_that_whisper_can_hear():
    start, odds = np.arange(200) * 0.4, np.zeros((200, 4))
    odds[[44, 99, 149], 0] = 5
    windows = list(_windows(np.arange(200), start, start + 0.3, odds, np.zeros(80 * RATE, np.float32)))
    assert [(part[0], part[-1] + 1) for part, _ in windows] == list(pairwise([0, 45, 100, 150, 200]))
    assert all(0.4 * len(part) <= len(clip) / RATE < 30 for part, clip in windows)
