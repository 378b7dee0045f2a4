"""What prosody makes it cost to take the boundary symbol after a word, or to skip it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from tonfall._numeric.odds import logit
from tonfall.turn import Edge
from tonfall_syntax.grammar.automaton import Category
from tonfall_syntax.grammar.language import Language
from tonfall_syntax.settings import Settings

_MAX_PROBABILITY = 0.98  # prosody never forbids: even its surest verdict is within the last beam
_LEAST_COMMA = 0.02
_LEAST_STOP = 0.5  # a clause may well end in a rise


@dataclass(frozen=True, slots=True)
class BoundaryCosts:
    without_boundary: float
    """The regret of going on without a boundary."""
    with_boundary: float
    """The regret of taking one."""
    symbols: list[tuple[Category, float, float]]
    """Each symbol that it can be, with its further regret and its cost."""


def strongest_boundary(edges: Iterable[Edge]) -> Edge:
    """Of a word and the hesitations after it, the one whose scores count."""
    return max(edges, key=lambda edge: edge.boundary or 0.0)


def boundary_costs(
    closing: Edge, language: Language, settings: Settings, *, final: bool = False
) -> BoundaryCosts:
    """A `final` boundary is free, and is no comma."""
    weight, mood = settings.prosody_weight, closing.mood
    probability = (
        0.5
        if closing.boundary is None
        else min(max(closing.boundary, 1 - _MAX_PROBABILITY), _MAX_PROBABILITY)
    )
    odds = weight * logit(probability)
    asks = weight > 0 and mood is not None and mood.question > mood.statement
    closer = language.question if asks else language.stop
    if final:
        return BoundaryCosts(max(odds, 0.0), 0.0, [(closer, 0.0, 0.0)])
    comma, stop = 0.0, 0.0
    if mood is not None:
        continuation = max(mood.continuation, _LEAST_COMMA)
        # Below one half the turn's text has a full stop here, which a clause should seldom span.
        comma = -math.log(continuation) + 2 * math.log(max(1 / continuation - 1, 1.0))
        stop = -math.log(max(1 - mood.continuation, _LEAST_STOP))
    # An unlikely comma steers the search too, but no further than an unlikely boundary does.
    symbol_regret = weight * min(max(comma - stop, 0.0), logit(_MAX_PROBABILITY))
    symbols = [(closer, 0.0, weight * stop), (language.comma, symbol_regret, weight * comma - symbol_regret)]
    return BoundaryCosts(max(odds, 0.0), max(-odds, 0.0), symbols)
