"""What an utterance does (state, ask, request, propose), from its word order and its mood."""

from collections.abc import Sequence
from itertools import pairwise

from tonfall.turn import Tree
from tonfall_semantics.lexicon import word_class
from tonfall_semantics.parses.trees import child, children, finite_verb, lemma


def forces(content: Tree | None) -> tuple[str, str]:
    """The force on a fall and the force on a rise. Where the two are equal, syntax has decided."""
    if content is None:
        return "statement", "question"
    if content.category == "S" and child(content, "head") is None and (first := child(content, "conjunct")):
        return forces(first)
    order = content.features.get("type")
    phrases = [content] if content.category == "S" else content.children
    if order != "vfinal" and any(phrase.features.get("wh") == "+" for phrase in phrases):
        return "question", "question"
    verb = finite_verb(content)
    if order == "imperative":
        force = "proposal" if lemma(child(content, "causee")) in word_class("speakers") else "request"
        return force, force
    thinking = lemma(content) in word_class("verbs of thinking") and lemma(
        child(content, "subject")
    ) in word_class("speaker")
    if order == "v2" and thinking:  # a rise belongs to what follows: "ich weiß nicht, ob das geht?"
        return "statement", "statement"
    inner = {lemma(node) for node in content.children[1:] if node.function in ("modifier", "subject")}
    if order == "v2" and inner & word_class("asking") and inner & word_class("hearer"):
        return "question", "question"  # the first phrase stands outside: "Montag, können Sie denn da"
    if order == "v2" and verb is not None and content.children[0].category == "AdvP":
        falling, rising = _verb_first(content, verb)
        if falling == rising != "question":  # "dann machen Sie doch einen Vorschlag"
            return falling, rising
    if order != "v1" or verb is None:
        return "statement", "question"
    return _verb_first(content, verb)


def alternatives(units: Sequence[Tree]) -> set[int]:
    """The places of verb-first clauses that offer a choice: "fahren wir, oder fliegen wir". They ask."""
    places: set[int] = set()
    for place, pair in enumerate(pairwise(units)):
        clauses = [child(unit, "head") for unit in pair]
        inverted = all(
            c is not None and c.features.get("type") == "v1" and child(c, "subject") for c in clauses
        )
        if inverted and lemma(child(pair[1], "conjunction")) in word_class("choice"):
            places |= {place, place + 1}
    return places


def _verb_first(clause: Tree, verb: Tree) -> tuple[str, str]:
    subject = lemma(child(clause, "subject"))
    modifiers = {lemma(modifier) for modifier in children(clause, "modifier")}
    plain = verb.features.get("tense") == "pres" and verb.features.get("mood") == "ind"
    if modifiers & word_class("asking"):
        return "question", "question"
    if modifiers & word_class("liking") and subject:
        force = "question" if subject in word_class("hearer") else "statement"
        if force == "question" or child(clause, "object") is None:
            return force, force
    if modifiers & word_class("asserting") and (not plain or lemma(verb) in word_class("no imperative")):
        return "statement", "statement"
    if plain and lemma(verb) not in word_class("no imperative"):
        for persons, force in (("hearer", "request"), ("speakers", "proposal")):
            if subject in word_class(persons) and verb.features.get("num") != "sg":
                return force, force if modifiers & word_class("urging") else "question"
    consulting = plain and lemma(verb) in word_class("consulting")
    if subject in word_class("hearer") or (
        consulting and subject in word_class("speakers") | word_class("speaker")
    ):
        return "question", "question"
    if subject in word_class("topics") or (subject and child(clause, "predicate") is not None):
        return "question", "question"  # nothing is missing that could have been dropped
    # On a fall, the topic has been dropped: "finde ich schon", "passt mir gut".
    return "statement", "question"
