"""Training the text side of `accurate`: adapters in a pretrained encoder, and a tagger on its states."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from tonfall._numeric.arrays import Floats
from tonfall.stage import save_model
from tonfall_prosody.models.accurate.pretrained import (
    PARTS,
    fingerprint,
    layer_weights,
    text_entry,
    token_rows,
)
from tonfall_prosody.models.accurate.subwords import Subwords
from tonfall_prosody.models.accurate.text import TEXT_KIND
from tonfall_prosody.models.accurate.transformer import HEAD_SIZE
from tonfall_prosody.models.files import FORMAT
from tonfall_prosody.training.words.corpora import TextCorpora
from tonfall_prosody.training.words.fitting import batches_of, fit, label_loss, padded
from tonfall_prosody.training.words.networks import Tagger
from tonfall_prosody.training.words.passages import Passage

_LAYERS, _ADAPTED, _RANK = 6, range(2, 6), 32
_BATCH_TOKENS = 1024
_UNREADY = 5  # in the first of so many parts of its training, the model is too poor to teach


class EncoderNetwork(nn.Module):
    """A frozen transformer with low-rank adapters (Hu et al. 2021), and a tagger on its states."""

    def __init__(self, weights: Mapping[str, Floats], layers: int, adapted: range, rank: int) -> None:
        super().__init__()
        self._frozen = {name: torch.from_numpy(array).bfloat16() for name, array in weights.items()}
        self._layers = layers
        self.down, self.up = nn.ParameterDict(), nn.ParameterDict()
        for layer in adapted:
            for part in PARTS:
                outputs, inputs = self._frozen[f"{layer}.{part}.weight"].shape
                self.down[f"{layer}_{part}"] = nn.Parameter(torch.randn(rank, inputs) / inputs**0.5)
                self.up[f"{layer}_{part}"] = nn.Parameter(torch.zeros(outputs, rank))
        self.entry = nn.Linear(2 * weights["tokens"].shape[1], 192)
        self.tagger = Tagger(192, 96, layers=1, dropout=0.0)

    def forward(self, tokens: Tensor, spans: Tensor, inputs: Tensor, lengths: Tensor) -> Tensor:
        """`tokens` is padded with -1."""
        states = self._frozen["tokens"][tokens.clamp(min=0)] + self._frozen["positions"][: tokens.shape[1]]
        states = self._norm("norm", states.flatten(0, 1))
        padding = torch.where(tokens < 0, -1e4, 0.0)[:, None, None]
        for layer in range(self._layers):
            three = self._linear(layer, "attend", states).view(*tokens.shape, 3, -1, HEAD_SIZE)
            query, key, value = (part.transpose(1, 2) for part in three.unbind(2))
            shares = (query @ key.transpose(2, 3) / HEAD_SIZE**0.5 + padding.bfloat16()).softmax(dim=3)
            mixed = (shares @ value).transpose(1, 2).reshape(states.shape)
            states = self._norm(f"{layer}.first_norm", states + self._linear(layer, "mix", mixed))
            wide = functional.gelu(self._linear(layer, "widen", states))
            states = self._norm(f"{layer}.second_norm", states + self._linear(layer, "narrow", wide))
        places = spans + tokens.shape[1] * torch.arange(len(tokens))[:, None, None]
        words = states.index_select(0, places.flatten()).view(*spans.shape[:2], -1)
        outputs: Tensor = self.tagger(self.entry(words.float()), inputs, lengths)
        return outputs

    def _linear(self, layer: int, part: str, inputs: Tensor) -> Tensor:
        outputs = functional.linear(
            inputs, *(self._frozen[f"{layer}.{part}.{n}"] for n in ("weight", "bias"))
        )
        if (name := f"{layer}_{part}") in self.up:
            outputs = outputs.addmm_(inputs @ self.down[name].bfloat16().T, self.up[name].bfloat16().T)
        return outputs

    def _norm(self, name: str, inputs: Tensor) -> Tensor:
        weight, bias = self._frozen[f"{name}.weight"], self._frozen[f"{name}.bias"]
        return functional.layer_norm(inputs, weight.shape, weight, bias)


def frozen_weights(encoder: str) -> dict[str, Floats]:
    weights = text_entry(encoder) | {"tokens": token_rows(encoder, slice(None))}
    for layer in range(_LAYERS):
        weights |= {f"{layer}.{name}": array for name, array in layer_weights(encoder, layer).items()}
    return weights


def batch_outputs(network: EncoderNetwork, subwords: Subwords, batch: Sequence[Passage]) -> Tensor:
    tokens, spans = zip(*(subwords.encode(passage.words) for passage in batch), strict=True)
    lengths = torch.tensor([len(passage.inputs) for passage in batch])
    outputs: Tensor = network(
        padded(tokens, -1), padded(spans), padded([each.inputs for each in batch]), lengths
    )
    return outputs


@torch.random.fork_rng()
def train_encoder_model(
    corpora: TextCorpora, encoder: str, path: Path, checkpoint: Path
) -> list[tuple[Passage, Floats]]:
    """One epoch. Returns passages with what the model said of each just before it learnt from it.

    Those outputs cost nothing, and are no surer than on new text, so `default` is distilled from them.
    """
    torch.manual_seed(0)
    subwords, network = Subwords(encoder), EncoderNetwork(frozen_weights(encoder), _LAYERS, _ADAPTED, _RANK)
    groups = [
        {"params": network.down.parameters(), "lr": 3e-4},
        {"params": network.up.parameters(), "lr": 7e-4},
        {"params": network.entry.parameters(), "lr": 5e-4},
        {"params": network.tagger.parameters(), "lr": 2e-3},
    ]
    passages = corpora.passages(seed=0)
    sizes = [len(subwords.encode(passage.words)[0]) for passage in passages]
    batches = [[passages[place] for place in places] for places in batches_of(sizes, _BATCH_TOKENS, seed=0)]
    said: dict[int, Tensor] = {}

    def step(number: int) -> Tensor:
        outputs = batch_outputs(network, subwords, batches[number])
        said[number] = outputs.detach().half()
        return label_loss(outputs, batches[number]) / sum(len(passage.inputs) for passage in batches[number])

    optimiser = torch.optim.AdamW(groups, betas=(0.9, 0.98), weight_decay=0.01, fused=True)
    steps = [partial(step, number) for number in range(len(batches))]
    fit(network, [optimiser], lambda _: steps, epochs=1, checkpoint=checkpoint, notes=said)
    arrays = {name: value.numpy().astype(np.float16) for name, value in network.state_dict().items()}
    header = {"encoder": encoder, "layers": _LAYERS, "fingerprint": fingerprint(encoder)}
    save_model(path, kind=TEXT_KIND, version=FORMAT, header=header, arrays=arrays)
    return [
        (passage, outputs[: len(passage.inputs)])
        for number in range(len(batches) // _UNREADY, len(batches))
        for passage, outputs in zip(batches[number], said[number].numpy(), strict=True)
    ]
