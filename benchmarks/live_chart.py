"""The parser word by word: the chart edges that prosody saves (INTARC 2.0), its time, and what it predicts.

python benchmarks/live_chart.py words CORPORA/de-verbmobil
"""

import argparse
import itertools
import json
import statistics
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from syntax_inputs import from_sound, read_dev, scored

from tonfall.stage import Attachments, is_spoken_word
from tonfall.turn import Edge, Tree, Turn
from tonfall_syntax.grammar.language import load_language
from tonfall_syntax.grammar.lexicon import fold
from tonfall_syntax.lattice.ngram import load_ngram
from tonfall_syntax.parser.trees import QUOTED, public_name
from tonfall_syntax.settings import Settings
from tonfall_syntax.stage import parse_turn
from tonfall_syntax.streaming.incremental import IncrementalParser, Prefix
from tonfall_syntax.streaming.next_words import MOST_WORDS

_LONGEST = 60  # words in a live segment
_FREE = replace(Settings(), prosody_weight=0.0)
_GUIDED = {"prosody": Settings(), "prosody_widest_beam": replace(Settings(), beams=Settings().beams[-1:])}


def turns_of(kind: str, corpus: Path) -> Iterator[Turn]:
    if kind == "sound":
        return (case.turn for case in from_sound(corpus))
    texts = (Turn(language=record["language"], text=" ".join(record["words"])) for record in read_dev(corpus))
    return (scored(turn, Attachments()) for turn in texts)


def slots_of(turn: Turn) -> list[list[Edge]]:
    assert turn.graph is not None
    edges = {edge.id: edge for edge in turn.graph.edges}
    return [[edges[word.edge]] for word in turn.words]


def count_edges(turn: Turn, settings: Settings) -> Counter[str]:
    """INTARC's `all` adds the word hypotheses and the rule edges without a span to those that are `built`."""
    parser = IncrementalParser(turn.language, settings=settings)
    prefix, chart = parser.parse(slots_of(turn)), parser.chart
    built = sum(bool(item.backpointers) for item in chart.items.values())
    language = load_language(turn.language)
    words = sum(len(part) for word in turn.words for part in language.readings(word.normal))
    rules = sum(expected.bit_count() for expected in chart.expected)
    valid = prefix.length == len(turn.words)
    return Counter(built=built, all=built + words + rules, valid=int(valid), complete=int(prefix.complete))


def savings(turns: list[Turn]) -> dict[str, object]:
    """Edges are compared on the turns that both runs parse whole, so at equal quality."""
    free = [count_edges(turn, _FREE) for turn in turns]
    total = sum(free, Counter())
    figures: dict[str, object] = {"free": {"valid": total["valid"], "complete": total["complete"]}}
    for name, settings in _GUIDED.items():
        guided = [count_edges(turn, settings) for turn in turns]
        pairs = [pair for pair in zip(guided, free, strict=True) if all(run["complete"] for run in pair)]
        ours, theirs = (sum(side, Counter[str]()) for side in zip(*pairs, strict=True))
        figures[name] = {
            **{key: sum(run[key] for run in guided) for key in ("valid", "complete")},
            "complete_in_both": len(pairs),
            **{f"fewer_edges_{key}": round(1 - ours[key] / theirs[key], 3) for key in ("all", "built")},
            "fewer_edges_built_in_any_turn": round(
                1 - sum(run["built"] for run in guided) / total["built"], 3
            ),
        }
    return figures


def word_by_word(turn: Turn, seconds: list[float]) -> list[Prefix]:
    """The reports before each word, and after the last."""
    parser, slots = IncrementalParser(turn.language), slots_of(turn)
    prefixes = [parser.parse([])]
    for count in range(1, len(slots) + 1):
        began = time.process_time()
        prefixes.append(parser.parse(slots[:count]))
        seconds.append(time.process_time() - began)
    return prefixes


def _leaves(tree: Tree) -> Iterator[Tree]:
    if not tree.children:
        yield tree
    for child in tree.children:
        yield from _leaves(child)


def judge_predictions(parsed: Turn, prefixes: list[Prefix], hits: dict[str, list[float]]) -> None:
    """A word's true category is that of its leaf in a full batch parse; set phrases have none."""
    language, ngram = load_language(parsed.language), load_ngram(parsed.language)
    trees = [each.parse.tree for each in parsed.clauses if each.parse.status == "full" and each.parse.tree]
    leaves = [leaf for tree in trees for leaf in _leaves(tree) if leaf.span[1] - leaf.span[0] == 1]
    categories = {leaf.span[0]: leaf.category for leaf in reversed(leaves) if leaf.category != QUOTED}
    starts, context = {clause.span[0] for clause in parsed.clauses[1:]}, ngram.start
    for place, (word, prefix) in enumerate(zip(parsed.words, prefixes, strict=False)):
        if not is_spoken_word(word.normal):
            continue
        alone = [each for each, _ in ngram.likeliest(context, MOST_WORDS)]
        context = ngram.step(context, word.normal)[1]
        if prefix.length < place:
            continue
        firsts = (min(language.readings(each)[0], key=lambda r: r[2], default=None) for each in alone)
        names = list(dict.fromkeys(public_name(reading[0]) for reading in firsts if reading))
        predictions = {"": ([*map(fold, prefix.next)], prefix.categories), "_ngram": (alone, names)}
        for suffix, (words, predicted) in predictions.items():
            outcomes: dict[str, float] = {"word": fold(word.normal) in words}
            if place not in starts:
                outcomes["word_in_clause"] = outcomes["word"]
            if place in categories:
                outcomes["category"] = categories[place] in predicted
                outcomes["category_in_first_3"] = categories[place] in predicted[:3]
                outcomes["categories_predicted"] = len(predicted)
            for name, outcome in outcomes.items():
                hits.setdefault(name + suffix, []).append(outcome)


def measure(turns: list[Turn]) -> dict[str, object]:
    seconds: list[float] = []
    hits: dict[str, list[float]] = {}
    # This comes first, so that the times include the first look at each word and each unification.
    reports = [word_by_word(turn, seconds) for turn in turns]
    agreed = 0
    for turn, prefixes in zip(turns, reports, strict=True):
        parsed = parse_turn(turn, Settings())
        agreed += prefixes[-1].complete == all(clause.parse.status == "full" for clause in parsed.clauses)
        judge_predictions(parsed, prefixes, hits)
    cuts = statistics.quantiles(seconds, n=100)
    times = {"median": cuts[49], "95": cuts[94], "most": max(seconds)}
    return {
        "turns": len(turns),
        "words": len(seconds),
        "ms_per_word": {name: round(1000 * value, 1) for name, value in times.items()},
        "complete_as_in_batch": agreed,
        "predictions": {name: round(statistics.fmean(values), 3) for name, values in sorted(hits.items())},
        **savings(turns),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("input", choices=["words", "sound"])
    parser.add_argument("corpus", type=Path, help="a folder with dev.jsonl")
    parser.add_argument("--turns", type=int, default=600, help="the most to take, from the file's start")
    options = parser.parse_args()
    turns = (turn for turn in turns_of(options.input, options.corpus) if 0 < len(turn.words) <= _LONGEST)
    print(json.dumps(measure(list(itertools.islice(turns, options.turns)))))


if __name__ == "__main__":
    main()
