"""How often the best trees have the right constituents and functions, with scores from the words alone.

python benchmarks/syntax_ranking.py CORPORA
"""

import argparse
import json
import re
from collections.abc import Iterator
from pathlib import Path

from syntax_inputs import scored, unit_ends
from syntax_ranking_labels import FUNCTIONS, LABELS

from tonfall._formats.corpus import read_development
from tonfall.stage import Attachments, is_spoken_word
from tonfall.turn import Tree, Turn
from tonfall.turn._layers.base import Span
from tonfall_syntax.settings import Settings
from tonfall_syntax.stage import parse_turn

Constituents = frozenset[tuple[str | None, Span]]
_MOST_TREES = 100


def labelled(corpora: Path, language: str) -> Iterator[tuple[Turn, Constituents]]:
    records = {record["id"]: record for record in read_development(corpora, f"{language}-verbmobil")}
    for name, first, label in re.findall(r"([\w-]+)/?(\d*)=(\S+)", LABELS[language]):
        record, start = records[name], int(first or 0)
        end = next((end for end in unit_ends(record) if end > start), None) if "boundary" in record else None
        words = list(filter(is_spoken_word, record["words"][start:end]))
        parts, place = set(), 0
        for letter, size in re.findall(r"(\D)(\d*)", label):
            span = place, place + int(size or 1)
            place = span[1]
            if letter != ".":
                parts.add((FUNCTIONS[letter], span))
        if place != len(words):
            raise SystemExit(f"the label of {name} is for {place} words, and the unit has {len(words)}")
        yield scored(Turn(language=language, text=" ".join(words)), Attachments()), frozenset(parts)


def constituents(unit: Tree) -> Constituents:
    parts = [part for clause in unit.children if clause.function == "head" for part in clause.children]
    return frozenset((part.function, part.span) for part in parts if part.function != "discourse")


def ranked(turn: Turn, right: Constituents, settings: Settings) -> list[Constituents]:
    """The trees of the clause that holds the main verb, best first; none without a full parse."""
    verb = next(span[0] for function, span in right if function == "head")
    parse = next(clause.parse for clause in parse_turn(turn, settings).clauses if verb < clause.span[1])
    if parse.status != "full" or parse.tree is None:
        return []
    return [constituents(tree) for tree in [parse.tree, *(other.tree for other in parse.alternatives)]]


def measure(cases: list[tuple[Turn, Constituents]]) -> dict[str, float]:
    hits = [
        [each == right for each in ranked(turn, right, Settings(trees=_MOST_TREES))] for turn, right in cases
    ]
    unlearnt = [ranked(turn, right, Settings(trees=1, learnt_weight=0.0)) == [right] for turn, right in cases]
    counts = {f"in_best_{n}": sum(any(row[:n]) for row in hits) for n in (1, 3, 10, _MOST_TREES)}
    return {
        "units": len(cases),
        "full_parses": sum(map(bool, hits)),
        **counts,
        "best_without_learning": sum(unlearnt),
        "drawn_at_random": round(sum(sum(row) / len(row) for row in hits if row), 1),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path, help="the folder that holds de-verbmobil and en-verbmobil")
    corpora = parser.parse_args().corpora
    print(json.dumps({language: measure(list(labelled(corpora, language))) for language in LABELS}))


if __name__ == "__main__":
    main()
