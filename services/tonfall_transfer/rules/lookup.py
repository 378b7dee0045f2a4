"""Finding a German node's entry, and giving it its sorts."""

from tonfall_transfer.data import GERMAN
from tonfall_transfer.nodes import Node
from tonfall_transfer.rules.derivation import derived
from tonfall_transfer.rules.lexicon import Entry, entries

_CATEGORIES = {
    "event": ("verb",),
    "noun": ("noun", "name"),
    "name": ("name", "noun"),
    "property": ("adjective", "adverb"),
    "adverb": ("adverb", "adjective"),
    "degree": ("degree", "adverb"),
    "discourse": ("discourse",),
    "group": ("connective",),
}


def look_up(node: Node) -> Entry | None:
    titled = node.role == "name" and node.parent is not None and "title" in node.parent.features.values()
    if titled or "proper" in node.features:
        return entries().get(("name", node.source))  # Frau Berg is no mountain
    categories = _CATEGORIES.get(node.kind, (node.kind,))
    if node.is_adverbial() and "degree" not in node.features:
        categories = ("adverb", "adjective")
    elif node.role == "theme":
        categories = (*categories, "discourse")
    # The spoken form stands in where the morphology got a lemma wrong, but not for a verb without its prefix.
    spoken = node.spoken.casefold()
    for form in (node.source,) if node.source.endswith(spoken) else (node.source, spoken):
        for category in categories:
            if entry := entries().get((category, form)):
                return entry
    return derived(node.kind, node.source, node.spoken)


def _is_adjective(name: Node) -> bool:
    """The grammar reads any word as a name where that completes a clause."""
    return name.spoken.islower() and "proper" not in name.features and ("adjective", name.source) in entries()


def _is_singular(noun: Node) -> bool:
    """The grammar takes a noun without its article for a plural, even one that has a singular's form."""
    if noun.spoken.casefold() != noun.source or noun.first("determiner", "quantity", "attribute"):
        return False
    return noun.role not in ("subject", "object") or not noun.source.endswith(
        GERMAN.listed("endings of unmarked plurals")
    )


def _is_copula(event: Node) -> bool:
    """In "das ist angebracht", the participle is an adjective, and its verb another word."""
    listed = ("adjective", event.spoken.casefold()) in entries()
    return event.features.get("voice") == "state" and listed and ("verb", event.source) not in entries()


def assign_sorts(node: Node) -> None:
    """Give a German node and all below it their sorts. A group of phrases has those of its first."""
    if _is_copula(node):
        node.adopt(Node("property", "predicate", node.spoken.casefold(), spoken=node.spoken, span=node.span))
        node.source = node.spoken = GERMAN.word("copula")
        del node.features["voice"]
    for child in node.children:
        assign_sorts(child)
    if node.kind == "name" and node.role != "name" and _is_adjective(node):
        node.kind = "property"
    if node.kind == "noun" and _is_singular(node):
        node.features["num"] = "sg"
    entry = look_up(node)
    node.sorts = {node.kind, *(entry.sorts if entry else ())}
    if entry is not None:
        node.sorts |= {"known", "adjective"} if entry.category == "adjective" else {"known"}
        if node.kind == "name" and entry.category == "noun":
            node.kind = "noun"
            node.sorts ^= {"name", "noun"}
        elif node.kind == "noun" and entry.category == "name":
            node.features["num"] = "sg"
        elif node.kind == "adverb" and entry.category == "adjective":
            node.kind = "property"
            node.sorts ^= {"adverb", "property"}
    if node.kind == "noun" and ("verb", node.spoken.casefold()) in entries():
        node.sorts.add("infinitive")
    if "sort" in node.features:
        node.sorts.add(node.features["sort"])
    if node.kind == "group" and (members := node.members()):
        node.sorts |= {"event"} if members[0].kind == "event" else members[0].sorts
        if any(member.role != "conjunct" or "adverbial" in member.sorts for member in members):
            node.sorts = {"group", "adverbial"} | (node.sorts & {"time"})
    if node.sorts & {"date", "clock"}:
        node.sorts.add("time")
