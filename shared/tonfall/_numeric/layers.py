"""The forward pass of the networks' layers, in NumPy and in the precision of their weights."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Self

import numpy as np

from tonfall._numeric.arrays import Floats, Indices, Weights
from tonfall._numeric.odds import sigmoid

LstmState = tuple[Floats, Floats]
"""The output and the cell."""
_BLOCK = 1024  # steps whose gates are held at once
_FEW_ROWS = 64


def linear(weights: Weights, name: str, inputs: Floats) -> Floats:
    """torch's `Linear` layer of this name. Leading axes of the weights stack several."""
    outputs: Floats = _product(inputs, weights[f"{name}.weight"].mT) + _for_each_row(weights[f"{name}.bias"])
    return outputs


def _product(rows: Floats, weights: Floats) -> Floats:
    """`rows @ weights`. For a few rows, OpenBLAS takes a third of the time if torch's weights come first."""
    if rows.ndim > 1 and 1 < rows.shape[-2] <= _FEW_ROWS:
        return np.ascontiguousarray((weights.mT @ rows.mT).mT)
    return rows @ weights


def _for_each_row(bias: Floats) -> Floats:
    return bias if bias.ndim == 1 else bias[..., None, :]


@dataclass(frozen=True)
class Lstm:
    """One layer in one direction. Leading axes of the weights stack several, which then run side by side.

    The gates are in torch's order: input, forget, candidate, output.
    """

    input_weights: Floats
    """(..., input, 4 * size)"""
    recurrent_weights: Floats
    """(..., size, 4 * size)"""
    biases: tuple[Floats, ...]
    """Each is added to the gates. torch keeps two."""

    @classmethod
    def from_torch(cls, weights: Weights, name: str) -> Self:
        """The first layer of torch's `LSTM` of this name."""
        biases = tuple(_for_each_row(weights[f"{name}.bias_{part}_l0"]) for part in ("ih", "hh"))
        return cls(weights[f"{name}.weight_ih_l0"].mT, weights[f"{name}.weight_hh_l0"].mT, biases)

    def run(self, inputs: Floats, state: LstmState | None = None) -> tuple[Floats, LstmState]:
        """From (..., step, input) to (..., step, size), and the state from which a later call can go on."""
        stacked = np.broadcast_shapes(inputs.shape[:-2], self.input_weights.shape[:-2])
        outputs = self._zeros((*stacked, inputs.shape[-2]))
        output, cell = state or 2 * (self._zeros((*stacked, 1)),)
        for step in range(inputs.shape[-2]):
            if (row := step % _BLOCK) == 0:
                gates = self._input_gates(inputs[..., step : step + _BLOCK, :])
            output, cell = self._step(gates[..., row : row + 1, :], output, cell)
            outputs[..., step : step + 1, :] = output
        return outputs, (output, cell)

    def run_graph(self, inputs: Floats, parents: Indices, levels: Sequence[Indices]) -> Floats:
        """Each row of `inputs` goes on from the state of its parent row, or from zeros if that is -1.

        `levels` groups the rows so that each one's parent is in the group before. The outputs end in one more
        row, of zeros, which is what the index -1 finds.
        """
        order = np.concatenate([*levels, [len(parents)]])
        places = order.argsort()
        gates, above = self._input_gates(inputs[..., order[:-1], :]), places[parents[order[:-1]]]
        outputs = self._zeros((*gates.shape[:-2], len(order)))
        output = cell = outputs[..., -1:, :]
        before = first = 0
        for end in accumulate(map(len, levels)):
            if first - before > 1:  # else all go on from the one state that there is
                chosen = above[first:end] - before
                output, cell = output.take(chosen, axis=-2), cell.take(chosen, axis=-2)
            output, cell = self._step(gates[..., first:end, :], output, cell)
            outputs[..., first:end, :] = output
            before, first = first, end
        return outputs[..., places, :]

    def _zeros(self, shape: tuple[int, ...]) -> Floats:
        return np.zeros((*shape, self.recurrent_weights.shape[-2]), self.recurrent_weights.dtype)

    def _input_gates(self, inputs: Floats) -> Floats:
        gates = _product(inputs.astype(self.input_weights.dtype, copy=False), self.input_weights)
        for bias in self.biases:
            gates += bias
        return gates

    def _step(self, input_gates: Floats, output: Floats, cell: Floats) -> LstmState:
        size = cell.shape[-1]
        gates = input_gates + _product(output, self.recurrent_weights)
        opened, candidate = sigmoid(gates), np.tanh(gates[..., 2 * size : 3 * size])
        cell = opened[..., size : 2 * size] * cell + opened[..., :size] * candidate
        return opened[..., 3 * size :] * np.tanh(cell), cell
