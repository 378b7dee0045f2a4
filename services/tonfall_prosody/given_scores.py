"""Scores that came with the request, and stand in place of the model's."""

from collections.abc import Sequence

from tonfall._lang.marks import mark_by_scores
from tonfall._numeric.arrays import Floats
from tonfall._numeric.odds import logit
from tonfall.turn import Edge, Mood
from tonfall_prosody.hypotheses import NO_WORD, Hypotheses
from tonfall_prosody.models.odds import Odds

# Later stages take logarithms, so a given 0 or 1 is moved to the bounds that the model's own scores keep.
_LEAST, _LEAST_MOOD = 1e-3, 1e-6
_SAME = 0.01  # scores that are this close are the same


def given_scores(edge: Edge) -> dict[str, float | Mood]:
    scores: dict[str, float | Mood] = {
        name: min(max(score, _LEAST), 1 - _LEAST)
        for name in ("boundary", "accent")
        if (score := getattr(edge, name)) is not None
    }
    return scores if edge.mood is None else scores | {"mood": _normalised(edge.mood)}


def with_given_scores(
    scored: Sequence[Edge],
    given: Sequence[Edge],
    own: Sequence[Edge],
    hypotheses: Hypotheses,
    *,
    keep_marks: bool,
) -> list[Edge]:
    """A given boundary or mood decides the mark, but a Turn that is sent back unchanged keeps its text.

    `own` are the edges as the model alone scores them. Its mark gives way to other scores than its own,
    and the input's mark to scores that decide otherwise.
    """
    edges = []
    for row, (new, old, mine) in enumerate(zip(scored, given, own, strict=True)):
        edge, final = new.model_copy(update=given_scores(old)), hypotheses.after[row] == NO_WORD
        mark = mark_by_scores(edge, final=final)
        overruled = mark != mark_by_scores(mine, final=final)
        if keep_marks:
            edge.punctuation = mark if overruled else None
        else:
            edge.punctuation = None if overruled or _differ(edge, mine) else mine.punctuation
        edges.append(edge)
    return edges


def _differ(one: Edge, other: Edge) -> bool:
    assert one.mood and other.mood and one.boundary and other.boundary
    gaps = (
        one.boundary - other.boundary,
        one.mood.question - other.mood.question,
        one.mood.statement - other.mood.statement,
    )
    return max(map(abs, gaps)) > _SAME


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
