"""From derivations to the Turn's trees: flat, with functions, lemmas and a fixed set of features."""

from collections.abc import Hashable, Mapping

from tonfall.turn import Tree
from tonfall_syntax.grammar.automaton import Category
from tonfall_syntax.parser.chart import Arc
from tonfall_syntax.parser.ranking import Derivation

FRAGMENTS = ("S", "NP", "PP", "AP", "AdvP", "Interj")
"""The categories that a partial parse is made of."""
QUOTED = "Word"
"""The category of a word that a rule spells out."""

_PUBLIC = ("type", "form", "tense", "mood", "per", "num", "gen", "case", "def", "degree", "sort", "wh")


def build(derivation: Derivation, places: Mapping[int, int], function: str | None = None) -> list[Tree]:
    """One tree; or a helper's children; or none, for a boundary symbol. `places` maps tokens to words."""
    category, source = derivation.category, derivation.source
    own = category.nodes[-1] or {}
    features = {name: value for name in _PUBLIC if isinstance(value := own.get(name), str)}
    name = public_name(category)
    if isinstance(source, Arc) or source.lemma is not None:
        words = [places[arc.token] for arc in derivation.arcs() if arc.token is not None]
        if not words:
            return []
        span = (words[0], words[-1] + 1)
        return [Tree(category=name, span=span, function=function, lemma=source.lemma, features=features)]
    helper = category.name.startswith("_")
    children = [
        child
        for daughter, role in zip(derivation.daughters, source.functions, strict=True)
        for child in build(daughter, places, role or (function if helper else None))
    ]
    if helper or not children:
        return children
    _join_prefix(children)
    span = (children[0].span[0], children[-1].span[1])
    return [Tree(category=name, span=span, function=function, features=features, children=children)]


def public_name(category: Category) -> str:
    if category.name.startswith("'"):
        return QUOTED
    return str((category.nodes[-1] or {}).get("as", category.name))


def shape(tree: Tree) -> Hashable:
    """Equal for trees that differ at most in their features."""
    return tree.category, tree.span, tree.function, tree.lemma, *map(shape, tree.children)


def _join_prefix(children: list[Tree]) -> None:
    """`schlage ... vor` has the lemma vorschlagen, as it has where the two are one word."""
    prefix = "".join(child.lemma or "" for child in children if child.function == "prefix")
    for child in children:
        if prefix and child.function == "head" and child.lemma:
            child.lemma = prefix + child.lemma
