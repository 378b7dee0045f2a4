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

_PRIOR_USES = 3.0  # a rule that is new, or seldom possible, costs little more than the grammar says
_LINE = re.compile(r"(\d+(?:\.\d+)?)\t(\d+)\t(.+)")
_DEEPEST = 2
_FORMAT = 1  # also of a file that names none
_FORMAT_LINE = re.compile(r"# Format (\d+)\s*")


@dataclass
class RuleCount:
    used: float = 0.0
    """The expected number of clauses whose tree has the rule."""
    possible: int = 0
    """The number of clauses with a reading that has it."""


def set_surprisals(rules: Iterable[Rule], counts: Mapping[str, RuleCount]) -> None:
    for rule in rules:
        count = counts.get(rule_text(rule), RuleCount())
        rule.surprisal = math.log((count.possible + _PRIOR_USES) / (count.used + _PRIOR_USES))


def read_counts(path: Path) -> dict[str, RuleCount]:
    counts = {}
    for number, line in enumerate(read_text(path).splitlines(), 1):
        if (named := _FORMAT_LINE.fullmatch(line)) and int(named[1]) > _FORMAT:
            message = f"{path} has format {named[1]}, and this release reads up to {_FORMAT}; upgrade Tonfall"
            raise TonfallError("bad_setup", message)
        if line.strip() and not line.startswith("#"):
            if (found := _LINE.fullmatch(line)) is None:
                message = f"{path}, line {number}: expected two counts and a rule, with tabs; train it again"
                raise TonfallError("bad_grammar", message)
            counts[found[3]] = RuleCount(float(found[1]), int(found[2]))
    return counts


def write_counts(path: Path, counts: Mapping[str, RuleCount], source: str) -> None:
    lines = [
        f"# Format {_FORMAT}",
        f"# Learnt from {source}.",
        "# Clauses that use the rule, clauses that could, and the rule.",
    ]
    lines += (f"{counts[text].used:.1f}\t{counts[text].possible}\t{text}" for text in sorted(counts))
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
