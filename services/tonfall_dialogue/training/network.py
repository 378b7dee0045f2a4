"""Trains a bidirectional LSTM that finds a turn's unit ends and labels its units."""

import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits, cross_entropy

from tonfall_dialogue.acts.classes import CLASSES
from tonfall_dialogue.training.recipe import Recipe

WORD_COLUMNS = 5
TIME_COLUMNS = 4
HISTORY_COLUMNS = 4
_NAMING_COLUMNS = 2
_PREDICTED_WORDS = 200  # the commonest words, and one class for all others


@dataclass(frozen=True)
class TrainingTurn:
    rows: NDArray[np.int64]
    """(word, feature): the word's own columns, then those of its times."""
    lengths: list[int]
    """Of the units, in words."""
    acts: list[int]
    weight: float
    history: list[int]
    """The rows of the acts before the turn, which every word is given."""
    classes: Sequence[int] = ()


class Network(nn.Module):
    """tonfall_dialogue.acts.network is the same computation in numpy. The labels are acts, then classes."""

    def __init__(self, features: int, labels: int, recipe: Recipe) -> None:
        super().__init__()
        self.embedding = nn.Embedding(features, recipe.embedding, padding_idx=0)
        self.embedding.weight.data *= 0.1
        self.ways = nn.ModuleList(nn.LSTM(recipe.embedding, recipe.state, batch_first=True) for _ in range(2))
        self.gap = nn.Linear(4 * recipe.state, recipe.state)
        self.end = nn.Linear(recipe.state, 1)
        self.act = nn.Linear(4 * recipe.state, labels)
        self.dropout = recipe.dropout

    def forward(self, rows: Tensor, sizes: Tensor, unit_lengths: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """End logits for every word of the padded turns, flattened; act logits for every unit; the states."""
        places = torch.arange(rows.shape[1])
        real = places < sizes[:, None]
        # Padding stays at the end in both directions; packed sequences are several times slower on a CPU.
        mirror = torch.arange(len(rows))[:, None], torch.where(real, sizes[:, None] - 1 - places, places)
        words = self._drop(self.embedding(rows).sum(dim=2))
        both = [self.ways[0](words)[0], self.ways[1](words[mirror])[0][mirror]]
        states = self._drop(torch.cat(both, dim=-1)[real])
        sides = torch.cat([states, states.roll(-1, 0)], dim=-1)
        pooled = [torch.segment_reduce(states, how, lengths=unit_lengths) for how in ("max", "mean")]
        ends = self.end(self.gap(sides).relu())[:, 0]
        return ends, self.act(self._drop(torch.cat(pooled, dim=-1))), states

    def _drop(self, values: Tensor) -> Tensor:
        if not self.training:
            return values
        return values * ((torch.rand_like(values) > self.dropout) / (1 - self.dropout))

    def export(self) -> dict[str, NDArray[Any]]:
        own = {name: value.numpy() for name, value in self.state_dict().items()}
        ways = ("ways.0", "ways.1")
        arrays = {
            "embedding": own["embedding.weight"],
            "input": np.stack([own[f"{way}.weight_ih_l0"].T for way in ways]),
            "recurrent": np.stack([own[f"{way}.weight_hh_l0"].T for way in ways]),
            "bias": np.stack([own[f"{way}.bias_ih_l0"] + own[f"{way}.bias_hh_l0"] for way in ways]),
        }
        for layer in ("gap", "end", "act"):
            arrays |= {layer: own[f"{layer}.weight"].T, f"{layer}_bias": own[f"{layer}.bias"]}
        return arrays


class Neighbours(nn.Module):
    """A side task, used in training only: each direction predicts the word that it will read next."""

    def __init__(self, turns: Sequence[TrainingTurn], features: int, recipe: Recipe) -> None:
        super().__init__()
        counts = np.bincount(np.concatenate([t.rows[:, 0] for t in turns if t.weight]), minlength=features)
        ranks = np.argsort(np.argsort(-counts, kind="stable"))
        self.classes = torch.from_numpy(np.minimum(ranks, _PREDICTED_WORDS - 1))
        self.ways = nn.ModuleList(nn.Linear(recipe.state, _PREDICTED_WORDS) for _ in range(2))

    def forward(self, batch: Sequence[TrainingTurn], states: Tensor, inner: Tensor) -> Tensor:
        """The loss. `inner` is 0 for each turn's last word, and else 1."""
        words = self.classes[torch.cat([torch.from_numpy(turn.rows[:, 0]) for turn in batch])]
        ahead, back = (way(half) for way, half in zip(self.ways, states.chunk(2, dim=1), strict=True))
        following = cross_entropy(ahead, words.roll(-1), reduction="none") @ inner
        return following + cross_entropy(back, words.roll(1), reduction="none") @ inner.roll(1)


def fit_network(
    turns: Sequence[TrainingTurn], features: int, acts: int, recipe: Recipe, seed: int
) -> Network:
    torch.manual_seed(seed)
    chance = random.Random(seed)
    labels = acts + len(CLASSES) * any(turn.classes for turn in turns)
    network, neighbours = Network(features, labels, recipe), Neighbours(turns, features, recipe)
    batches = [
        batch
        for epoch in _epochs(turns, recipe, chance)
        for batch in _batches(epoch, recipe.batch_words, chance)
    ]
    parameters = [*network.parameters(), *neighbours.parameters()]
    optimiser = torch.optim.AdamW(parameters, weight_decay=recipe.weight_decay, fused=True)
    for step, batch in enumerate(batches):
        done = (step + 0.5) / len(batches)
        optimiser.param_groups[0]["lr"] = recipe.learning_rate * min(20 * done, 1 - done)
        optimiser.zero_grad()
        _loss(network, neighbours, batch, acts, recipe).backward()
        if recipe.adversarial:
            table = network.embedding.weight
            assert table.grad is not None
            push = recipe.adversarial * table.grad / (table.grad.norm() + 1e-9)
            table.data += push
            _loss(network, neighbours, batch, acts, recipe).backward()
            table.data -= push
        optimiser.step()
    return network.eval()


def _epochs(
    turns: Sequence[TrainingTurn], recipe: Recipe, chance: random.Random
) -> Iterator[list[TrainingTurn]]:
    """Every labelled turn, some made anew from other turns' units, and ever fewer turns without acts."""
    labelled = [turn for turn in turns if turn.weight]
    unlabelled = [turn for turn in turns if not turn.weight]
    units = defaultdict(list)
    for turn in labelled if recipe.spliced else ():
        for act, rows in zip(turn.acts, np.split(turn.rows, np.cumsum(turn.lengths)[:-1]), strict=True):
            units[act].append(rows)

    def spliced(model: TrainingTurn) -> TrainingTurn:
        parts = [chance.choice(units[act]) for act in model.acts]
        return replace(model, rows=np.vstack(parts), lengths=[len(part) for part in parts])

    for epoch in range(recipe.epochs):
        models = chance.choices(labelled, k=round(recipe.spliced * len(labelled)))
        wanted = round(recipe.unlabelled * len(labelled) * (1 - epoch / recipe.epochs) ** 2)
        yield [*labelled, *map(spliced, models), *chance.sample(unlabelled, min(wanted, len(unlabelled)))]


def _batches(turns: Sequence[TrainingTurn], words: int, chance: random.Random) -> list[list[TrainingTurn]]:
    """Turns of like length, in random order."""
    batches: list[list[TrainingTurn]] = [[]]
    for turn in sorted(turns, key=lambda turn: len(turn.rows) * chance.uniform(0.8, 1.25)):
        if len(batches[-1]) * len(turn.rows) >= words:
            batches.append([])
        batches[-1].append(turn)
    chance.shuffle(batches)
    return batches


def _loss(
    network: Network, neighbours: Neighbours, batch: Sequence[TrainingTurn], acts: int, recipe: Recipe
) -> Tensor:
    rows = nn.utils.rnn.pad_sequence([torch.from_numpy(turn.rows) for turn in batch], batch_first=True)
    rows[..., :_NAMING_COLUMNS] *= torch.rand(*rows.shape[:2], 1) > recipe.word_dropout
    rows[..., WORD_COLUMNS:] *= torch.rand(len(rows), 1, 1) > recipe.time_dropout
    history = torch.tensor([turn.history for turn in batch])[:, None]
    history *= torch.rand(len(rows), 1, 1) > recipe.history_dropout
    rows = torch.cat([rows, history.expand(-1, rows.shape[1], -1)], dim=-1)
    sizes = torch.tensor([len(turn.rows) for turn in batch])
    lengths = torch.tensor([length for turn in batch for length in turn.lengths])
    end_logits, act_logits, states = network(rows, sizes, lengths)

    ends, inner = torch.zeros_like(end_logits), torch.ones_like(end_logits)
    ends[lengths.cumsum(0) - 1] = 1
    inner[sizes.cumsum(0) - 1] = 0
    end_loss = binary_cross_entropy_with_logits(end_logits, ends, inner, reduction="sum")
    true_acts = torch.tensor([act for turn in batch for act in turn.acts])
    weights = torch.tensor([turn.weight for turn in batch for _ in turn.acts])
    act_loss = cross_entropy(act_logits[:, :acts], true_acts, reduction="none") @ weights
    if act_logits.shape[1] > acts:
        classes = torch.tensor([one for turn in batch for one in turn.classes or [-1] * len(turn.acts)])
        class_loss = cross_entropy(act_logits[:, acts:], classes, ignore_index=-1, reduction="sum")
        act_loss = act_loss + recipe.class_weight * class_loss
    side_loss = recipe.neighbours * neighbours(batch, states, inner) if recipe.neighbours else 0.0
    return (end_loss + recipe.act_weight * act_loss + side_loss) / recipe.batch_words
