"""The shallow engine, after INTARC: the act, the polarity and the salient phrases fill a template."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from tonfall.turn import Segment, Word
from tonfall_transfer.checks.source import german_facts
from tonfall_transfer.data import DATA, statements
from tonfall_transfer.generation import generator
from tonfall_transfer.nodes import GAP, Node, UntranslatableError
from tonfall_transfer.rules.rewriting import ROLES, transfer

_SURE_ACT = 0.5  # below this probability, only the templates for any act apply
_MOST_TOPICS = 3
_CIRCUMSTANCES = {"time", "place", "number", "price", "measure", "vehicle"}
_PHRASE_KINDS = ("noun", "name", "date", "clock", "number", "group", "adverb")


@dataclass(frozen=True)
class Template:
    acts: frozenset[str]
    tests: frozenset[str]
    text: str


@dataclass(frozen=True)
class Phrase:
    span: tuple[int, int]
    text: str
    circumstance: bool
    """A time, a place, a vehicle or an amount, as against any other topic."""
    time: bool


@cache
def _templates() -> tuple[list[Template], dict[str, frozenset[str]]]:
    templates, keywords = [], {}
    for statement, _ in statements(DATA / "templates.txt"):
        header, _, rest = statement.partition(":")
        first, *others = header.split()
        if first == "keywords":
            keywords[others[0]] = frozenset(rest.casefold().split())
        else:
            templates.append(Template(frozenset(first.split("|")), frozenset(others), rest.strip()))
    return templates, keywords


def phrases(node: Node) -> Iterator[Phrase]:
    """The largest phrases of a German tree that have English. The tree is used up."""
    children = list(node.children)
    timed = "time" in node.sorts and "vague" not in node.sorts
    known = "known" in node.sorts or node.kind not in ("noun", "name", "adverb") or node.role == "vocative"
    plain = all(below.kind not in ("event", "pronoun") for below in node.walk())
    if node.kind in _PHRASE_KINDS and known and plain and (timed or node.kind != "adverb"):
        first = min(below.span[0] for below in node.walk())
        circumstance = not _CIRCUMSTANCES.isdisjoint(node.sorts)
        # Only a preposition of time or place means the same without its verb.
        if node.role in ROLES or not circumstance:
            node.role = "theme"
        try:
            transfer(node)
            if GAP not in (text := generator.realise(node)):
                yield Phrase((first, node.span[1]), text.replace(" ,", ","), circumstance, timed)
        except UntranslatableError:
            pass
        return
    for child in children:
        yield from phrases(child)


def _salient(found: Sequence[Phrase], words: Sequence[Word]) -> list[Phrase]:
    """Every circumstance, and the most strongly accented of the other phrases, in spoken order."""

    def accent(phrase: Phrase) -> float:
        return max((word.accent or 0 for word in words[slice(*phrase.span)]), default=0)

    topics = sorted((phrase for phrase in found if not phrase.circumstance), key=accent)[-_MOST_TOPICS:]
    return sorted((p for p in found if p.circumstance or p in topics), key=lambda phrase: phrase.span)


def _listed(found: Sequence[Phrase]) -> str:
    return ", ".join(dict.fromkeys(phrase.text for phrase in found))


def fill_templates(
    segment: Segment, found: Sequence[Phrase], words: Sequence[Word], *, question: bool
) -> Iterator[str]:
    """Texts from the templates that fit, the most specific first."""
    spoken = [word.normal.casefold() for word in words[slice(*segment.span)]]
    chosen = _salient(found, words)
    templates, keywords = _templates()
    holds = {name for name, listed in keywords.items() if not listed.isdisjoint(spoken)}
    facts = {
        "question": question,
        "negated": german_facts(spoken).negations > 0,
        "phrases": bool(chosen),
        "time": any(phrase.time for phrase in chosen),
    }
    holds |= {name for name, true in facts.items() if true}
    sure = segment.act_probability is None or segment.act_probability >= _SURE_ACT
    for template in templates:
        fits = all(test[1:] not in holds if test[0] == "!" else test in holds for test in template.tests)
        if fits and ("*" in template.acts or (sure and segment.act in template.acts)):
            yield template.text.format(phrases=_listed(chosen), times=_listed([p for p in chosen if p.time]))
