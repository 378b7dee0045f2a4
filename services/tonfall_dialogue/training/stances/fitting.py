"""Fits the networks of the model of stances, and the temperature of their probabilities."""

import logging
import random
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits, cross_entropy

from tonfall._numeric.arrays import Floats
from tonfall.stage import save_model
from tonfall_dialogue.acts.features import Vocabulary, fingerprint
from tonfall_dialogue.state.stances import FORMAT, KIND, ROLES, STANCES, features
from tonfall_dialogue.training.stances.synthetic import UNLABELLED, Example, Generator

logger = logging.getLogger("tonfall")

_MEMBERS = 2
_TURNS = 64_000
_EPOCHS = 4
_BATCH = 128
_EMBEDDING, _STATE = 40, 56
_RARE = 4  # a feature that is seen less often is unknown
_LEFT_OUT = 0.2  # of the wordings, for the network that finds the temperature

Batch = tuple[Tensor, Tensor]
"""Feature rows (turn, token, feature), and labels (turn, token, kind of label)."""


class Network(nn.Module):
    def __init__(self, vocabulary: int) -> None:
        super().__init__()
        self.embedding = nn.Embedding(vocabulary, _EMBEDDING, padding_idx=0)
        self.embedding.weight.data *= 0.1
        self.lstm = nn.LSTM(_EMBEDDING, _STATE, batch_first=True, bidirectional=True)
        self.output = nn.Linear(2 * _STATE, len(STANCES) + len(ROLES) + 1)
        self.dropout = nn.Dropout(0.1)

    def forward(self, rows: Tensor) -> list[Tensor]:
        """The logits of stances, roles and starts, each with a row for every token of the batch."""
        states = self.lstm(self.dropout(self.embedding(rows).sum(dim=2)))[0][:, 1:]
        return list(self.output(self.dropout(states)).flatten(0, 1).split([len(STANCES), len(ROLES), 1], -1))


def fit(
    language: str, real: Sequence[Example], sentences: Sequence[str], path: Path, turns: int = _TURNS
) -> None:
    def drawn(seed: int, count: int, left_out: float = 0) -> list[Example]:
        generator = Generator(language, seed, sentences, left_out)
        return [generator.turn() for _ in range(count)]

    examples = [*drawn(0, turns), *real]
    counts = Counter(name for one in examples for row in features(one.tokens, one.situation) for name in row)
    known = sorted({fingerprint(name) for name, count in counts.items() if count >= _RARE and name})
    vocabulary = Vocabulary(np.array(known, np.uint32))
    batches = _batches(examples, vocabulary)
    members = [_trained(batches, len(vocabulary), seed) for seed in range(_MEMBERS)]
    # Users say things in other words, so the temperature is that of a network that has not seen them all.
    partial = _trained(_batches([*drawn(1, turns // 5, _LEFT_OUT), *real], vocabulary), len(vocabulary), 0)
    temperature = _temperature(partial, _batches(drawn(2, turns // 20), vocabulary))
    arrays = {**_stacked(members), "features": vocabulary.fingerprints}
    save_model(path, kind=KIND, version=FORMAT, header={"temperature": temperature}, arrays=arrays)


def _batches(examples: Sequence[Example], vocabulary: Vocabulary) -> list[Batch]:
    """The turns of a batch are equally long."""
    by_length = defaultdict(list)
    for example in random.Random(0).sample(examples, len(examples)):
        by_length[len(example.tokens)].append(example)
    batches: list[Batch] = []
    for group in by_length.values():
        rows = np.array(
            [[vocabulary.rows(row) for row in features(one.tokens, one.situation)] for one in group]
        )
        labels = np.array([[one.stances, one.roles, one.starts] for one in group]).swapaxes(1, 2)
        batches += zip(torch.tensor(rows).split(_BATCH), torch.tensor(labels).split(_BATCH), strict=True)
    return batches


def _with_unknown_words(rows: Tensor) -> Tensor:
    """Hides some forms with their pairs, some of these words altogether, and many other pairs."""
    luck = torch.rand(rows.shape[:2])[..., None]
    hidden = luck < torch.tensor([0.1, 0.3, 0.05, 0.05, 0])
    hidden[:, 1:, 1] |= hidden[:, :-1, 0]
    return rows.masked_fill(hidden, 0)


def _trained(batches: Sequence[Batch], vocabulary: int, seed: int) -> Network:
    torch.manual_seed(seed)
    network, chance = Network(vocabulary), random.Random(seed)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
    steps = _EPOCHS * len(batches)
    for step, (rows, labels) in enumerate(
        b for _ in range(_EPOCHS) for b in chance.sample(batches, len(batches))
    ):
        optimiser.param_groups[0]["lr"] = 0.015 * min(1, 1.5 * (1 - step / steps))
        stances, roles, starts = network(_with_unknown_words(rows))
        stance, role, start = labels.flatten(0, 1).T
        told = start != UNLABELLED
        loss = (
            cross_entropy(stances, stance, reduction="sum")
            + 0.5 * cross_entropy(roles, role, reduction="sum")
            + binary_cross_entropy_with_logits(starts[told, 0], start[told].float(), reduction="sum")
        )
        optimiser.zero_grad()
        (loss / (_BATCH * rows.shape[1] ** 0.5)).backward()
        optimiser.step()
    return network.eval()


@torch.no_grad()
def _temperature(network: Network, batches: Sequence[Batch]) -> float:
    logits = torch.cat([network(rows)[0] for rows, _ in batches])
    stances = torch.cat([labels[..., 0].flatten() for _, labels in batches])
    best = min(
        (tenths / 10 for tenths in range(5, 40)), key=lambda t: float(cross_entropy(logits / t, stances))
    )
    logger.info(
        "temperature %.1f; %.3f of the words right", best, (logits.argmax(1) == stances).float().mean()
    )
    return best


def _stacked(members: Sequence[Network]) -> dict[str, Floats]:
    """The first axis is the member's. The LSTM's second is its direction."""
    states = [{name: array.numpy() for name, array in member.state_dict().items()} for member in members]

    def own(state: dict[str, Floats], name: str) -> Floats:
        return np.stack([state[name], state[f"{name}_reverse"]]) if name.startswith("lstm") else state[name]

    names = [name for name in states[0] if not name.endswith("_reverse")]
    return {name: np.stack([own(state, name) for state in states]).astype(np.float16) for name in names}
