"""What every reader produces: an utterance as the file had it, not yet checked or pruned."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from tonfall.turn import Marks, Notice, Options, TonfallError

ACOUSTIC_SCALE = 1 / 20
"""Flattens acoustic log likelihoods where the file gives no scale; the value is PocketSphinx's default."""
MOST_EDGES = 2_000_000
"""In one utterance, before pruning."""
MOST_UTTERANCES = 50_000
"""In one file."""


@dataclass(frozen=True)
class Source:
    """A decoded file."""

    name: str
    text: str
    language: str
    options: Options
    symbols: Mapping[str, str] = field(default_factory=dict)
    """Words by their ids, from a symbol table that came with the lattice."""
    sound_length: Callable[[], float | None] = lambda: None
    """In seconds. A function, since few readers ask."""
    word_times: str | None = None
    """How to ask the file's recogniser for the words' times, where that is known."""
    one_turn: bool = False
    """The call gives one Turn, so speakers that only labels in the text tell apart stay together."""
    dialogue_language: str | None = None
    """For a recogniser: that of the dialogue's earlier turns."""
    utterances: Iterator[int] = field(default_factory=lambda: itertools.count(1), compare=False)
    """Counts those that have been read. Copies of a Source share it."""

    def fault(self, reason: str, line: int | None = None) -> TonfallError:
        return TonfallError("bad_lattice", f"{self.name}{f', line {line}' if line else ''}: {reason}")

    def notice(self, code: str, reason: str, line: int | None = None) -> Notice:
        return Notice(code=code, message=self.fault(reason, line).message)

    def check_size(self, edges: float) -> None:
        if edges > MOST_EDGES:
            message = f"{self.name} has more than {MOST_EDGES:,} links or words; prune or split it"
            raise TonfallError("too_large", message)

    def check_utterances(self, count: int | None = None) -> None:
        """Without a `count`, one more is about to be read."""
        if (next(self.utterances) if count is None else count) > MOST_UTTERANCES:
            message = f"{self.name} has more than {MOST_UTTERANCES:,} utterances; split it"
            raise TonfallError("too_large", message)

    def times_repaired(self, lines: Sequence[int | None]) -> Notice:
        reason = f"times ran backwards and were moved ({len(lines)} in all)"
        return self.notice("times_repaired", reason, lines[0])

    def number(self, value: str, what: str, line: int) -> float:
        try:
            number = float(value.replace(",", "."))
        except ValueError:
            number = math.nan
        if not abs(number) < 1e30:  # also true for NaN
            raise self.fault(f"{what} is {value[:20]!r}, which is not a usable number", line)
        return number

    def numbers(
        self, values: Sequence[Any] | None, what: str, lines: Sequence[int]
    ) -> Sequence[float | None]:
        """One for each line, with None where there is no value."""
        if values is None:
            return [None] * len(lines)
        with suppress(TypeError, ValueError):
            numbers = list(map(float, values))
            if sum(map(abs, numbers)) < 1e30:
                return numbers
        return [
            None if value is None else self.number(value, what, line)
            for value, line in zip(values, lines, strict=True)
        ]

    def integer(self, value: str, what: str, line: int) -> int:
        if not (value.isdecimal() and len(value) < 19):
            raise self.fault(f"{what} is {value[:20]!r}, which is not a whole number", line)
        return int(value)


@dataclass(slots=True)
class Arc:
    source: int
    target: int
    word: str
    spoken: bool = True
    """False for silence, noise and markers."""
    start: float | None = None
    end: float | None = None
    weight: float = 0.0
    """Log score, scaled so that forward-backward gives posteriors."""
    posterior: float | None = None
    """The file's own. If every arc has one, they replace the weights."""
    dotted: bool = False
    """An abbreviation or ordinal, whose standard spelling keeps the full stop."""
    line: int | None = None
    acoustic: float | None = None
    lm: float | None = None
    fields: dict[str, Any] | None = None
    """More fields of the Edge, such as `confidence` and `mark`."""


@dataclass
class Lattice:
    """Nodes are numbered from 0, and `times` has one entry for each."""

    times: list[float | None]
    arcs: list[Arc]
    start: int | None = None
    end: int | None = None
    name: str | None = None
    speaker: str | None = None
    language: str | None = None
    tier: str | None = None
    """The tier that held the words, in a file that has tiers."""
    language_named: bool = False
    """By the request that made it, as in a Turn that is sent again. Otherwise `language` is only a claim."""
    marks: Marks | None = None
    """Where that is settled already, as in a Turn that is sent again."""
    channel: int | None = None
    """Its place among the channels of its recording, where that has several."""
    missing_acoustic_weight: float = 0.0
    """Where the file's posteriors give the acoustic scores too little weight: the weight that is missing."""
    warnings: list[Notice] = field(default_factory=list)
