import numpy as np
import pytest

from tonfall._numeric.layers import Lstm

torch = pytest.importorskip("torch", reason="the `train` extra is not installed")

INPUTS = np.random.default_rng(0).standard_normal((6, 3), np.float32)


def pair(seed=0, dtype=np.float32):
    """Our layer, and torch's as a function."""
    torch.manual_seed(seed)
    theirs = torch.nn.LSTM(3, 5)
    weights = {f"lstm.{name}": value.numpy().astype(dtype) for name, value in theirs.state_dict().items()}
    return Lstm.from_torch(weights, "lstm"), lambda rows: theirs(torch.from_numpy(rows))[0].detach().numpy()


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("cut", [0, 2, 6])
def test_a_sequence_in_two_parts_gets_torchs_outputs_in_the_weights_precision(dtype, cut):
    ours, theirs = pair(dtype=dtype)
    first, state = ours.run(INPUTS[:cut])
    outputs = np.vstack([first, ours.run(INPUTS[cut:], state)[0]])
    assert outputs.dtype == dtype
    assert outputs == pytest.approx(theirs(INPUTS), abs=1e-6)


def test_each_row_of_a_graph_gets_the_output_of_the_path_that_leads_to_it():
    ours, theirs = pair()
    levels = [np.array(level) for level in ([0, 5], [1, 2], [3, 4])]
    outputs = ours.run_graph(INPUTS, np.array([-1, 0, 5, 1, 1, -1]), levels)
    for path in ([0, 1, 3], [0, 1, 4], [5, 2]):
        assert outputs[path] == pytest.approx(theirs(INPUTS[path]), abs=1e-6)
    assert not outputs[-1].any()


def test_stacked_layers_run_side_by_side():
    (one, first), (two, second) = pair(1), pair(2)
    stacked = Lstm(
        np.stack([one.input_weights, two.input_weights]),
        np.stack([one.recurrent_weights, two.recurrent_weights]),
        (np.stack([sum(one.biases), sum(two.biases)])[:, None],),
    )
    assert stacked.run(INPUTS)[0] == pytest.approx(np.stack([first(INPUTS), second(INPUTS)]), abs=1e-6)
