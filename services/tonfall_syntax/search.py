"""Finds the cheapest sequence of clauses through a piece: full parses, or else fragments."""

import math
import time
from dataclasses import dataclass

from tonfall_syntax.chart import Chart, Item
from tonfall_syntax.forest import BestTrees, Derivation, count_trees
from tonfall_syntax.language import Language
from tonfall_syntax.lattice import Lattice, Token
from tonfall_syntax.settings import Settings
from tonfall_syntax.trees import FRAGMENTS

_LONE_WORD_COST = 1.5


@dataclass(frozen=True)
class Analysis:
    """A clause."""

    tokens: list[int]
    parts: list[Derivation]
    """One tree, or the fragments."""
    readings: int
    """0 without a full parse."""


@dataclass(frozen=True)
class _Step:
    cost: float
    """Of the whole way up to here."""
    previous: "_Step | None" = None
    part: Item | int | None = None
    """A constituent, or a token that is in none."""
    closes: bool = False
    full: bool = False


def analyse(
    lattice: Lattice, language: Language, settings: Settings, words: int
) -> tuple[list[Analysis], bool]:
    """The clauses, and whether the search ended before its limits."""
    chart = Chart(language.grammar, lattice.arcs, lattice.before)
    deadline = time.monotonic() + 1 + settings.seconds_per_word * words
    for beam in settings.beams:
        finished = chart.run(beam, settings.steps_per_word * (words + 5), deadline)
        best = BestTrees()
        steps = _cheapest(lattice, chart, best, settings)
        if not finished or all(step.full for step in steps):
            break
    clauses, tokens, parts = [], list[int](), list[Derivation]()
    for step in steps:
        if isinstance(step.part, Item):
            parts.append(best.derivation(step.part))
            tokens += dict.fromkeys(arc.token for arc in parts[-1].arcs() if arc.token is not None)
        elif step.part is not None:
            tokens.append(step.part)
        if step.closes:
            readings = _readings(chart, step.part, tokens) if step.full and isinstance(step.part, Item) else 0
            clauses.append(Analysis(tokens, parts, readings))
            tokens, parts = [], []
    return clauses, finished


def _readings(chart: Chart, whole: Item, tokens: list[int]) -> int:
    """Rival words are other clauses, not other readings of this one."""
    own = {None, *tokens}
    wholes = [item for item in chart.wholes(whole.start) if item.end == whole.end]
    return max(1, count_trees(wholes, lambda arc: arc.token in own))


def _cheapest(lattice: Lattice, chart: Chart, best: BestTrees, settings: Settings) -> list[_Step]:
    """Viterbi over the nodes, each in two states: between clauses, and among a clause's fragments."""
    leaving: dict[int, list[tuple[int, Token]]] = {}
    for number, token in enumerate(lattice.tokens):
        leaving.setdefault(token.start, []).append((number, token))
    after_pause = {token.pause: token.end for token in lattice.tokens}
    ways = {(0, True): _Step(0.0)}

    def offer(node: int, step: _Step) -> None:
        if step.cost < ways.get((node, step.closes), _Step(math.inf)).cost:
            ways[node, step.closes] = step

    for node in range(lattice.end):
        if between := ways.get((node, True)):
            for item in chart.wholes(node):
                cost = between.cost + settings.clause_cost + best.cost(item)
                offer(item.end, _Step(cost, between, item, closes=True, full=True))
            offer(node, _Step(between.cost + settings.partial_cost, between))
        if (among := ways.get((node, False))) is None:
            continue
        base = among.cost + settings.fragment_cost
        for name in FRAGMENTS:
            for _, item in chart.found[node].get(name, ()):
                if item.end <= lattice.end or item.end in after_pause:
                    step = _Step(base + best.cost(item), among, item, closes=item.end in after_pause)
                    offer(after_pause.get(item.end, item.end), step)
        for number, token in leaving.get(node, ()):
            cost = base + token.cost + _LONE_WORD_COST
            offer(token.end, _Step(cost + token.joined, among, number))
            offer(token.end, _Step(cost + token.parted, among, number, closes=True))

    steps, last = [], ways[lattice.end, True]
    while last.previous is not None:
        steps.append(last)
        last = last.previous
    return steps[::-1]
