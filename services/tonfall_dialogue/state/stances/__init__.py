"""The model of stances: what each word of a turn does in a negotiation, and where its phrases start."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal, get_args

import numpy as np

from tonfall._lang.marks import given_mark
from tonfall._numeric.arrays import Floats, Weights
from tonfall._numeric.layers import Lstm, linear
from tonfall._numeric.odds import sigmoid
from tonfall.stage import find_model, is_spoken_word, load_model
from tonfall.turn import Word
from tonfall_dialogue.acts.features import Vocabulary
from tonfall_dialogue.keywords import TIME
from tonfall_dialogue.lang import language_file
from tonfall_dialogue.times import Mention

KIND = "stances"
FORMAT = 1

StanceName = Literal[
    "other",  # beside the matter, as is any time in it
    "yes",  # "ja", "great": it agrees, or only opens the turn
    "accept",
    "offer",
    "counter",  # an offer in the place of the time under discussion
    "further",  # turns to one more appointment
    "no",
    "reject",  # also by a reason alone
    "wait",  # the answer is coming
    "defer",  # the answer is put off
    "reopen",  # takes back what was agreed
    "keep",  # returns to what was agreed
    "ask",
    "length",
    "closing",  # "see you then"
    "regret",  # "schade": the speaker takes it that nothing is agreed
    "goodbye",
]
STANCES: tuple[StanceName, ...] = get_args(StanceName)
ROLES = ("none", "topic", "place")
Situation = Literal["opening", "offered", "agreed", "unknown"]
"""Where the negotiation stands before the turn."""


@dataclass(frozen=True)
class Token:
    """A word, or a whole time expression."""

    form: str
    mark: str = ""
    kind: str = ""
    """Of a time: `day`, `clock`, `both`, `shift` or `length`."""
    bound: str = ""
    """Of a time: `from` or `until`."""
    span: tuple[int, int] = (0, 0)
    """Its words."""


@dataclass(frozen=True)
class Scores:
    """Probabilities, with a row for each token."""

    stances: Floats
    roles: Floats
    starts: Floats
    """That a phrase starts with it."""


def tokens_of(words: Sequence[Word], mentions: Sequence[Mention]) -> list[Token]:
    """Hesitations are left out. Only marks that the input has are read."""
    opening, tokens, place = {mention.span[0]: mention for mention in mentions}, [], 0
    while place < len(words):
        mention, word = opening.get(place), words[place]
        end = mention.span[1] if mention else place + 1
        mark = given_mark(words[end - 1])
        if mention:
            bound = {"after": "from", "before": "until"}.get(mention.relation or "", mention.relation or "")
            tokens.append(Token(TIME, mark, _kind(mention), bound, (place, end)))
        elif is_spoken_word(word.normal):
            tokens.append(Token(plain(word.normal), mark, span=(place, end)))
        place = end
    return tokens


def plain(word: str) -> str:
    """Without capitals and apostrophes, which bare words may lack."""
    return word.casefold().replace("’", "").replace("'", "")


def _kind(mention: Mention) -> str:
    said = mention.expression
    if said.is_duration:
        return "length" if said.is_length else "day"
    if said.is_shift:
        return "shift"
    return "clock" if not said.names_date else "both" if said.names_clock or said.part else "day"


def features(tokens: Sequence[Token], situation: Situation) -> Sequence[tuple[str, ...]]:
    """A row for the situation, then one for each token: its form, its pair, two parts of it, and its mark."""
    rows, before = [(f"situation {situation}", "", "", "", "")], "^"
    for token in tokens:
        form = token.form
        parts = (f"k {token.kind}", f"b {token.bound}") if token.kind else (f"< {form[:4]}", f"> {form[-3:]}")
        rows.append((f"w {form}", f"p {before} {form}", *parts, f"m {token.mark}"))
        before = form
    return rows


def softmax(logits: Floats) -> Floats:
    odds = np.exp(logits - logits.max(axis=-1, keepdims=True))
    shares: Floats = odds / odds.sum(axis=-1, keepdims=True)
    return shares


class StanceModel:
    """A few bidirectional LSTMs, whose probabilities are averaged."""

    def __init__(self, weights: Weights, temperature: float) -> None:
        self._vocabulary = Vocabulary(weights["features"])
        self._weights = {name: array.astype(np.float32) for name, array in weights.items()}
        self._lstm = Lstm.from_torch(self._weights, "lstm")
        self._temperature = temperature

    def score(self, tokens: Sequence[Token], situation: Situation) -> Scores:
        rows = np.array([self._vocabulary.rows(row) for row in features(tokens, situation)])
        inputs = self._weights["embedding.weight"][:, rows].sum(axis=2)
        states, _ = self._lstm.run(np.stack([inputs, inputs[:, ::-1]], axis=1))
        both_ways = np.concatenate([states[:, 0], states[:, 1, ::-1]], axis=-1)[:, 1:]
        stances, roles, starts = np.split(linear(self._weights, "output", both_ways), [len(STANCES), -1], -1)
        return Scores(
            softmax(stances / self._temperature).mean(axis=0),
            softmax(roles).mean(axis=0),
            sigmoid(starts[..., 0]).mean(axis=0),
        )


def file_name(language: str) -> str:
    return f"stances-{language}.npz"


@cache
def load_stance_model(language: str) -> StanceModel:
    file = load_model(find_model(language_file(language, file_name(language))), kind=KIND, version=FORMAT)
    return StanceModel(file.arrays, file.header["temperature"])
