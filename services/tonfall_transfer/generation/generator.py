"""The English generator: word order in utterances, clauses and phrases."""

import re
from collections.abc import Callable, Iterable
from itertools import groupby

from tonfall_transfer.data import GERMAN
from tonfall_transfer.generation import english
from tonfall_transfer.generation.verbs import verb_chain
from tonfall_transfer.nodes import Node, UntranslatableError

_LONGEST_INSERT = 3  # words between a verb and its particle: "write the date down"
_FORMS: dict[str, Callable[[str], str]] = {
    "number": english.cardinal,
    "ordinal": english.ordinal,
    "date": lambda value: english.table("formats")["date"].format(english.day(value)),
    "clock": english.clock,
    "spelling": lambda letters: GERMAN.rewritten("spelled letters", letters).replace(" ", "-"),
}


def _join(parts: Iterable[str]) -> str:
    return " ".join(part for part in parts if part)


def _realise_all(nodes: Iterable[Node]) -> str:
    """Phrases in a row. Particles often fall together in English, so a repeated one is said once."""
    return _join(dict.fromkeys(realise(node) for node in nodes))


def _normalise_commas(text: str) -> str:
    return re.sub(r"\s*,[\s,]*", ", ", re.sub(r"\s+", " ", text)).strip(" ,")


def utterance(node: Node) -> str:
    """Without its final mark, and without a capital."""
    parts: list[str] = []
    for child in node.children:
        text = realise(child) + ("" if child.role == "connective" or "glue" in child.features else ",")
        if text not in parts[-1:]:
            parts.append(text)
    return _normalise_commas(_join(parts))


def realise(node: Node) -> str:
    if node.kind == "event":
        text = _clause(node)
    elif node.kind == "ellipsis":
        text = _ellipsis(node)
    else:
        return _phrase(node)
    return _join([node.preposition, text])


def _place(node: Node) -> str:
    """Where a clause's modifier goes. A rule or the lexicon may have said so."""
    if "at" in node.features:
        return node.features["at"]
    if "event" in node.sorts:
        return "comma" if node.features.get("opens") else "last"
    if "time" in node.sorts:
        return "time"
    return "place" if node.role == "oblique" or node.kind != "property" else "manner"


def _has_wh_word(node: Node) -> bool:
    if node.kind == "relative" or node.features.get("wh") == "+":
        return True
    return any(_has_wh_word(child) for child in node.all("determiner", "degree", "quantity", "genitive"))


class _Dependents:
    """A clause's dependents, handed out once each."""

    def __init__(self, clause: Node) -> None:
        self.left = list(clause.children)

    def take(self, *roles: str) -> list[Node]:
        return self._remove([node for node in self.left if node.role in roles])

    def at(self, *places: str) -> list[Node]:
        modifiers = [node for node in self.left if node.role in ("modifier", "oblique")]
        return self._remove([node for place in places for node in modifiers if _place(node) == place])

    def question_word(self) -> list[Node]:
        return self._remove([node for node in self.left if node.kind != "event" and _has_wh_word(node)][:1])

    def _remove(self, nodes: list[Node]) -> list[Node]:
        self.left = [node for node in self.left if node not in nodes]
        return nodes


def _clause(clause: Node) -> str:
    dependents, features = _Dependents(clause), clause.features
    force, form = features.get("force", ""), features.get("form", "")
    dependents.take("modal")
    opener, wh = _realise_all(dependents.take("connective")), dependents.question_word()
    negation, subject = dependents.take("negation"), dependents.take("subject")
    finite = form not in ("infinitive", "bare") and force not in ("request", "proposal")
    if finite and clause.first("subject") is None:
        raise UntranslatableError(f"{clause.spoken} has no subject")
    inverted = finite and force == "question" and form != "subordinate" and bool(subject)
    chain = verb_chain(clause, finite=finite, needs_operator=inverted or bool(negation))

    # A question or a subordinate clause has no room at its front.
    front_taken = bool(wh) or inverted or form in ("subordinate", "infinitive")
    set_off = [] if wh or form == "subordinate" else dependents.at("comma")
    front = _join(
        [
            *(realise(node) + "," for node in set_off),
            "" if front_taken else _realise_all(dependents.at("front")),
        ]
    )
    if not finite:
        front = _join([front, _realise_all(dependents.at("polite"))])
    early, middle = _realise_all(dependents.at("early", "polite")), _realise_all(dependents.at("mid"))
    operator = english.negated(chain.operator) if negation and finite else chain.operator
    if not finite:
        opening = {"proposal": "proposal", "request": "negative request" if negation else ""}.get(force)
        lead = english.function_word(opening) if opening else ""
        marker = (
            english.function_word("infinitive") if form == "infinitive" and "verb" not in features else ""
        )
        start = [
            lead,
            english.function_word("negation") if negation and force != "request" else "",
            marker,
            early,
        ]
    elif inverted:
        operator, _, later = operator.partition(" ")
        start = [operator, _realise_all(subject), early, later]
    else:
        # The second of two clauses need not repeat their subject.
        said = (
            "" if not front and all("shared" in node.features for node in subject) else _realise_all(subject)
        )
        start = [said, *([early, operator] if negation else [operator, early])]
    return _join([opener, front, _realise_all(wh), *start, middle, _predicate(chain.rest, dependents)])


def _predicate(verbs: list[str], dependents: _Dependents) -> str:
    """The verbs and all that follows them."""
    verb, _, particle = _join(verbs).partition("~")
    causee, dative, objects = dependents.take("causee"), dependents.take("dative"), dependents.take("object")
    thing = _realise_all(objects)
    inner = [_realise_all([*causee, *dative])]
    inner += [thing, particle] if len(thing.split()) <= _LONGEST_INSERT else [particle, thing]
    parts = [verb, *inner, _realise_all(dependents.at("close")), _realise_all(dependents.take("predicate"))]
    parts += [
        _realise_all(dependents.at("manner", "place")),
        _times(dependents.at("time")),
        _realise_all(dependents.at("end", "front")),
    ]
    parts += [f", {realise(node)}," for node in dependents.at("comma", "tail")]
    parts += [_realise_all(dependents.take("relative", "complement")), _realise_all(dependents.at("last"))]
    parts += [f", {realise(node)}" for node in dependents.take("discourse")]
    parts += [
        _join([node.features.get("joint", english.function_word("conjunction")), realise(node)])
        for node in dependents.take("conjunct")
    ]
    if dependents.left:
        raise UntranslatableError(
            f"{dependents.left[0].role} {dependents.left[0].spoken} has no place in a clause"
        )
    return _join(parts)


def _times(nodes: list[Node]) -> str:
    """A time without a preposition is set off from the one before it: "on Monday, the 3rd"."""
    texts = {realise(node): _is_bare(node) for node in nodes}
    return _join(f", {text}" if n and bare else text for n, (text, bare) in enumerate(texts.items()))


def _is_bare(node: Node) -> bool:
    """A noun phrase without a preposition, other than "next week"."""
    nominal = node.kind in ("noun", "name", "date", "clock", "number", "group")
    return nominal and not node.preposition and node.sorts.isdisjoint(("deictic", "adverbial"))


def _ellipsis(node: Node) -> str:
    """A phrase on its own keeps its spoken order, but for what must open or close it."""
    rank = {"comma": 0, "front": 1, "end": 3, "tail": 3}
    ordered = sorted(node.children, key=lambda child: rank.get(child.features.get("at", ""), 2))
    marks = {"comma": "{},", "tail": ", {}"}
    parts = [marks.get(child.features.get("at", ""), "{}").format(realise(child)) for child in ordered]
    for place in range(1, len(ordered)):
        if _is_bare(ordered[place]) and ordered[place - 1].kind not in ("adverb", "negation", "property"):
            parts[place] = f", {parts[place]}"
    opening = sum(child.features.get("at") in ("comma", "front") for child in ordered)
    return _join([*parts[:opening], node.word or "", *parts[opening:]])


def head(node: Node) -> str:
    word = node.word or ""
    if node.kind in _FORMS:
        return english.month(word) if node.role == "month" else _FORMS[node.kind](word)
    if node.kind == "group":
        members = [text for text, _ in groupby(map(realise, node.members()))]
        if len(members) == 1 < len(node.members()):  # a repetition
            return members[0]
        return _join([", ".join(members[:-1]), word, *members[-1:]])
    if node.kind in ("property", "adverb"):
        return english.graded(
            english.adverb(word) if node.is_adverbial() else word, node.features.get("degree")
        )
    if (
        node.kind == "noun"
        and node.features.get("num") == "pl"
        and node.sorts.isdisjoint(("invariant", "title"))
    ):
        return english.plural(word)
    role = node.parent.role if node.role == "conjunct" and node.parent else node.role
    return word if role in ("subject", "theme") else english.table("object forms").get(word, word)


def _phrase(node: Node) -> str:
    rest = [child for child in node.children if "member" not in child.features]

    def take(*roles: str, side: str = "") -> list[Node]:
        taken = [c for c in rest if c.role in roles and side in ("", c.features.get("side", "before"))]
        rest[:] = [child for child in rest if child not in taken]
        return taken

    leading = take("modifier", side="before")
    measured = node.first("quantity") is not None or not node.sorts.isdisjoint(("number", "clock", "period"))
    inside = [child for child in leading if measured and "approximate" in child.sorts]
    determiners = list(dict.fromkeys(realise(child) for child in take("determiner")))
    determiners += [english.possessive(realise(owner)) for owner in take("genitive", side="before")]
    front = [_realise_all(take("degree", side="before")), _realise_all(take("quantity", "attribute"))]
    core = _join([*front, head(node), _realise_all(take("degree")), _realise_all(take("name"))])
    if node.features.get("num") == "pl":
        determiners = [english.table("plural determiners").get(word, word) for word in determiners]
    indefinite = english.function_word("indefinite")
    determiners = [english.indefinite_article(core) if word == indefinite else word for word in determiners]
    if determiners:
        core = english.without_article(core)
    after = [f"{english.function_word('genitive')} {realise(child)}" for child in take("month", "genitive")]
    after += [_realise_all(take("year")), *(f", {realise(child)}" for child in take("apposition"))]
    after += [realise(child) for child in take("modifier", "oblique", "complement")]
    after += [realise(child) for child in take("relative")]
    if rest:
        raise UntranslatableError(f"{rest[0].role} {rest[0].spoken} has no place in a phrase")
    outside = _realise_all(child for child in leading if child not in inside)
    return _join([outside, node.preposition, _realise_all(inside), *determiners, core, *after])
