"""A clause's trees as utterances, with the parser's commonest errors corrected."""

from itertools import takewhile

from tonfall.turn import Clause, Tree, Word
from tonfall_semantics.composition.particles import is_time
from tonfall_semantics.lexicon import word_class
from tonfall_semantics.parses.joining import joined_fragments
from tonfall_semantics.parses.trees import (
    as_function,
    child,
    children,
    finite_verb,
    has_marker,
    leaves,
    lemma,
)


def utterance_trees(clause: Clause, words: list[Word]) -> list[Tree]:
    """The clause's `Unit`, or one made of each of its fragments."""
    tree = clause.parse.tree
    if tree is None or tree.span[1] > clause.span[1]:
        return []
    if address := _greeting_with_name(tree, clause.span[1] - 1, words):
        return [address]
    if tree.category == "Unit":
        return _split_after_refusal(tree)
    units = []
    for fragment in joined_fragments(tree.children, clause.span, words):
        inner = as_function(fragment, "discourse" if fragment.category == "Interj" else "head")
        if fragment.category not in ("S", "Interj"):
            inner = Tree(category="Ellipsis", span=inner.span, function="head", children=[inner])
        units.append(Tree(category="Unit", span=inner.span, children=[inner]))
    return units


def _split_after_refusal(unit: Tree) -> list[Tree]:
    """A refusal and its alternative are two utterances: "da kann ich nicht, lieber um zwei"."""
    clause = child(unit, "head")
    if clause is None or clause.features.get("type") != "v2" or clause.features.get("wh") == "+":
        return [unit]
    if lemma(child(clause, "subject")) in word_class("hearer"):  # "Sie wollen nicht lieber den Zug?"
        return [unit]
    for place, refusal in enumerate(clause.children, 1):
        if _refuses(refusal) and (alternative := _alternative(clause.children[place:])):
            end, start = refusal.span[1], alternative.span[0]
            first = clause.model_copy(
                update={"span": (clause.span[0], end), "children": clause.children[:place]}
            )
            before = [node for node in unit.children if node.span < clause.span]
            after = [node for node in unit.children if node.span > clause.span]
            return [
                Tree(category="Unit", span=(unit.span[0], end), children=[*before, first]),
                Tree(category="Unit", span=(start, unit.span[1]), children=[alternative, *after]),
            ]
    return [unit]


def _refuses(phrase: Tree) -> bool:
    words = {lemma(phrase), lemma(child(phrase, "determiner"))}
    return phrase.function == "negation" or not words.isdisjoint(word_class("refusals"))


def _alternative(rest: list[Tree]) -> Tree | None:
    """The end of a clause as an ellipsis, if it only offers something else."""
    opening = list(takewhile(lambda node: lemma(node) in word_class("before an alternative"), rest))
    offered = rest[len(opening) :]
    if not offered or word_class("alternatives").isdisjoint(map(lemma, opening)):
        return None
    if lemma(offered[0]) in word_class("comparing") or any(
        node.category not in ("NP", "PP", "AP", "AdvP") or node.function == "subject" for node in offered
    ):
        return None
    daughters = [as_function(node, "head" if node is offered[0] else "modifier") for node in rest]
    span = (rest[0].span[0], rest[-1].span[1])
    return Tree(category="Ellipsis", span=span, function="head", children=daughters)


def _greeting_with_name(tree: Tree, last: int, words: list[Word]) -> Tree | None:
    """In "guten Tag Frau Schwill" the last word is a name, although it could be a verb."""
    before = [leaf for leaf in leaves(tree) if leaf.span[1] <= last]
    if not before or before[-1].features.get("sort") != "title" or before[-1].span[1] != last:
        return None
    *greetings, title = before
    if not words[last].normal.istitle() or any(leaf.category != "Interj" for leaf in greetings):
        return None
    name = Tree(category="Name", span=(last, last + 1), function="name", lemma=words[last].normal)
    span = (title.span[0], last + 1)
    vocative = Tree(
        category="NP", span=span, function="vocative", children=[as_function(title, "head"), name]
    )
    daughters = [*(as_function(leaf, "discourse") for leaf in greetings), vocative]
    return Tree(category="Unit", span=(before[0].span[0], last + 1), children=daughters)


def corrected(clause: Tree) -> Tree:
    return _with_infinitive(_with_prefix(clause))


def _with_infinitive(clause: Tree) -> Tree:
    """In "haben Sie Lust zu fliegen" and "es ist besser zu fliegen", the finite verb is no auxiliary."""
    finite, head = finite_verb(clause), child(clause, "head")
    if finite is None or head is None or head.span <= finite.span or not has_marker(clause):
        return clause
    for place, governor in enumerate(clause.children):
        if lemma(finite) in word_class("copulas") and governor.category == "AP":
            role = "predicate"
        elif lemma(finite) in word_class("perfect") and lemma(governor) in word_class("take an infinitive"):
            role = "object"
        elif lemma(finite) in word_class("take a purpose") and _opens_purpose(clause.children[place + 1 :]):
            role = governor.function or ""
        else:
            continue
        inner = clause.children[place + 1 :]
        if inner and not any(node is finite or node.function == "subject" for node in inner):
            span, features = (inner[0].span[0], inner[-1].span[1]), {"type": "infinitive"}
            infinitive = Tree(
                category="S", span=span, function="complement", features=features, children=inner
            )
            outer = [
                as_function(node, "head") if node is finite else node for node in clause.children[:place]
            ]
            return clause.model_copy(update={"children": [*outer, as_function(governor, role), infinitive]})
    return clause


def _opens_purpose(rest: list[Tree]) -> bool:
    """The "um" of "um den Plan zu ändern" may have been read as a preposition."""
    return (
        bool(rest)
        and rest[0].category == "PP"
        and lemma(rest[0]) in word_class("purpose")
        and not is_time(rest[0])
    )


def _with_prefix(clause: Tree) -> Tree:
    """In "wie sieht es bei Ihnen aus", `aus` is the verb's prefix, although it could close the phrase."""
    for phrase in children(clause, "modifier"):
        marker, head = child(phrase, "marker"), child(clause, "head")
        if phrase.category != "PP" or marker is None or head is None or head.span > phrase.span:
            continue
        if f"{lemma(phrase)} {lemma(marker)}" not in word_class("circumpositions"):
            rest = [node for node in phrase.children if node is not marker]
            changed = {
                id(phrase): phrase.model_copy(update={"children": rest}),
                id(head): head.model_copy(update={"lemma": lemma(marker) + lemma(head)}),
            }
            return clause.model_copy(update={"children": [changed.get(id(d), d) for d in clause.children]})
    return clause
