"""From derivations to the Turn's trees: flat, with functions, lemmas and a fixed set of features."""

from collections.abc import Hashable, Mapping
from functools import lru_cache
from typing import NamedTuple

from tonfall.turn import Tree
from tonfall_syntax.grammar.automaton import Category
from tonfall_syntax.parser.chart import Arc
from tonfall_syntax.parser.ranking import Derivation

FRAGMENTS = ("S", "NP", "PP", "AP", "AdvP", "Interj")
"""The categories that a partial parse is made of."""
QUOTED = "Word"
"""The category of a word that a rule spells out."""

_PUBLIC = ("type", "form", "tense", "mood", "per", "num", "gen", "case", "def", "degree", "sort", "wh")


class Draft(NamedTuple):
    """A tree that is cheap to make and to compare. Most are dropped, as repeating a better one."""

    category: str
    span: tuple[int, int]
    function: str | None
    lemma: str | None
    features: tuple[tuple[str, str], ...]
    children: tuple["Draft", ...] = ()


class TreeBuilder:
    """For one clause, whose readings share the subtrees that they have in common."""

    def __init__(self, places: Mapping[int, int]) -> None:
        """`places` maps tokens to words."""
        self._places = places
        self._drafts: dict[tuple[Derivation, str | None], list[Draft]] = {}
        self._trees: dict[Draft, Tree] = {}

    def drafts(self, derivation: Derivation, function: str | None = None) -> list[Draft]:
        """One tree; or a helper's children; or none, for a boundary symbol."""
        if (found := self._drafts.get((derivation, function))) is None:
            found = self._drafts[derivation, function] = self._draft(derivation, function)
        return found

    def tree(self, draft: Draft) -> Tree:
        if (tree := self._trees.get(draft)) is None:
            tree = self._trees[draft] = Tree(
                category=draft.category,
                span=draft.span,
                function=draft.function,
                lemma=draft.lemma,
                features=dict(draft.features),
                children=[self.tree(child) for child in draft.children],
            )
        return tree

    def _draft(self, derivation: Derivation, function: str | None) -> list[Draft]:
        category, source = derivation.category, derivation.source
        name, features = _public(category)
        if isinstance(source, Arc) or source.lemma is not None:
            words = [self._places[arc.token] for arc in derivation.arcs() if arc.token is not None]
            return [Draft(name, (words[0], words[-1] + 1), function, source.lemma, features)] if words else []
        helper = category.name.startswith("_")
        children = []
        for daughter, role in zip(derivation.daughters, source.functions, strict=True):
            children += self.drafts(daughter, role or (function if helper else None))
        if helper or not children:
            return children
        span = (children[0].span[0], children[-1].span[1])
        return [Draft(name, span, function, None, features, _with_prefix(children))]


def public_name(category: Category) -> str:
    if category.name.startswith("'"):
        return QUOTED
    return str((category.nodes[-1] or {}).get("as", category.name))


@lru_cache(maxsize=20_000)
def _public(category: Category) -> tuple[str, tuple[tuple[str, str], ...]]:
    own = category.nodes[-1] or {}
    features = tuple((name, value) for name in _PUBLIC if isinstance(value := own.get(name), str))
    return public_name(category), features


def shape(draft: Draft) -> Hashable:
    """Equal for trees that differ at most in their features."""
    return draft.category, draft.span, draft.function, draft.lemma, *map(shape, draft.children)


def _with_prefix(children: list[Draft]) -> tuple[Draft, ...]:
    """`schlage ... vor` has the lemma vorschlagen, as it has where the two are one word."""
    if not (prefix := "".join([child.lemma or "" for child in children if child.function == "prefix"])):
        return tuple(children)
    return tuple(
        child._replace(lemma=prefix + child.lemma) if child.function == "head" and child.lemma else child
        for child in children
    )
