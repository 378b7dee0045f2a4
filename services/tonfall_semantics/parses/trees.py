"""Looking into parse trees."""

from collections.abc import Iterator

from tonfall.turn import Tree


def children(tree: Tree, *functions: str) -> list[Tree]:
    return [node for node in tree.children if node.function in functions]


def child(tree: Tree, function: str) -> Tree | None:
    return next(iter(children(tree, function)), None)


def leaves(tree: Tree) -> Iterator[Tree]:
    if not tree.children:
        yield tree
    for node in tree.children:
        yield from leaves(node)


def lemma(tree: Tree | None) -> str:
    """The lemma of a phrase's head word; '' for no phrase, or one without a head."""
    if tree is None:
        return ""
    return lemma(child(tree, "head")) if tree.children else tree.lemma or ""


def finite_verb(clause: Tree) -> Tree | None:
    verbs = children(clause, "head", "auxiliary")
    return next((verb for verb in verbs if verb.features.get("form") in ("fin", "imp")), None)


def has_marker(clause: Tree) -> bool:
    """Whether its infinitive has "zu"."""
    verbs = children(clause, "head", "auxiliary")
    return child(clause, "marker") is not None or any(verb.features.get("form") == "zu" for verb in verbs)


def as_function(tree: Tree, function: str) -> Tree:
    return tree.model_copy(update={"function": function})
