"""Draws synthetic turns from a language's wordings. lang/de/training/wordings.txt gives the notation."""

import random
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import cast

from tonfall_dialogue.keywords import TIME
from tonfall_dialogue.lang import language_file
from tonfall_dialogue.state.stances import ROLES, STANCES, Situation, Token, plain

UNLABELLED = -100

_CHOICE = re.compile(r"\(([^()]*)\)")
_ITEM = re.compile(r"\{(\w+)\}")
_PIECE = re.compile(r"</?\w*>|@\w?|[\w'-]+|[,?]")
_ANY = [("day", "")] * 6 + [("both", "")] * 7 + [("clock", "")] * 5
_BOUNDS = [(kind, bound) for kind in ("clock", "clock", "both", "day") for bound in ("from", "until")]
_TIMES = {
    "@": _ANY * 3 + _BOUNDS,
    "@x": _ANY + [("shift", "")] * 5,
    "@d": [("day", "")],
    "@c": [("clock", "")],
    "@b": _BOUNDS + _ANY[::4],
    "@u": [("day", "until"), ("day", "until"), ("both", "until")],
    "@s": [("shift", "")],
    "@l": [("length", "")],
}
"""The kinds and bounds that each sign may stand for."""


@dataclass
class Example:
    """A turn. The labels are one for each token, and may be `UNLABELLED`."""

    situation: Situation
    tokens: list[Token] = field(default_factory=list)
    stances: list[int] = field(default_factory=list)
    roles: list[int] = field(default_factory=list)
    starts: list[int] = field(default_factory=list)


def _lines(path: Path) -> list[str]:
    return [line for line in path.read_text("utf-8").splitlines() if line and not line.startswith("#")]


class Generator:
    """`sentences` are about anything. `left_out` is the share of the wordings that it never uses."""

    def __init__(self, language: str, seed: int, sentences: Sequence[str] = (), left_out: float = 0) -> None:
        self._chance = random.Random(seed)
        self._lists: dict[str, list[str]] = defaultdict(list)
        self._wordings: dict[str, list[str]] = defaultdict(list)
        section = ""
        for line in _lines(language_file(language, "training/wordings.txt")):
            if line.startswith("["):
                section = line[1:-1]
            elif section.startswith("list "):
                self._lists[section.removeprefix("list ")] += line.split("|")
            else:
                wording, _, weight = line.partition(" *")
                timed = re.search("@(?!l)", _CHOICE.sub(_all_timed, wording))
                known = self._wordings[section + TIME * bool(timed)]
                if not known or weight or self._chance.random() >= left_out:
                    known += [wording] * max(2 * int(weight or 0), 1 + min(len(line) // 60, 6))
        self._lists["sentence"] = list(sentences) or self._lists["thing"]
        shapes = [line.replace(":", "").split() for line in _lines(Path(__file__).with_name("turns.txt"))]
        self._shapes = [
            (cast(Situation, at), parts) for at, weight, *parts in shapes for _ in range(int(weight))
        ]

    def wording(self, stance: str) -> str:
        """With its choices made. `stance@` gives one with a time. A topic stands in `<topic>` and `</>`."""

        def item(found: re.Match[str]) -> str:
            chosen = self._chance.choice(self._lists[found[1]])
            return f"<{found[1]}> {chosen} </>" if found[1] in ROLES else chosen

        text = self._chance.choice(self._wordings[stance])
        return _ITEM.sub(item, _CHOICE.sub(lambda found: self._chance.choice(found[1].split("|")), text))

    def turn(self) -> Example:
        chance = self._chance
        situation, parts = chance.choice(self._shapes)
        if chance.random() < 1 / 8:
            parts = chance.choices(sorted(self._wordings), k=chance.randint(1, 3))
        example, opener = Example("unknown" if chance.random() < 0.1 else situation), ""
        for part in parts:
            if part == "but":
                opener = chance.choice(self._lists["contrast"])
            elif not part.endswith("?") or chance.random() < 0.4:
                if not opener and chance.random() < 0.15:
                    opener = chance.choice(self._lists["opener"])
                self._add(example, part.rstrip("?"), opener)
                opener = ""
        if chance.random() < 0.5:
            example.tokens = [replace(token, mark="") for token in example.tokens]
        return example if example.tokens else self.turn()

    def _add(self, example: Example, stance: str, opener: str) -> None:
        tokens, role, first = example.tokens, 0, len(example.tokens)
        for piece in self._varied(_PIECE.findall(f"{opener} {self.wording(stance)}".replace(" '", "'"))):
            if piece in ",?":
                if len(tokens) > first:
                    tokens[-1] = replace(tokens[-1], mark=piece)
            elif piece.startswith("<"):
                role = ROLES.index(piece[1:-1]) if piece != "</>" else 0
            else:
                kind, bound = self._chance.choice(_TIMES[piece]) if piece in _TIMES else ("", "")
                example.starts.append(len(tokens) == first)
                example.stances.append(STANCES.index(stance.rstrip(TIME)))
                example.roles.append(role)
                tokens.append(Token(TIME if kind else plain(piece), "", kind, bound))
        if len(tokens) > first and tokens[-1].mark != "?":
            tokens[-1] = replace(tokens[-1], mark=self._chance.choice("...,,"))

    def _varied(self, pieces: list[str]) -> Iterator[str]:
        """With stray particles, and with times that come in two parts or as a choice."""
        chance = self._chance
        for piece in pieces:
            if piece in ("@", "@x"):
                if chance.random() < 0.12:
                    yield from chance.choice(self._lists["lead"]).split()
                if (luck := chance.random()) < 0.1:
                    yield from (piece, *chance.choice(self._lists["join"]).split())
                elif luck < 0.14:
                    yield from ("@d", *chance.choice(self._lists["particle"]).split())
                    piece = "@c"
            yield piece
            if piece[0] not in "<,?" and chance.random() < 0.04:
                yield from chance.choice(self._lists["particle"]).split()


def _all_timed(choice: re.Match[str]) -> str:
    """A choice counts as a time if each of its sides has one."""
    return TIME if all(TIME in side for side in choice[0].split("|")) else ""
