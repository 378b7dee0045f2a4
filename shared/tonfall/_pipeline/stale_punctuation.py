"""A word's `punctuation` goes with the scores that it was chosen with.

A partner or a plug-in that does not know the field passes it on, even with words that it has scored anew.
"""

from typing import TypeVar

from tonfall._lang.punctuation import punctuate
from tonfall.turn import Edge, StageName, Turn, Word

_Item = TypeVar("_Item", Edge, Word)


def without_stale_punctuation(before: Turn, after: Turn, stage: StageName) -> Turn:
    """`after`, less the `punctuation` that the stage's own scores or text have outdated."""
    if after.graph is None or all(item.punctuation is None for item in (*after.graph.edges, *after.words)):
        return after
    # A prosody stage that writes another text has not chosen these marks.
    if stage == "prosody" and after.text != punctuate(after.words, (), after.marks):
        stale = {edge.id for edge in after.graph.edges}
    else:
        stale = _rescored(before, after)
    if not stale:
        return after
    edges = [_cleared(edge) if edge.id in stale else edge for edge in after.graph.edges]
    words = [_cleared(word) if word.edge in stale else word for word in after.words]
    return after.model_copy(update={"graph": after.graph.model_copy(update={"edges": edges}), "words": words})


def _rescored(before: Turn, after: Turn) -> set[int]:
    """The edges that have another boundary or mood, and still the same `punctuation`."""
    if before.graph is None or after.graph is None:
        return set()
    earlier = {edge.id: edge for edge in before.graph.edges if edge.punctuation is not None}
    items: list[tuple[int, Edge | Word]] = [(word.edge, word) for word in after.words]
    if after.graph is not before.graph:
        items += [(edge.id, edge) for edge in after.graph.edges]
    return {
        edge
        for edge, item in items
        if (old := earlier.get(edge))
        and item.punctuation == old.punctuation
        and (item.boundary, item.mood) != (old.boundary, old.mood)
    }


def _cleared(item: _Item) -> _Item:
    return item if item.punctuation is None else item.model_copy(update={"punctuation": None})
