"""Finds the cheapest sequence of clauses through a subgraph: full parses, or else fragments."""

import itertools
import math
import time
from collections.abc import Iterable
from dataclasses import dataclass

from tonfall_syntax.grammar.language import Language
from tonfall_syntax.lattice.tokens import Lattice, Token
from tonfall_syntax.parser.chart import Arc, Chart, Item
from tonfall_syntax.parser.forest import count_trees
from tonfall_syntax.parser.ranking import Derivation, Ranking
from tonfall_syntax.parser.trees import FRAGMENTS
from tonfall_syntax.settings import Settings

_LONE_WORD_COST = 1.5
_WHOLE_CLAUSE_COST = 1.0  # two clauses in a row are likelier a missed boundary than two fragments


@dataclass(frozen=True)
class ClauseAnalysis:
    """A clause."""

    tokens: list[int]
    readings: int = 0
    """0 without a full parse."""
    trees: Iterable[tuple[float, Derivation]] = ()
    """The readings with their costs, the best first."""
    fragments: Iterable[Derivation] = ()


@dataclass(slots=True)
class _Step:
    cost: float
    """Of the whole way up to here."""
    previous: "_Step | None" = None
    part: Item | int | None = None
    """A constituent, or a token that is in none."""
    closes: bool = False
    full: bool = False


def first_pass(lattice: Lattice, language: Language) -> Chart:
    """A chart, not yet run, that looks for a sequence of whole clauses from the start."""
    chart = Chart(language.grammar, lattice.arcs, len(lattice.before), language.predictor)
    chart.expect(0, language.predictor.for_name(language.grammar.start.name), 0.0)
    return chart


def _expect_anywhere(chart: Chart, lattice: Lattice, language: Language) -> None:
    """Fragments at every word, and clauses after every boundary, whatever stands before them."""
    fragments = [language.predictor.for_name(name) for name in FRAGMENTS]
    for node, rules in itertools.product(range(lattice.end), fragments):
        chart.expect(node, rules, lattice.before[node])
    clause = language.predictor.for_name(language.grammar.start.name)
    for token in sorted(lattice.tokens, key=lambda token: lattice.before[token.boundary_position]):
        chart.expect(token.end, clause, lattice.before[token.boundary_position])


def best_clauses(
    lattice: Lattice, language: Language, settings: Settings, words: int
) -> tuple[list[ClauseAnalysis], bool]:
    """The clauses, and whether the search ended before its limits."""
    chart = first_pass(lattice, language)
    allowance = settings.steps_per_word * (words + 5)
    deadline = time.monotonic() + 1 + settings.seconds_per_word * words
    for number, beam in enumerate(settings.beams):
        if number == 1:
            _expect_anywhere(chart, lattice, language)
        finished = chart.run(beam, allowance, deadline)
        best = Ranking()
        steps = _cheapest(lattice, chart, best, settings)
        if not finished or all(step.full for step in steps):
            break
    clauses, tokens, parts = [], list[int](), list[Derivation]()
    for step in steps:
        if isinstance(step.part, Item):
            parts.append(best.best(step.part))
            tokens += dict.fromkeys(arc.token for arc in parts[-1].arcs() if arc.token is not None)
        elif step.part is not None:
            tokens.append(step.part)
        if step.closes:
            whole = step.part if step.full and isinstance(step.part, Item) else None
            clauses.append(
                _full(whole, tokens, settings) if whole else ClauseAnalysis(tokens, fragments=parts)
            )
            tokens, parts = [], []
    return clauses, finished


def _full(whole: Item, tokens: list[int], settings: Settings) -> ClauseAnalysis:
    own = {None, *tokens}

    def allowed(arc: Arc) -> bool:
        """Rival words make other clauses, not other readings of this one."""
        return arc.token in own

    ranking = Ranking(learnt=settings.learnt_weight, allowed=allowed)
    return ClauseAnalysis(tokens, count_trees([whole], allowed), ranking.trees(whole))


def _cheapest(lattice: Lattice, chart: Chart, best: Ranking, settings: Settings) -> list[_Step]:
    """Viterbi over the nodes, each in two states: between clauses, and among a clause's fragments."""
    leaving: dict[int, list[tuple[int, Token]]] = {}
    for number, token in enumerate(lattice.tokens):
        leaving.setdefault(token.start, []).append((number, token))
    after_boundary = {token.boundary_position: token.end for token in lattice.tokens}
    cheapest = {(0, True): _Step(0.0)}

    def relax(node: int, step: _Step) -> None:
        rival = cheapest.get((node, step.closes))
        if step.cost < (rival.cost if rival else math.inf):
            cheapest[node, step.closes] = step

    for node in range(lattice.end):
        if between := cheapest.get((node, True)):
            for item in chart.roots(node):
                cost = between.cost + settings.clause_cost + best.cost(item)
                relax(item.end, _Step(cost, between, item, closes=True, full=True))
            relax(node, _Step(between.cost + settings.partial_cost, between))
        if (among := cheapest.get((node, False))) is None:
            continue
        base = among.cost + settings.fragment_cost
        for name in FRAGMENTS:
            for _, item in chart.found[node].get(name, ()):
                if item.end <= lattice.end or item.end in after_boundary:
                    cost = base + best.cost(item) + _WHOLE_CLAUSE_COST * (name == "S")
                    step = _Step(cost, among, item, closes=item.end in after_boundary)
                    relax(after_boundary.get(item.end, item.end), step)
        for number, token in leaving.get(node, ()):
            cost = base + token.cost + _LONE_WORD_COST
            relax(token.end, _Step(cost + token.without_boundary, among, number))
            relax(token.end, _Step(cost + token.with_boundary, among, number, closes=True))

    steps, last = [], cheapest[lattice.end, True]
    while last.previous is not None:
        steps.append(last)
        last = last.previous
    return steps[::-1]
