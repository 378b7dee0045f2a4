"""Training the unit and act models."""

import json
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pytest

from builders import scored_turn
from dialogue_models import TINY, assert_knows_the_fixture
from tonfall._pipeline.running import run_stage
from tonfall.stage import Attachments
from tonfall.turn import TonfallError
from tonfall_dialogue.acts.model import Model
from tonfall_dialogue.segmentation.units import find_units, usual_weights

HERE = Path(__file__).parent


def records():
    for line in (HERE / "turns.txt").read_text(encoding="utf-8").splitlines():
        units = [(words.split(), act.strip()) for words, act in (unit.split("=") for unit in line.split("|"))]
        yield {
            "words": [word for words, _ in units for word in words],
            "boundary": [
                int(place == len(words)) for words, _ in units for place in range(1, len(words) + 1)
            ],
            "acts": [act for _, act in units],
        }


def write_corpus(folder, name, turns):
    (folder / name).mkdir(parents=True)
    (folder / name / "train.jsonl").write_text("\n".join(map(json.dumps, turns)))


def test_training_learns_its_corpus_and_repeats_itself(tmp_path, monkeypatch):
    pytest.importorskip("torch")
    from tonfall_dialogue import training
    from tonfall_dialogue.training.recipe import Recipe

    recipes = {"de": Recipe(**TINY, batch_words=200), "en": Recipe(**TINY | {"epochs": 2})}
    monkeypatch.setattr(training, "read_recipe", recipes.get)
    write_corpus(tmp_path, "de-verbmobil", [*records()] * 6)
    for name in ("de-tatoeba", "de-bcontrast"):
        write_corpus(tmp_path, name, [{"text": "Das passt. Geht es am Montag?"}])
    meeting = {"words": ["thanks"], "start": [0], "end": [1], "boundary": [1], "mood": ["statement"]}
    write_corpus(tmp_path, "en-ami-times", [meeting | {"acts": ["be-positive"]}])
    write_corpus(tmp_path, "en-verbmobil", [{"words": ["how", "about", "monday"], "mood": [None] * 3}])
    for folder in ("first", "second"):
        training.train(tmp_path, tmp_path / folder)
    assert_knows_the_fixture(Model.load(tmp_path / "first" / "dialogue-de.npz"))
    english = Model.load(tmp_path / "first" / "dialogue-en.npz")
    assert (english.acts, english.has_classes) == (["suggest", "thank"], True)
    with (
        np.load(tmp_path / "first/dialogue-de.npz") as one,
        np.load(tmp_path / "second/dialogue-de.npz") as two,
    ):
        assert all(np.array_equal(one[name], two[name]) for name in one.files)
        assert b"passt" not in b"".join(one[name].tobytes() for name in one.files)


def test_the_last_six_percent_of_a_corpus_are_held_out():
    pytest.importorskip("torch")
    from tonfall_dialogue.training.examples import in_dialogues, labelled_turn

    lines = [{"words": ["ja"], "boundary": [1], "acts": ["accept"]}] * 50
    examples = in_dialogues(lines, lambda line: labelled_turn(line, "de"))
    assert [bool(example.held_out) for example in examples] == [False] * 47 + [True] * 3


def test_tuning_moves_the_unit_ends_to_where_the_held_out_turns_have_them():
    pytest.importorskip("torch")
    from tonfall_dialogue.training.examples import labelled_turn
    from tonfall_dialogue.training.tuning import tune_units

    model = Model.load(HERE.parent / "acts" / "format-1.npz")
    said = "guten Tag geht es am Sonntag"
    turn = run_stage("syntax", scored_turn("guten Tag, geht es am Sonntag?"), Attachments())
    turn.evidence, turn.words[1].boundary = ["words"], 0.5

    def units(boundary, acts):
        line = {"words": said.split(), "boundary": boundary, "acts": acts}
        weights = tune_units(model, [replace(labelled_turn(line, "de"), held_out=line)] * 12)
        return find_units(turn, model.end_logits(model.encode(said.split())), [], asdict(weights))

    assert units([0, 1, 0, 0, 0, 1], ["greet", "suggest"]) == [(0, 2), (2, 6)]
    assert units([0, 0, 0, 0, 0, 1], ["suggest"]) == [(0, 6)]
    assert tune_units(model, []) == usual_weights("de")


def test_training_names_a_missing_corpus(tmp_path):
    pytest.importorskip("torch")
    from tonfall_dialogue.training import train

    with pytest.raises(TonfallError, match="de-verbmobil"):
        train(tmp_path, tmp_path)


@pytest.mark.parametrize(
    ("ami_act", "said", "act"),
    [
        ("assess", "yeah", "feedback_positive"),
        ("assess", "well that's fine with me", "accept"),
        ("be-positive", "thanks everyone", "thank"),
        ("inform", "thanks everyone", "inform"),
        ("elicit-offer-or-suggestion", "any ideas", "request_suggest"),
    ],
)
def test_rules_choose_only_among_the_acts_that_an_ami_label_allows(ami_act, said, act):
    pytest.importorskip("torch")
    from tonfall_dialogue.training.act_rules import ActRules

    assert ActRules("en").from_ami(ami_act, said.split(), question=False) == act


def test_a_recipe_is_the_defaults_with_the_changes_of_its_language():
    pytest.importorskip("torch")
    from tonfall_dialogue.training.recipe import Recipe, read_recipe

    assert read_recipe("de") == Recipe()
    english = read_recipe("en")
    assert (english.members, english.dropout, english.embedding) == (1, 0.2, Recipe().embedding)
    assert isinstance(english.members, int)
