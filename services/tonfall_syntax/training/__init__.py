"""Learns from text without trees: the rule probabilities and the n-gram."""

import logging
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from tonfall._formats.corpus import Record, read_training
from tonfall.stage import Attachments, installed_stage, is_spoken_word, read_sections
from tonfall.turn import Graph, Turn
from tonfall_syntax.grammar.language import Language
from tonfall_syntax.grammar.probabilities import write_counts
from tonfall_syntax.lang import language_file, languages
from tonfall_syntax.lattice.ngram import ngram_name
from tonfall_syntax.lattice.subgraphs import split_graph
from tonfall_syntax.lattice.tokens import Lattice
from tonfall_syntax.parser.chart import Item, parser_lock
from tonfall_syntax.robust.search import first_pass
from tonfall_syntax.settings import Settings
from tonfall_syntax.training.inside_outside import estimate
from tonfall_syntax.training.ngram import train_ngram

logger = logging.getLogger("tonfall")

_WORD = re.compile(r"<[^<>\s]*>|\w+(?:['’-]\w+)*")
_LONGEST_UNIT = 20  # words
_INNER_BOUNDARY = 0.25  # a comma is possible after any word, and within the first beam


def train(corpora: Path, output: Path) -> None:
    for code in languages():
        sources = read_sections(language_file(code, "corpora.txt"))
        (name,) = sources["rules"]
        language = Language(code)
        records = read_training(corpora, name)
        units = [unit for record in records for unit in _units(record)]
        with parser_lock():
            forests = [forest for unit in units if (forest := _forest(unit, language, code))]
            counts = estimate(forests, language.grammar.rules, Settings().learnt_weight)
        logger.info("syntax, %s: %d of %d units parse as one clause", code, len(forests), len(units))
        write_counts(output / f"{code}.counts", counts, f"{len(forests)} units of {name}")
        more = [other for other in sources["ngram"] if (corpora / other).is_dir()]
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
