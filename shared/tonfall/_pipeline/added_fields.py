"""Fields that a partner or a plug-in added to words and edges outlive the stages that build those anew."""

from collections.abc import Mapping
from typing import Any, TypeVar

from tonfall.turn import Edge, Turn, Word

_Item = TypeVar("_Item", Edge, Word)
_Added = dict[int, dict[str, Any]]
"""By the `id` of the edge."""


def with_added_fields(before: Turn, after: Turn) -> Turn:
    """`after`, with the added fields of `before` that it lacks. The two must number their edges alike.

    A word that has only now come onto the path takes the fields that other words had from its edge.
    """
    if after.graph is None or before.graph is None:
        return after
    on_words = {word.edge: word.model_extra for word in before.words if word.model_extra}
    graph, words = after.graph, after.words
    if graph is not before.graph and (on_edges := _on_edges(before.graph.edges)):
        graph = graph.model_copy(
            update={"edges": [_with(edge, on_edges.get(edge.id)) for edge in graph.edges]}
        )
    if on_words and words is not before.words:
        names, chosen = set().union(*on_words.values()), {word.edge for word in before.words}
        for edge, fields in _on_edges(graph.edges).items():
            if edge not in chosen:
                on_words[edge] = {name: value for name, value in fields.items() if name in names}
        words = [_with(word, on_words.get(word.edge)) for word in words]
    return after.model_copy(update={"graph": graph, "words": words})


def _on_edges(edges: list[Edge]) -> _Added:
    return {edge.id: edge.model_extra for edge in edges if edge.model_extra}


def _with(item: _Item, fields: Mapping[str, Any] | None) -> _Item:
    return item.model_copy(update={**fields, **(item.model_extra or {})}) if fields else item
