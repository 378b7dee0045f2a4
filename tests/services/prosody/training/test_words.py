"""The word models' labels, their networks in NumPy, and training that is stopped and goes on."""

from functools import partial

import numpy as np
import pytest

from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.network import run_tagger
from tonfall_prosody.models.words import inputs as side

torch = pytest.importorskip("torch", reason="the `train` extra is not installed")

from tonfall_prosody.training.words import fitting, networks, variation  # noqa: E402
from tonfall_prosody.training.words.passages import words_alone  # noqa: E402
from tonfall_prosody.training.words.transcripts import COMMA, INSIDE, NONE, STOP, read_transcript  # noqa: E402


def read(text):
    return read_transcript({"text": text}, "en")


def test_a_writers_habits_are_marks_and_no_boundaries():
    line = read("Well, we sold the, the, um, plant, uh, and left.")
    assert line["mark"].tolist() == [COMMA, NONE, NONE, COMMA, COMMA, COMMA, COMMA, COMMA, NONE, STOP]
    assert line["clause"].tolist() == [COMMA, NONE, NONE, NONE, INSIDE, NONE, INSIDE, NONE, NONE, STOP]


def test_a_sentences_first_capital_may_be_either_case_but_an_acronym_is_one():
    assert read("Anna met McDonald. IBM left Rome.")["case"].tolist() == [0b11, 0b1, 0b1000, 0b100, 0b1, 0b10]


def test_a_dropped_hesitation_becomes_part_of_the_pause():
    record = {"words": ["the", "um", "end"], "mood": ["continuation"] * 2 + ["statement"]}
    line = read_transcript(record | {"start": [0, 0.3, 1.0], "end": [0.2, 0.7, 1.4]}, "en")
    start, end = variation.times_of(variation.without_hesitations(line))
    assert (start.tolist(), end.tolist()) == (pytest.approx([0, 1.0]), pytest.approx([0.2, 1.4]))


def test_the_loss_counts_every_class_that_a_label_leaves_open():
    line = read_transcript({"words": ["ja", "gut"], "boundary": [0, 1], "acts": ["accept"]}, "de")
    # With all odds even, no mark has 1/2, a comma 1/4, and each end 1/8. Marks count 1, clauses 0.6.
    expected = -1.6 * (np.log(3 / 4) + np.log(1 / 2))
    assert fitting.label_loss(torch.zeros(1, 2, 11), [words_alone(line)]).item() == pytest.approx(expected)


def test_numpy_runs_the_tagger_as_torch_does():
    torch.manual_seed(0)
    tagger, words, inputs = (
        networks.Tagger(5, 7, 2, 0).eval(),
        torch.randn(2, 6, 5),
        torch.randn(2, 6, side.COUNT),
    )
    expected = tagger(words, inputs, torch.tensor([6, 4])).detach().numpy()[1, :4]
    weights = {f"tagger.{name}": value.numpy() for name, value in tagger.state_dict().items()}
    found = run_tagger(
        weights, words[1, :4].numpy(), inputs[1, :4].numpy(), Hypotheses.on_one_path(["word"] * 4)
    )
    assert found == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("language", ["de", "en"])
def test_numpy_runs_the_shipped_text_encoder_as_training_does(language, monkeypatch):
    pytest.importorskip("tokenizers", reason="the `accurate` extra is not installed")
    from tonfall.stage import load_model
    from tonfall_prosody.models.accurate import text
    from tonfall_prosody.models.accurate.subwords import Subwords
    from tonfall_prosody.models.accurate.transformer import Layer
    from tonfall_prosody.models.files import model_path
    from tonfall_prosody.training.words.encoder_model import EncoderNetwork, batch_outputs, frozen_weights

    file = load_model(model_path(text.text_file(language), language), kind=text.TEXT_KIND, version=1)
    encoder, passage = (
        file.header["encoder"],
        words_alone(read("Ja, so we think that Berlin ist wunderschön.")),
    )
    network = EncoderNetwork(frozen_weights(encoder), 6, range(2, 6), 32)
    network.load_state_dict({name: torch.from_numpy(array) for name, array in file.arrays.items()})
    expected = batch_outputs(network, Subwords(encoder), [passage])[0].detach().numpy()
    # Training computes in bfloat16, and serving with integer weights.
    assert np.abs(text.text_model(language).outputs(passage.words, passage.inputs) - expected).mean() < 0.3
    monkeypatch.setattr(text, "Layer", lambda weights, quantised: Layer(weights))
    exact = text.TextModel(model_path(text.text_file(language), language))
    assert np.abs(exact.outputs(passage.words, passage.inputs) - expected).mean() < 0.05


def test_training_that_is_stopped_goes_on_to_the_same_weights(tmp_path, monkeypatch):
    monkeypatch.setattr(fitting, "_SAVE_SECONDS", -1)

    def trained(checkpoint, stop_at=None):
        torch.manual_seed(0)
        network, taken = torch.nn.Linear(3, 1), []

        def step(*number):
            if number == stop_at:
                raise KeyboardInterrupt
            taken.append(number)
            return network(torch.randn(4, 3)).square().mean()

        optimiser = torch.optim.AdamW(network.parameters(), lr=0.1)
        fitting.fit(
            network,
            [optimiser],
            lambda epoch: [partial(step, epoch, n) for n in range(4)],
            epochs=3,
            checkpoint=checkpoint,
        )
        return network.weight.tolist(), taken

    with pytest.raises(KeyboardInterrupt):
        trained(tmp_path / "stopped.pt", stop_at=(1, 2))
    (resumed, steps), (whole, all_steps) = trained(tmp_path / "stopped.pt"), trained(tmp_path / "whole.pt")
    assert (resumed, steps) == (whole, all_steps[6:])
