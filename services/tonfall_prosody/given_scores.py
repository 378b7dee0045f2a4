"""Scores that came with the request, and stand in place of the model's."""

from collections.abc import Sequence

from tonfall._numeric.arrays import Floats
from tonfall._numeric.odds import logit
from tonfall.turn import Edge, Mood
from tonfall_prosody.models.odds import Odds

# Later stages take logarithms, so a given 0 or 1 is moved to the bounds that the model's own scores keep.
_LEAST, _LEAST_MOOD = 1e-3, 1e-6


def given_scores(edge: Edge) -> dict[str, float | Mood]:
    scores: dict[str, float | Mood] = {
        name: min(max(score, _LEAST), 1 - _LEAST)
        for name in ("boundary", "accent")
        if (score := getattr(edge, name)) is not None
    }
    return scores if edge.mood is None else scores | {"mood": _normalised(edge.mood)}


def _normalised(mood: Mood) -> Mood:
    shares = [mood.statement, mood.question, mood.continuation]
    if min(shares) > 0 and abs(sum(shares) - 1) < _LEAST_MOOD:
        return mood
    shares = [max(share, _LEAST_MOOD) for share in shares]
    statement, question, continuation = (share / sum(shares) for share in shares)
    return Mood(statement=statement, question=question, continuation=continuation)


def with_given_ends(odds: Floats, edges: Sequence[Edge]) -> Floats:
    """Odds that put the sentence ends where the given scores do, since capitals depend on those."""
    odds = odds.copy()
    for row, edge in zip(odds, edges, strict=True):
        if edge.boundary is not None:
            row[Odds.BOUNDARY] = logit(edge.boundary, smoothing=_LEAST)
        if edge.mood is not None:
            row[Odds.CONTINUATION] = logit(_normalised(edge.mood).continuation, smoothing=_LEAST)
    return odds
