"""The default word model in torch: a tagger of two-way LSTMs over each word's features."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from tonfall_prosody.models.words import inputs as side
from tonfall_prosody.models.words.outputs import OUTPUTS


class Tagger(nn.Module):
    def __init__(self, width: int, states: int, layers: int, dropout: float) -> None:
        super().__init__()
        self.side = nn.Linear(side.COUNT, 48)
        sizes = [width + 48] + [2 * states] * (layers - 1)
        self.ahead = nn.ModuleList(nn.LSTM(size, states, batch_first=True) for size in sizes)
        self.behind = nn.ModuleList(nn.LSTM(size, states, batch_first=True) for size in sizes)
        self.hidden, self.output = nn.Linear(sizes[0] + 3 * states, 256), nn.Linear(256, OUTPUTS)
        self.dropout = dropout

    def forward(self, words: Tensor, inputs: Tensor, lengths: Tensor) -> Tensor:
        steps, rows = torch.arange(words.shape[1]), torch.arange(len(words))[:, None]
        inside = (steps < lengths[:, None])[..., None]
        mirror = (
            rows * len(steps) + torch.where(inside[..., 0], lengths[:, None] - 1 - steps, steps)
        ).flatten()

        def mirrored(values: Tensor) -> Tensor:
            return values.flatten(0, 1).index_select(0, mirror).view_as(values)

        first = states = torch.cat([self._thinned(words), self.side(inputs).relu().to(words.dtype)], dim=2)
        for ahead, behind in zip(self.ahead, self.behind, strict=True):
            backward = mirrored(behind(mirrored(states))[0])
            states = self._thinned(torch.cat([ahead(states)[0], backward], dim=2))
        following = functional.pad((backward * inside)[:, 1:], (0, 0, 0, 1))
        outputs: Tensor = self.output(self.hidden(torch.cat([first, states, following], dim=2)).relu())
        return outputs.float()

    def _thinned(self, values: Tensor) -> Tensor:
        """Dropout with one mask for a whole passage, which costs far fewer random numbers."""
        if not self.training or not self.dropout:
            return values
        return values * functional.dropout(torch.ones_like(values[:, :1]), self.dropout)


class WordNetwork(nn.Module):
    """A tagger on the weighted sum of the embeddings of a word's features."""

    def __init__(self, features: int) -> None:
        super().__init__()
        self.embedding = nn.EmbeddingBag(features, 128, mode="sum")
        nn.init.normal_(self.embedding.weight, std=0.1)
        self.tagger = Tagger(128, 192, layers=2, dropout=0.15)

    def forward(self, rows: Tensor, shares: Tensor, inputs: Tensor, lengths: Tensor) -> Tensor:
        words = self.embedding(rows.flatten(0, 1), per_sample_weights=shares.flatten(0, 1))
        with torch.autocast("cpu", torch.bfloat16):
            outputs: Tensor = self.tagger(words.unflatten(0, rows.shape[:2]).bfloat16(), inputs, lengths)
        return outputs
