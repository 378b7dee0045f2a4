"""A DRS as a tree of referents: the form in which rules rewrite it, from German into English."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from tonfall.turn import Semantics, Word

GAP = "[…]"
_UNARY_KINDS = {"modifier": "adverb", "particle": "adverb"}


class UntranslatableError(Exception):
    """No rule gives English that is sure to be right. The message names the word at fault."""


@dataclass(eq=False)
class Node:
    """A referent with its predicate, or a one-place condition on its parent."""

    kind: str
    role: str
    """A grammatical role, or a German preposition that has not been transferred yet."""
    source: str = ""
    """The German predicate, in lower case."""
    word: str | None = None
    """The English predicate, once there is one."""
    preposition: str = ""
    """English; the role is then `oblique`."""
    spoken: str = ""
    span: tuple[int, int] = (0, 0)
    accented: bool = False
    features: dict[str, str] = field(default_factory=dict)
    sorts: set[str] = field(default_factory=set)
    children: list[Node] = field(default_factory=list)
    parent: Node | None = field(default=None, repr=False)

    def adopt(self, child: Node) -> None:
        if child.parent is not self:
            child.detach()
            child.parent = self
            self.children.append(child)
            self.children.sort(key=lambda node: node.span[0])

    def detach(self) -> None:
        if self.parent is not None:
            self.parent.children.remove(self)
            self.parent = None

    def copy(self) -> Node:
        """With its dependents, and without a parent."""
        duplicate = replace(
            self, features=dict(self.features), sorts=set(self.sorts), children=[], parent=None
        )
        for child in self.children:
            duplicate.adopt(child.copy())
        return duplicate

    def all(self, *roles: str) -> list[Node]:
        return [child for child in self.children if child.role in roles]

    def first(self, *roles: str) -> Node | None:
        return next((child for child in self.children if child.role in roles), None)

    def is_adverbial(self) -> bool:
        """An adjective that modifies a verb."""
        modifies = self.role == "modifier" and self.parent is not None and self.parent.kind == "event"
        return self.kind == "property" and modifies

    def members(self) -> list[Node]:
        """A group's conjuncts, which may have prepositions of their own: "am Montag oder im Mai"."""
        return [child for child in self.children if "member" in child.features]

    def walk(self) -> Iterator[Node]:
        yield self
        for child in self.children:
            yield from child.walk()


def read_utterances(semantics: Semantics, words: Sequence[Word]) -> list[Node]:
    """One tree for each utterance, in spoken order. Operators take scope as they do in English."""
    nodes = {
        referent.id: Node(referent.kind, "", features=dict(referent.features))
        for referent in semantics.referents
    }
    for condition in semantics.conditions:
        if condition.kind == "predicate" and (node := nodes.get(condition.arguments[0])):
            node.source, node.span = condition.predicate.casefold(), condition.span
            named = node.kind in ("name", "spelling", "number", "ordinal", "date", "clock")
            node.spoken = condition.predicate if named else _spoken(words, condition.span)
    for condition in semantics.conditions:
        if not all(argument in nodes for argument in condition.arguments):
            raise UntranslatableError(f"{condition.predicate} holds of an unknown referent")
        host, other = nodes[condition.arguments[0]], nodes[condition.arguments[-1]]
        if condition.kind in ("role", "preposition"):
            if condition.predicate == other.role == "subject":  # "wir fliegen und kommen zurück"
                other = other.copy()
                other.features["shared"] = "+"
            if other.parent is not None or host in other.walk():
                raise UntranslatableError(f"{condition.predicate} does not fit into a tree")
            other.role = condition.predicate.casefold()
            inside = host.span[0] <= condition.span[0] < host.span[1]
            if host.kind == "group" and (inside or other.role == "conjunct"):
                other.features["member"] = "+"
            host.adopt(other)
        elif condition.kind != "predicate":
            kind = _UNARY_KINDS.get(condition.kind, condition.kind)
            role = "modifier" if kind == "adverb" else kind
            word = Node(kind, role, condition.predicate.casefold(), span=condition.span)
            word.spoken = _spoken(words, condition.span)
            if condition.reading:
                word.features["reading"] = condition.reading
                other.features[word.source] = "focus"
            host.adopt(word)
    utterances = [node for node in nodes.values() if node.kind == "utterance"]
    for utterance in utterances:
        _note_order(utterance)
        for node in utterance.walk():
            own = node.kind not in ("utterance", "ellipsis", "group") and "shared" not in node.features
            node.accented = own and any(place in semantics.accented for place in range(*node.span))
    return sorted(utterances, key=lambda node: node.span)


def _spoken(words: Sequence[Word], span: tuple[int, int]) -> str:
    return " ".join(word.normal for word in words[slice(*span)])


def _note_order(utterance: Node) -> None:
    """Rules may ask whether a word stood `before` or `after` its head, and which force its clause has."""
    content = utterance.first("content")
    for node in utterance.walk():
        head = content if node is utterance and content else node
        for child in node.children:
            child.features["side"] = "after" if child.span[0] > head.span[0] else "before"
            if child.role == "conjunct" and "force" in node.features:
                child.features["force"] = node.features["force"]
        if node.kind == "event":
            spoken = [child for child in node.children if child.role != "connective"]
            if spoken and (spoken[0].span[0] < node.span[0]):
                spoken[0].features["opens"] = "+"
