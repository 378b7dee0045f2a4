"""Model files and training. format-1.npz was trained on turns.txt with TINY, and must load for ever."""

import json
from pathlib import Path

import numpy as np
import pytest

from builders import scored_turn
from tonfall.turn import TonfallError
from tonfall_dialogue.acts import network
from tonfall_dialogue.acts.model import Model
from tonfall_dialogue.acts.probabilities import act_probabilities

HERE = Path(__file__).parent
TINY = {"members": 2, "embedding": 8, "state": 8, "epochs": 30, "dropout": 0.0, "learning_rate": 0.05}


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


def assert_knows_the_fixture(model):
    words = scored_turn("guten Tag geht es am Sonntag").words
    encoding = model.encode([word.normal for word in words])
    assert list(model.end_logits(encoding) > 0) == [False, True, False, False, False]
    probabilities = act_probabilities(model, encoding, words, [(0, 2), (2, 6)])
    assert [model.acts[unit.argmax()] for unit in probabilities] == ["greet", "suggest"]
    assert np.sum(probabilities, axis=1) == pytest.approx([1, 1], abs=1e-5)


def test_a_file_of_format_1_still_loads_and_scores():
    assert_knows_the_fixture(Model.load(HERE / "format-1.npz"))


def test_the_act_before_counts():
    model = Model.load(HERE / "format-1.npz")
    words = scored_turn("guten Tag geht es am Sonntag").words
    model.transitions[model.acts.index("greet"), model.acts.index("bye")] = 50
    _, second = act_probabilities(
        model, model.encode([word.normal for word in words]), words, [(0, 2), (2, 6)]
    )
    assert model.acts[second.argmax()] == "bye"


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


def test_numpy_computes_what_torch_does():
    torch = pytest.importorskip("torch")
    from tonfall_dialogue.training.network import Network
    from tonfall_dialogue.training.recipe import Recipe

    torch.manual_seed(0)
    trained = Network(20, 4, Recipe(**TINY)).eval()
    rows = torch.randint(20, (2, 9, 5))
    with torch.no_grad():  # the first turn is padded
        ends, acts, _ = trained(rows, torch.tensor([6, 9]), torch.tensor([2, 4, 9]))
    weights = {name: array[None] for name, array in trained.export().items()}
    states = network.read_turn(weights, rows[0, :6].numpy())
    assert network.end_logits(weights, states) == pytest.approx(ends[:5].numpy(), abs=1e-5)
    assert network.act_logits(weights, states, [(0, 2), (2, 6)]) == pytest.approx(acts[:2].numpy(), abs=1e-5)
