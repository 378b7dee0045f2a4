"""Learns from text without trees: the n-gram, and rule probabilities by inside-outside re-estimation."""

import logging
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path

from tonfall._formats.corpus import Record, read_training
from tonfall.stage import Attachments, installed_stage, is_spoken_word
from tonfall.turn import Graph, Turn
from tonfall_syntax.grammar.automaton import Rule
from tonfall_syntax.grammar.language import Language
from tonfall_syntax.grammar.probabilities import RuleCount, rule_text, set_surprisals, write_counts
from tonfall_syntax.lattice.ngram import ngram_name, train_ngram
from tonfall_syntax.lattice.subgraphs import split_graph
from tonfall_syntax.lattice.tokens import Lattice
from tonfall_syntax.parser.chart import Item, parser_lock
from tonfall_syntax.parser.forest import bottom_up
from tonfall_syntax.robust.search import first_pass
from tonfall_syntax.settings import Settings

logger = logging.getLogger("tonfall")

_CORPORA = {"de": "de-verbmobil", "en": "en-verbmobil"}
_MORE_TEXT = {"de": ("de-bcontrast", "de-tatoeba"), "en": ("en-ami-times", "en-dailytalk")}
"""For the n-gram, where they are there."""
_WORD = re.compile(r"<[^<>\s]*>|\w+(?:['’-]\w+)*")
_ROUNDS = 3
_LONGEST_UNIT = 20  # words
_INNER_BOUNDARY = 0.25  # a comma is possible after any word, and within the first beam


def train(corpora: Path, output: Path) -> None:
    for code, name in _CORPORA.items():
        language = Language(code)
        records = read_training(corpora, name)
        units = [unit for record in records for unit in _units(record)]
        with parser_lock():
            forests = [forest for unit in units if (forest := _forest(unit, language, code))]
            counts = estimate(forests, language.grammar.rules, Settings().learnt_weight)
        logger.info("syntax, %s: %d of %d units parse as one clause", code, len(forests), len(units))
        write_counts(output / f"{code}.counts", counts, f"{len(forests)} units of {name}")
        more = [other for other in _MORE_TEXT[code] if (corpora / other).is_dir()]
        records += (record for other in more for record in read_training(corpora, other))
        logger.info("syntax, %s: the n-gram learns from %s", code, ", ".join([name, *more]))
        train_ngram(filter(None, map(_spoken_words, records)), output / ngram_name(code), [name, *more])


def _spoken_words(record: Record) -> list[str]:
    text = " ".join(record["words"]) if "words" in record else record["text"]
    words = filter(is_spoken_word, _WORD.findall(text))
    return [_modern(word) if "ß" in word else word for word in words]


@cache
def _modern(word: str) -> str:
    """VERBMOBIL was transcribed before the spelling reform."""
    return installed_stage("ingest").process(Turn(text=word), Attachments()).words[0].normal


def _units(record: Record) -> Iterator[list[str]]:
    words = record["words"]
    ends = [place for place, end in enumerate(record.get("boundary", [])[:-1], 1) if end]
    for first, last in zip([0, *ends], [*ends, len(words)], strict=True):
        if record.get("well_formed", True) and 0 < last - first <= _LONGEST_UNIT:
            yield words[first:last]


def _forest(words: list[str], language: Language, code: str) -> Item | None:
    """The readings of the words as one clause."""
    graph = installed_stage("ingest").process(Turn(language=code, text=" ".join(words)), Attachments()).graph
    assert graph is not None
    edges = [edge.model_copy(update={"boundary": _INNER_BOUNDARY}) for edge in graph.edges]
    settings = Settings()
    subgraph = next(split_graph(Graph(nodes=graph.nodes, edges=edges), code, settings))
    if not any(link.spoken for link in subgraph.best):
        return None
    lattice = Lattice(subgraph, language, settings)
    chart = first_pass(lattice, language)
    chart.run(settings.beams[0])
    return next((item for item in chart.roots(0) if item.end == lattice.end), None)


def estimate(forests: Iterable[Item], rules: list[Rule], weight: float) -> dict[str, RuleCount]:
    """Trees are weighed as `Ranking` weighs them, so the first round rests on the grammar's own costs."""
    orders = [list(bottom_up([forest])) for forest in forests]
    texts = {rule: rule_text(rule) for rule in rules}
    counts: dict[str, RuleCount] = {}
    for _ in range(_ROUNDS):
        set_surprisals(rules, counts)
        factors = {rule: math.exp(-rule.cost - weight * rule.surprisal) for rule in rules}
        counts = defaultdict(RuleCount)
        for order in orders:
            for rule, uses in expected_counts(order, factors).items():
                counts[texts[rule]].used += min(uses, 1.0)
                counts[texts[rule]].possible += 1
    return dict(counts)


def expected_counts(order: list[Item], factors: Mapping[Rule, float]) -> dict[Rule, float]:
    """`order` is one forest from the bottom up; a tree's weight is the product of its rules' factors."""
    inside: dict[Item | None, float] = defaultdict(float, {None: 1.0})

    def weight(rule: Rule, earlier: Item | None, daughter: Item | None) -> float:
        return (factors[rule] if earlier is None else inside[earlier]) * inside[daughter]

    for item in order:
        words = sum(math.exp(-arc.regret - arc.cost) for arc in item.arcs)
        inside[item] = words + sum(weight(*backpointer) for backpointer in item.backpointers)
    used: dict[Item | None, float] = defaultdict(float, {order[-1]: 1.0})
    counts: dict[Rule, float] = defaultdict(float)
    for item in reversed(order):
        for rule, earlier, daughter in item.backpointers if inside[item] else ():
            share = used[item] * weight(rule, earlier, daughter) / inside[item]
            used[earlier] += share
            used[daughter] += share
            if earlier is None:
                counts[rule] += share
    return counts
