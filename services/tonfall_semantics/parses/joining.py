"""Putting together what a partial parse, or a false boundary, has left in pieces."""

from collections.abc import Sequence

from tonfall.stage import is_spoken_word
from tonfall.turn import Clause, Tree, Word
from tonfall_semantics.lexicon import pairs, word_class
from tonfall_semantics.parses.trees import as_function, child, children, finite_verb, lemma

_SURE_BOUNDARY = 0.9


def joined_clauses(clauses: Sequence[Clause], words: Sequence[Word]) -> list[Clause]:
    """A clause that lacks its predicate or its verb takes the next, if that is one: "das klingt | gut"."""
    joined: list[Clause] = []
    for clause in clauses:
        unsure = bool(joined) and (words[joined[-1].span[1] - 1].boundary or 0) < _SURE_BOUNDARY
        if unsure and (unit := _completed(joined[-1].parse.tree, clause.parse.tree)):
            span, parse = (joined[-1].span[0], clause.span[1]), clause.parse.model_copy(update={"tree": unit})
            joined[-1] = clause.model_copy(update={"span": span, "parse": parse})
        else:
            joined.append(clause)
    return joined


def _completed(first: Tree | None, second: Tree | None) -> Tree | None:
    if first is None or second is None or {first.category, second.category} != {"Unit"}:
        return None
    clause, rest = child(first, "head"), second.children[0]
    if clause is None or len(second.children) > 1:
        return None
    if rest.category == "Ellipsis" and len(rest.children) == 1:
        rest = rest.children[0]
    elif rest.category == "Interj" and lemma(rest) in word_class("evaluations"):
        adjective = Tree(category="Adj", span=rest.span, function="head", lemma=rest.lemma)
        rest = Tree(category="AP", span=rest.span, children=[adjective])
    whole = _with_rest(clause, rest)
    if whole is None or whole.children[-1].function not in ("predicate", "head"):
        return None
    daughters = [node for node in first.children if node.span < clause.span]
    return Tree(category="Unit", span=(first.span[0], second.span[1]), children=[*daughters, whole])


def joined_fragments(fragments: Sequence[Tree], span: tuple[int, int], words: Sequence[Word]) -> list[Tree]:
    """Phrases get their prepositions, and clauses their topics and what trails them."""
    joined: list[Tree] = []
    for fragment in fragments:
        start = joined[-1].span[1] if joined else span[0]
        between = [place for place in range(start, fragment.span[0]) if is_spoken_word(words[place].normal)]
        if between and (phrase := _with_preposition(between[-1], fragment, words)):
            fragment, between = phrase, between[:-1]
        adjacent = bool(joined) and not between
        if adjacent and (clause := _with_topic(joined[-1], fragment) or _with_rest(joined[-1], fragment)):
            joined[-1] = clause
        else:
            joined.append(fragment)
    return joined


def _with_preposition(place: int, phrase: Tree, words: Sequence[Word]) -> Tree | None:
    spoken = words[place].normal.casefold()
    fused = pairs("fused prepositions").get(spoken)
    fitting = ("NP", "AdvP", "AP") if spoken in word_class("take an adjective") else ("NP", "AdvP")
    if phrase.category not in fitting or not (fused or spoken in word_class("prepositions")):
        return None
    if phrase.features.get("sort") == "pronoun" or (fused and child(phrase, "determiner")):
        return None  # a new start: "zum, das Hotel"
    if phrase.category == "AdvP" and lemma(phrase) not in word_class("follow a preposition"):
        return None
    head = Tree(category="P", span=(place, place + 1), function="head", lemma=fused or spoken)
    features = phrase.features | ({"def": "+"} if fused else {})
    complement = phrase.model_copy(update={"function": "complement", "features": features})
    return Tree(category="PP", span=(place, phrase.span[1]), children=[head, complement])


def _role_after(clause: Tree, phrase: Tree) -> str | None:
    """What a phrase is to the main clause before it."""
    taken = {node.function for node in clause.children}
    bare = all(node.category == "AdvP" for node in children(clause, "modifier"))
    if phrase.category in ("PP", "AdvP"):
        return "modifier"
    if phrase.features.get("case") == "dat" and phrase.features.get("sort") == "pronoun":
        return None if "dative" in taken else "dative"
    if lemma(clause) in word_class("take a predicate") and bare and "predicate" not in taken:
        return "predicate" if phrase.category == "AP" or phrase.features.get("sort") != "pronoun" else None
    return "modifier" if phrase.category == "AP" and "predicate" in taken else None


def _with_rest(clause: Tree, rest: Tree) -> Tree | None:
    if clause.category != "S" or clause.features.get("type") not in ("v1", "v2"):
        return None
    verb = child(clause, "head")
    if verb is None or verb is not finite_verb(clause) or any(n.category == "S" for n in clause.children):
        return None
    if rest.category == "S" and rest.features.get("type") == "infinitive":
        if lemma(verb) not in word_class("modals") or child(rest, "head") is None:
            return None
        daughters = [as_function(n, "auxiliary") if n is verb else n for n in clause.children] + rest.children
    elif rest.category in ("NP", "PP", "AP", "AdvP") and (role := _role_after(clause, rest)):
        daughters = [*clause.children, as_function(rest, role)]
    else:
        return None
    return clause.model_copy(update={"span": (clause.span[0], rest.span[1]), "children": daughters})


def _with_topic(topic: Tree, clause: Tree) -> Tree | None:
    """A phrase before a verb-first clause is its topic: "diese Hotels | liegen alle zentral"."""
    if clause.category != "S" or clause.features.get("type") != "v1":
        return None
    subject, daughters = child(clause, "subject"), clause.children
    taken = {daughter.function for daughter in daughters}
    if topic.category in ("PP", "AdvP"):
        role = "modifier"
    elif topic.category != "NP":
        return None
    elif topic.features.get("case") == "dat":
        role = "dative"
    elif subject is None or lemma(subject) in word_class("floating"):
        role, daughters = "subject", [as_function(d, "modifier") if d is subject else d for d in daughters]
    elif lemma(topic) in word_class("topics"):
        role = "predicate" if lemma(clause) in word_class("copulas") else "object"
    else:
        return None
    if role in taken - {"modifier", "subject"}:
        return None
    features = clause.features | {"type": "v2", "wh": topic.features.get("wh", "-")}
    span = (topic.span[0], clause.span[1])
    return Tree(category="S", span=span, features=features, children=[as_function(topic, role), *daughters])
