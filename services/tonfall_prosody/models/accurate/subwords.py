"""Words as a pretrained text encoder's subword tokens."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from tonfall._numeric.arrays import Indices
from tonfall_prosody.models.accurate.pretrained import tokenizer

_MOST_TOKENS = 8  # of one word; the first and the last stand for a longer one
_CAPITAL_COST, _UPPER_COST = 0.5, 1.5  # in nats


class Subwords:
    def __init__(self, encoder: str) -> None:
        self._tokenizer = tokenizer(encoder)
        self._opening, self._closing = self._tokenizer.encode("").ids
        self._tokens = lru_cache(maxsize=200_000)(self._likeliest_tokens)

    def encode(self, words: Sequence[str]) -> tuple[Indices, Indices]:
        """The tokens, and for each word the places of its first and its last token."""
        tokens, spans = [self._opening], []
        for word in words:
            first = len(tokens)
            tokens += self._tokens(word.lower())
            spans.append((first, len(tokens) - 1))
        return np.array([*tokens, self._closing]), np.array(spans)

    def _likeliest_tokens(self, word: str) -> list[int]:
        """The encoders learnt on cased text, and recognisers' capitals are absent or unreliable. So a word is
        given in the case that is commonest for it. Tokens are numbered by frequency, so Zipf's law tells."""
        word = word.strip("<>").replace("$", "").removesuffix(".") or word
        choices = []
        for spelling, cost in ((word, 0.0), (word.capitalize(), _CAPITAL_COST), (word.upper(), _UPPER_COST)):
            tokens = self._tokenizer.encode(" " + spelling, add_special_tokens=False).ids or [self._closing]
            choices.append((cost + sum(math.log(token + 10) for token in tokens), tokens))
        tokens = min(choices)[1]
        return tokens if len(tokens) <= _MOST_TOKENS else tokens[: _MOST_TOKENS - 1] + tokens[-1:]
