"""Model files. format-1.npz was trained on ../training/turns.txt with TINY, and must load for ever."""

from pathlib import Path

import pytest

from builders import scored_turn
from dialogue_models import TINY, assert_knows_the_fixture
from tonfall.stage import read_sections
from tonfall_dialogue.acts import classes, network
from tonfall_dialogue.acts.model import Model, load_dialogue_model
from tonfall_dialogue.acts.probabilities import act_probabilities

HERE = Path(__file__).parent


def test_a_file_of_format_1_still_loads_and_scores():
    assert_knows_the_fixture(Model.load(HERE / "format-1.npz"))


def test_the_classes_name_only_acts_of_the_shipped_model_and_each_once():
    listed = read_sections(Path(classes.__file__).with_name("classes.txt"))
    acts = [act for own in listed.values() for act in own]
    assert listed.keys() == set(classes.CLASSES) - {"other"}
    assert sorted(acts) == [act for act in load_dialogue_model("de").acts if act in acts]


def test_the_act_before_counts():
    model = Model.load(HERE / "format-1.npz")
    words = scored_turn("guten Tag geht es am Sonntag").words
    model.transitions[model.acts.index("greet"), model.acts.index("bye")] = 50
    _, second = act_probabilities(
        model, model.encode([word.normal for word in words]), words, [(0, 2), (2, 6)]
    ).acts
    assert model.acts[second.argmax()] == "bye"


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
