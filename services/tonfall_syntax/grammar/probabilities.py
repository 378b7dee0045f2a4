"""Rule probabilities: P(a clause's tree uses the rule | one of its readings does), from a file of counts.

P(rule | its mother) would punish a rule for being rare even where features leave it no rival, and a tree for
each helper category in it.
"""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from tonfall.turn import TonfallError
from tonfall_syntax.grammar.automaton import Rule
from tonfall_syntax.grammar.features import NAME, Node, Value
from tonfall_syntax.grammar.notation import read_text

_PRIOR_USES = 3.0  # a rule that is new, or seldom offered, costs little more than the grammar says
_LINE = re.compile(r"(\d+(?:\.\d+)?)\t(\d+)\t(.+)")
_DEEPEST = 2
_FORMAT = 1  # also of a file that names none
_FORMAT_LINE = re.compile(r"# Format (\d+)\s*")


@dataclass
class Tally:
    used: float = 0.0
    """The expected number of clauses whose tree has the rule."""
    offered: int = 0
    """The number of clauses with a reading that has it."""


def set_surprisals(rules: Iterable[Rule], tallies: Mapping[str, Tally]) -> None:
    for rule in rules:
        tally = tallies.get(rule_text(rule), Tally())
        rule.surprisal = math.log((tally.offered + _PRIOR_USES) / (tally.used + _PRIOR_USES))


def read_counts(path: Path) -> dict[str, Tally]:
    tallies = {}
    for number, line in enumerate(read_text(path).splitlines(), 1):
        if (named := _FORMAT_LINE.fullmatch(line)) and int(named[1]) > _FORMAT:
            message = f"{path} has format {named[1]}, and this release reads up to {_FORMAT}; upgrade Tonfall"
            raise TonfallError("bad_setup", message)
        if line.strip() and not line.startswith("#"):
            if (found := _LINE.fullmatch(line)) is None:
                message = f"{path}, line {number}: expected two counts and a rule, with tabs; train it again"
                raise TonfallError("bad_grammar", message)
            tallies[found[3]] = Tally(float(found[1]), int(found[2]))
    return tallies


def write_counts(path: Path, tallies: Mapping[str, Tally], source: str) -> None:
    lines = [
        f"# Format {_FORMAT}",
        f"# Learnt from {source}.",
        "# Clauses that use the rule, clauses that could, and the rule.",
    ]
    lines += (f"{tallies[text].used:.1f}\t{tallies[text].offered}\t{text}" for text in sorted(tallies))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def rule_text(rule: Rule) -> str:
    """Without its variables, so that a rule keeps its counts when it passes up another feature."""
    mother, *daughters = (_structure(rule.nodes, place) for place in range(len(rule.names)))
    functions = rule.functions or [None] * len(daughters)
    named = (f"{role}:{text}" if role else text for text, role in zip(daughters, functions, strict=True))
    return " ".join([mother, "->", *named])


def _structure(nodes: list[Node], value: Value, depth: int = 0) -> str:
    if isinstance(value, str):
        return value
    node = nodes[value] or {}
    features = ",".join(
        f"{name}={_structure(nodes, inner, depth + 1)}"
        for name, inner in node.items()
        if name != NAME and (isinstance(inner, str) or (nodes[inner] is not None and depth < _DEEPEST))
    )
    return f"{node.get(NAME, '')}[{features}]" if features or NAME not in node else str(node[NAME])
