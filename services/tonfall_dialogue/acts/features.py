"""What the models see of a word and of a unit. Training and serving share this, so the two cannot drift."""

import re
import zlib
from bisect import bisect
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from tonfall._lang.morphology import word_classes
from tonfall.stage import read_sections
from tonfall.turn import Word
from tonfall_dialogue.acts.history import HISTORY_LENGTH, History
from tonfall_dialogue.acts.kinds import act_kinds
from tonfall_dialogue.lang import language_file

Spans = Sequence[tuple[int, int]]
Timing = Sequence[tuple[float, float]]
"""The start and end of each word, in seconds."""

_PAUSES = (0.01, 0.1, 0.25, 0.5, 1.0, 2.0)
_DURATIONS = (0.1, 0.15, 0.2, 0.27, 0.35, 0.45, 0.6, 0.9)
_PACES = (0.02, 0.03, 0.04, 0.05, 0.065, 0.085, 0.12)  # seconds a letter
_LENGTHS = (2, 3, 4, 6, 9, 14, 22)
_CONTEXT = 20  # words on either side of a unit


@dataclass(frozen=True)
class Token:
    form: str
    """In small letters, and a hesitation without its brackets."""
    tag: str
    groups: tuple[str, ...]
    clitic: "Token | None" = None

    @property
    def stem(self) -> str:
        """I'll counts as I, too."""
        return self.form.partition("'")[0] or self.form

    @property
    def general(self) -> str:
        """Monday and Friday say the same about an act."""
        return f"<{self.groups[0]}>" if self.groups else self.stem


class Tokeniser:
    """Turns words into tokens. `groups` names sets of like words, each by regular expressions."""

    def __init__(self, language: str, groups: Mapping[str, Sequence[str]]) -> None:
        self.language = language
        self.groups = groups
        self._clitics = read_sections(language_file(language, "clitics.txt"))
        self._patterns = {name: re.compile("|".join(items)) for name, items in groups.items()}
        self.token = lru_cache(maxsize=50_000)(self._token)

    def _token(self, normal: str) -> Token:
        form = normal.lower().strip("<>") or normal
        host, _, ending = form.partition("'")
        if host and (clitic := self._clitics.get(ending)):
            return replace(self.token(host), clitic=self.token(clitic[0]))
        if normal.startswith("<"):
            tag = "nonword"
        else:
            tag = next(iter(word_classes(host, self.language)), ("", 0.0))[0]
        groups = tuple(name for name, pattern in self._patterns.items() if pattern.fullmatch(form))
        return Token(form, tag, groups)


def word_features(token: Token) -> list[str]:
    """The first two name the word itself; training hides them at times, to learn about unknown words."""
    ending = f"w {token.clitic.form}" if token.clitic else f"e {token.form[-3:]}"
    return [f"w {token.form}", f"s {token.stem[:5]}", ending, f"t {token.tag}", f"g {token.groups[:1]}"]


def timing_of(words: Sequence[Word]) -> Timing | None:
    timing = [(word.start, word.end) for word in words if word.start is not None and word.end is not None]
    return timing if len(timing) == len(words) else None


def time_features(tokens: Sequence[Token], timing: Timing) -> list[list[str]]:
    pauses = ["none", *(bisect(_PAUSES, after[0] - before[1]) for before, after in pairwise(timing)), "none"]
    found = []
    for token, (start, end), (before, after) in zip(tokens, timing, pairwise(pauses), strict=True):
        lasts, pace = bisect(_DURATIONS, end - start), bisect(_PACES, (end - start) / (len(token.form) + 2))
        found.append([f"before {before}", f"after {after}", f"lasts {lasts}", f"pace {pace} {token.tag[:2]}"])
    return found


def history_features(history: History) -> list[str]:
    """The last two acts, and each side's last that said something."""
    if not history:
        return []
    last = [f"{act} {own}" for act, own in history[-2:]]
    weighty = {own: act for act, own in history[-HISTORY_LENGTH:] if act not in act_kinds()["slight"]}
    return [
        f"last {last[-1]}",
        f"earlier {last[:-1]}",
        f"theirs {weighty.get(False)}",
        f"mine {weighty.get(True)}",
    ]


def answer_features(history: Sequence[str], span: tuple[int, int]) -> list[str]:
    """`history` are the history's features. They bear most on a turn's first unit."""
    return [f"{feature} {span[0] == 0}" for feature in history]


def surrounding_features(tokens: Sequence[Token], span: tuple[int, int]) -> list[str]:
    """What is said round a unit: "yeah" means one thing alone, and another before a new date."""
    first, end = span
    before, after = _spoken(tokens[max(0, first - _CONTEXT) : first]), _spoken(tokens[end : end + _CONTEXT])
    short = len(_spoken(tokens[first:end])) < 3
    found = [f"follows {token.general}" for token in before[-1:]]
    found += (f"precedes {token.general}" for token in after[:1])
    found.append(f"precedes tags {[token.tag for token in after[:2]]}")
    for side, words in (("earlier", before), ("later", after)):
        found += (f"{side} group {group} {short}" for token in words for group in token.groups)
    return list(dict.fromkeys(found))


def _spoken(tokens: Sequence[Token]) -> Sequence[Token]:
    """Without hesitations, unless there is nothing else."""
    return [token for token in tokens if token.tag != "nonword"] or tokens


def unit_features(tokens: Sequence[Token], span: tuple[int, int]) -> list[str]:
    unit = _spoken([part for token in tokens[span[0] : span[1]] for part in (token, token.clitic) if part])
    words = ["^", *(token.general for token in unit), "$"]
    tags = ["^", *(token.tag for token in unit), "$"]
    place = f"{span[0] == 0} {span[1] == len(tokens)}"
    length = bisect(_LENGTHS, len(unit))
    found = [f"place {place}", f"length {length}", f"shape {place} {length}", f"opens {words[1]} {place}"]
    found += (f"w {token.form}" for token in unit)
    found += (f"s {token.stem[:5]}" for token in unit)
    found += (f"g {group}" for token in unit for group in token.groups)
    found += (f"ww {first} {second}" for first, second in pairwise(words))
    found += (f"tt {first} {second}" for first, second in pairwise(tags))
    found += [f"first {' '.join(words[:3])}", f"first tags {' '.join(tags[:4])}"]
    return list(dict.fromkeys(found))


@lru_cache(maxsize=50_000)
def fingerprint(feature: str) -> int:
    """A model file keeps these in place of the features, and so none of its corpus's wording."""
    return zlib.crc32(feature.encode(errors="replace"))


class Vocabulary:
    """Numbers the known features from 1. Row 0 of a weight table is for all others, and is zero."""

    def __init__(self, fingerprints: NDArray[np.uint32]) -> None:
        self.fingerprints = fingerprints
        self._rows = {key: row for row, key in enumerate(fingerprints.tolist(), 1)}

    def __len__(self) -> int:
        return len(self._rows) + 1

    def rows(self, features: Iterable[str]) -> list[int]:
        return [self._rows.get(fingerprint(feature), 0) for feature in features]
