"""Deep transfer: rewriting a German tree into an English one, from the root down."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache, lru_cache

from tonfall._lang.punctuation import capitalise
from tonfall.stage import is_spoken_word, read_sections
from tonfall_transfer.data import DATA, statements
from tonfall_transfer.nodes import GAP, Node, UntranslatableError
from tonfall_transfer.rules.lexicon import entries
from tonfall_transfer.rules.lookup import assign_sorts, look_up
from tonfall_transfer.rules.notation import Rule, Term, parse_rule

_UTTERANCE_ROLES = (
    "content",
    "discourse",
    "vocative",
    "connective",
    "theme",
    "conjunct",
    "modifier",
    "oblique",
)
_CLAUSE_ROLES = (
    "subject",
    "object",
    "dative",
    "predicate",
    "causee",
    "complement",
    "modal",
    "negation",
    "degree",
)
_PHRASE_ROLES = (
    "determiner",
    "attribute",
    "quantity",
    "name",
    "apposition",
    "genitive",
    "relative",
    "month",
    "year",
)
ROLES = frozenset((*_UTTERANCE_ROLES, *_CLAUSE_ROLES, *_PHRASE_ROLES))
"""What the generator can place. Any other role in a result is an English preposition."""
_VERBATIM = ("name", "spelling", "number", "ordinal", "date", "clock")
_SPECIAL_WORDS = {"-": "", "...": GAP}
_WORDLESS = ("utterance", "ellipsis")
_NEW_KINDS = {"modifier": "adverb", "predicate": "property", "attribute": "property", "complement": "event"}
_IndexedRule = tuple[int, Rule, list[frozenset[str]]]
"""A rule's number, the rule, and the words, sorts or roles of each dependent that it needs."""


@dataclass
class _Match:
    bound: dict[str, Node] = field(default_factory=dict)
    consumed: list[Node] = field(default_factory=list)


@cache
def rules() -> list[Rule]:
    paths = [DATA / f"{name}.rules" for name in read_sections(DATA / "order.txt")["rules"]]
    return [parse_rule(text, place) for path in paths for text, place in statements(path)]


@cache
def rules_by_head() -> dict[str, list[_IndexedRule]]:
    """By the words and `@sorts` that their patterns begin with; '' has those for any word."""
    index = defaultdict(list)
    for number, rule in enumerate(rules()):
        needed = [term for term in rule.pattern.dependents if term.mode in ("", "?")]
        needs = [_heads(term) or term.roles for term in needed if _heads(term) or term.roles]
        for head in _heads(rule.pattern) or [""]:
            index[head].append((number, rule, needs))
    return index


def _heads(term: Term) -> frozenset[str]:
    return term.words | {f"@{sort}" for sort in term.sorts}


@lru_cache(maxsize=4096)
def _rules_for(word: str, sorts: frozenset[str]) -> list[_IndexedRule]:
    heads = ("", word, *(f"@{sort}" for sort in sorts))
    found = {indexed[0]: indexed for head in heads for indexed in rules_by_head().get(head, ())}
    return [found[number] for number in sorted(found)]


def _dependent_keys(node: Node) -> set[str]:
    return {key for c in node.children for key in (c.role, c.source, *(f"@{sort}" for sort in c.sorts))}


def _fits(term: Term, node: Node) -> bool:
    if term.roles and node.role not in term.roles:
        return False
    if (term.words or term.sorts) and node.source not in term.words and term.sorts.isdisjoint(node.sorts):
        return False
    for name, wanted, values in term.features:
        special = {"sort": node.sorts, "word": {node.source}, "spoken": {node.spoken.casefold()}}.get(name)
        own = {node.features.get(name, "")} if special is None else special
        if own.isdisjoint(values) == wanted:
            return False
    return True


def _match(term: Term, node: Node, *, keep: bool, whole: bool = False) -> _Match | None:
    """With `keep`, nothing is consumed. With `whole`, every dependent but an article must be matched."""
    if not _fits(term, node):
        return None
    match, free = _Match(), list(node.children)
    for dependent in term.dependents:
        if "^" in dependent.mode:
            found = node.parent is not None and _match(dependent, node.parent, keep=True) is not None
            if found == ("!" in dependent.mode):
                return None
            continue
        kept = keep or bool(dependent.mode)
        consumed = not kept and not dependent.variable
        tries = ((child, _match(dependent, child, keep=kept, whole=consumed)) for child in free)
        child, inner = next(((child, inner) for child, inner in tries if inner), (None, None))
        if (inner is None) != (dependent.mode == "!"):
            return None
        if child is not None and inner is not None:
            free.remove(child)
            match.bound |= inner.bound | ({dependent.variable: child} if dependent.variable else {})
            match.consumed += [*inner.consumed, *([child] if consumed else [])]
    return None if whole and any("article" not in child.sorts for child in free) else match


def _build(term: Term, node: Node, bound: dict[str, Node]) -> list[Node]:
    """Returns the nodes that it made."""
    for role in term.roles:
        node.role, node.preposition = (role, "") if role in ROLES else ("oblique", role)
    for word in term.words:
        if word.startswith("~"):
            node.source, node.spoken = word[1:].casefold(), word[1:]
            assign_sorts(node)
        else:
            node.word = _SPECIAL_WORDS.get(word, word)
    for name, _, (value,) in term.features:
        if name == "kind":
            node.kind = value
            if value == "event" and "infinitive" in node.sorts:
                node.source = node.spoken.casefold()
            if value not in _WORDLESS:
                assign_sorts(node)
        elif name == "sort":
            node.sorts.add(value)
        else:
            node.features[name] = value
    made = []
    for dependent in term.dependents:
        role = next(iter(dependent.roles), "")
        kind = _NEW_KINDS.get(role, role if role in ("modal", "determiner", "negation") else "noun")
        child = bound.get(dependent.variable) or Node(kind, role, span=node.span)
        node.adopt(child)
        made += [*([] if dependent.variable else [child]), *_build(dependent, child, bound)]
    return made


def _pass_accent(consumed: Node, made: list[Node], node: Node, result: Term) -> None:
    """The accent of a word that a rule used up goes to what stands for it: "NOCH ein", "ANOTHER"."""
    targets = [new for new in made if new.role == consumed.role] or ([node] if result.words else made)
    for target in targets[-1:]:
        target.accented = True


def _promote(child: Node, node: Node) -> None:
    """The dependent takes its head's place, and its other dependents."""
    child.detach()
    for other in list(child.children):
        node.adopt(other)
    node.features.pop("num", None)
    node.kind, node.source, node.spoken, node.word = child.kind, child.source, child.spoken, child.word
    node.features, node.sorts, node.span = child.features | node.features, child.sorts, child.span
    node.accented = child.accented


def _rewrite(node: Node) -> None:
    """Apply every rule that fits, in order. Only the first to give the node an English word does so."""
    done = -1
    while True:
        key, present = (node.source, frozenset(node.sorts)), _dependent_keys(node)
        for number, rule, needs in _rules_for(*key):
            if number <= done or any(map(present.isdisjoint, needs)):
                continue
            result = rule.result
            if node.word is not None and (result.words or result.variable):
                continue
            if (match := _match(rule.pattern, node, keep=False)) is None:
                continue
            if result.mode == "!":
                if node.word is None:
                    raise UntranslatableError(f"{node.spoken} ({rule.place})")
                continue
            for consumed in match.consumed:
                consumed.detach()
            done = number
            if result.variable:
                _promote(match.bound[result.variable], node)
                done = -1
            made = _build(result, node, match.bound)
            for consumed in match.consumed:
                if consumed.accented:
                    _pass_accent(consumed, made, node, result)
            if done < 0 or key != (node.source, frozenset(node.sorts)):
                break
            present = _dependent_keys(node)
        else:
            return


def _apply_lexicon(node: Node) -> None:
    if node.role not in ROLES and node.parent is not None:
        preposition = entries().get(("preposition", node.role))
        if preposition is None:
            raise UntranslatableError(f"{node.role}:{node.spoken}")
        node.role, node.preposition = "oblique", preposition.english
    if node.word is not None:
        return
    if not is_spoken_word(node.source):  # the recogniser did not know it
        if node.kind == "event":
            raise UntranslatableError(node.source)
        node.word = GAP
    elif entry := look_up(node):
        node.word = entry.english
        node.features = (
            entry.features | node.features | {k: v for k, v in entry.features.items() if k == "num"}
        )
        if node.kind == "property" and entry.category == "adverb":
            node.kind = "adverb"
    elif node.kind in _WORDLESS:
        node.word = ""
    elif node.kind in _VERBATIM:
        node.word = capitalise(node.spoken) if node.kind == "name" else node.spoken
    elif node.kind in ("noun", "property", "adverb"):
        node.word = GAP
    else:
        raise UntranslatableError(f"{node.kind} {node.source}")


def transfer(node: Node) -> None:
    """Turn a tree with sorts into English. An unknown word or a failed inner clause becomes a gap."""
    _rewrite(node)
    _apply_lexicon(node)
    done: list[Node] = []
    while child := next((child for child in node.children if child not in done), None):
        try:
            transfer(child)
        except UntranslatableError:
            if child.kind != "event" or node.kind == "utterance":
                raise
            child.kind, child.word, child.children = "adverb", GAP, []
        done.append(child)
    # Words without an English counterpart go last, so that their sisters' rules can still see them.
    for child in done:
        if child.word == "" and child.kind not in _WORDLESS and child.parent is node:
            if any(below.role != "degree" and below.word for below in child.children):
                raise UntranslatableError(child.spoken)
            child.detach()
