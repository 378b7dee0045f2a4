"""Training the unit and act models."""

import json
from pathlib import Path

import numpy as np
import pytest

from dialogue_models import TINY, assert_knows_the_fixture
from tonfall.turn import TonfallError
from tonfall_dialogue.acts.model import Model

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
    assert Model.load(tmp_path / "first" / "dialogue-en.npz").acts == ["suggest", "thank"]
    with (
        np.load(tmp_path / "first/dialogue-de.npz") as one,
        np.load(tmp_path / "second/dialogue-de.npz") as two,
    ):
        assert all(np.array_equal(one[name], two[name]) for name in one.files)
        assert b"passt" not in b"".join(one[name].tobytes() for name in one.files)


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
    assert (english.members, english.dropout, english.embedding) == (1, 0.15, Recipe().embedding)
    assert isinstance(english.members, int)
