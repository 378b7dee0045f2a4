"""Whisper's frozen decoder, which is given the words and says how likely each mark is after each."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from tonfall._numeric.arrays import Floats
from tonfall_prosody.models.accurate.pretrained import layer_weights, token_rows, tokenizer, whisper_ends
from tonfall_prosody.models.accurate.quantised import QuantisedMap
from tonfall_prosody.models.accurate.transformer import Layer, normalised

_MARKS = (r"[,;:]\W*| ?[-–—]+", r" ?[.!…]\W*", r" ?\?\W*")  # continuation, statement, question
_TOKENS_AT_ONCE = 2048  # of the vocabulary, whose floats would take 100 MB if read whole
_LIMIT = 8  # of log odds, and of a word's surprise


class SpeechDecoder:
    def __init__(self, name: str, layers: int) -> None:
        self._name, self._tokenizer, self._ends = name, tokenizer(name), whisper_ends(name, "decoder")
        self._layers = [
            Layer(layer_weights(name, layer, decoder=True), quantised=True) for layer in range(layers)
        ]
        [written] = self._control_tokens("endoftext")  # the written tokens come before it
        cuts = [*range(0, written, _TOKENS_AT_ONCE), written + 1]
        self._logits = [QuantisedMap(token_rows(name, slice(*ends))) for ends in pairwise(cuts)]
        pieces = [self._tokenizer.decode([token]) for token in range(written)]
        self._marks = [[n for n, piece in enumerate(pieces) if re.fullmatch(mark, piece)] for mark in _MARKS]
        self._tokens = lru_cache(maxsize=50_000)(self._encode)

    def knows(self, language: str) -> bool:
        return self._tokenizer.token_to_id(f"<|{language}|>") is not None

    def odds(self, heard: Floats, language: str, words: Sequence[str], marks: Sequence[str]) -> Floats:
        """For each word: the log odds of a boundary, a continuation and a question, given the `marks` before
        it; and how surprised Whisper is at the word itself, in nats. NaN for words beyond its context."""
        tokens, spans = self._control_tokens("startoftranscript", language, "transcribe", "notimestamps"), []
        for word, mark in zip(words, marks, strict=True):
            own = self._tokens(f" {word}")
            if len(tokens) + len(own) >= len(self._ends["embed_positions.weight"]):
                break
            spans.append((len(tokens), len(tokens) + len(own)))
            tokens += own + self._tokens(mark)
        shares = self._next_tokens(tokens, heard)
        rows = np.full((len(words), 4), np.nan, np.float32)
        for row, (first, end) in zip(rows, spans, strict=False):
            comma, stop, question = (shares[end - 1, kind].sum(dtype=float) + 1e-9 for kind in self._marks)
            marked = min(comma + stop + question, 1 - 1e-6)
            word = shares[np.arange(first - 1, end - 1), tokens[first:end]].prod(dtype=float) + 1e-9
            row[:] = np.log([marked / (1 - marked), comma / (stop + question), question / stop, 1 / word])
        return rows.clip(-_LIMIT, _LIMIT)

    def _next_tokens(self, tokens: list[int], heard: Floats) -> Floats:
        """After each token: the probability of every written token, and of the text's end."""
        states = token_rows(self._name, tokens)
        states += self._ends["embed_positions.weight"][: len(tokens)]
        for layer in self._layers:
            states = layer.decode(states, heard)
        states = normalised(self._ends, "layer_norm", states)
        shares = np.hstack([logits(states) for logits in self._logits])
        shares -= shares.max(axis=1, keepdims=True)
        np.exp(np.maximum(shares, -40, out=shares), out=shares)
        shares /= shares.sum(axis=1, keepdims=True)
        return shares

    def _control_tokens(self, *names: str) -> list[int]:
        text = "".join(f"<|{name}|>" for name in names)
        tokens: list[int] = self._tokenizer.encode(text, add_special_tokens=False).ids
        return tokens

    def _encode(self, text: str) -> list[int]:
        # Without its bars, no word can spell one of Whisper's own control tokens.
        tokens: list[int] = self._tokenizer.encode(text.replace("|", ""), add_special_tokens=False).ids
        return tokens
