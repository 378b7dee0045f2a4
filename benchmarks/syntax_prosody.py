"""The same parser, grammar and beam with prosody, and with boundaries free everywhere (Nöth et al. 2000).

python benchmarks/syntax_prosody.py words CORPORA/de-verbmobil
"""

import argparse
import json
import statistics
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from syntax_inputs import Case, from_lattices, from_sound, from_words, unit_ends

from tonfall.turn import Turn
from tonfall_syntax.grammar.language import load_language
from tonfall_syntax.lattice.subgraphs import split_graph
from tonfall_syntax.lattice.tokens import Lattice
from tonfall_syntax.parser.chart import parser_lock
from tonfall_syntax.parser.forest import count_trees
from tonfall_syntax.robust.search import first_pass
from tonfall_syntax.settings import Settings
from tonfall_syntax.stage import parse_turn

_RUNS = {"prosody": Settings(), "free": replace(Settings(), prosody_weight=0.0)}
_TOLERANCE = 0.15  # seconds between a labelled end and a clause's, where the words differ


@dataclass(frozen=True)
class Outcome:
    parsed: Turn
    readings: int
    """All sequences of full clauses inside the first beam."""
    search_seconds: float
    """For the charts that hold those readings."""
    hard_seconds: float
    """For the charts of the likeliest words and boundaries alone: no beam can save more."""
    stage_seconds: float


def run(turn: Turn, settings: Settings) -> Outcome:
    parse_turn(turn, settings)  # so that neither run pays for the first look at a word
    began = time.process_time()
    parsed = parse_turn(turn, settings)
    seconds = time.process_time() - began
    _, hard = _readings(turn, replace(settings, beams=(0.0,)))
    return Outcome(parsed, *_readings(turn, settings), hard, seconds)


@parser_lock()
def _readings(turn: Turn, settings: Settings) -> tuple[int, float]:
    assert turn.graph is not None
    language, total, seconds = load_language(turn.language), 1, 0.0
    for subgraph in split_graph(turn.graph, turn.language, settings):
        if any(link.spoken for link in subgraph.best):
            lattice = Lattice(subgraph, language, settings)
            began = time.process_time()
            chart = first_pass(lattice, language)
            chart.run(settings.beams[0])
            seconds += time.process_time() - began
            ways = [1] + [0] * lattice.end
            for node in range(lattice.end):
                for item in chart.roots(node):
                    ways[item.end] += ways[node] * count_trees([item])
            total *= ways[-1]
            del chart  # or the next subgraph's clock would count its freeing
    return total, seconds


def ends_kept(case: Case, parsed: Turn) -> int:
    labelled, found = unit_ends(case.record), [clause.span[1] for clause in parsed.clauses[:-1]]
    if "end" not in case.record:
        return len(set(labelled) & set(found))
    times = [parsed.words[place - 1].end or 0.0 for place in found]
    return sum(
        any(abs(case.record["end"][place - 1] - end) <= _TOLERANCE for end in times) for place in labelled
    )


def compare(cases: list[Case]) -> dict[str, object]:
    # The two runs take turns, so that a busy machine slows both alike.
    pairs = [[run(case.turn, settings) for settings in _RUNS.values()] for case in cases]
    both = [(guided, free) for guided, free in pairs if guided.readings and free.readings]
    figures: dict[str, object] = {
        "turns": len(cases),
        "labelled_ends": sum(len(unit_ends(case.record)) for case in cases),
        "with_readings_in_both": len(both),
    }
    for side, name in enumerate(_RUNS):
        outcomes = [pair[side] for pair in pairs]
        turns = [outcome.parsed for outcome in outcomes]
        figures[name] = {
            "turns_with_readings": sum(outcome.readings > 0 for outcome in outcomes),
            "turns_fully_parsed": sum(all(c.parse.status == "full" for c in turn.clauses) for turn in turns),
            "labelled_ends_kept": sum(map(ends_kept, cases, turns)),
            "inner_clause_ends": sum(len(turn.clauses[1:]) for turn in turns),
        }
    if both:
        figures["fewer_readings_median"] = round(
            1 - statistics.median(a.readings / b.readings for a, b in both), 3
        )
        figures["fewer_readings"] = _saving((a.readings, b.readings) for a, b in both)
    figures["less_search_time"] = _saving((a.search_seconds, b.search_seconds) for a, b in pairs)
    figures["less_search_time_at_most"] = _saving((a.hard_seconds, b.search_seconds) for a, b in pairs)
    figures["less_stage_time"] = _saving((a.stage_seconds, b.stage_seconds) for a, b in pairs)
    return figures


def _saving(pairs: Iterable[tuple[float, float]]) -> float:
    guided, free = map(sum, zip(*pairs, strict=True))
    return round(1 - guided / free, 4)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("input", choices=["words", "simulated", "sound", "lattices"])
    parser.add_argument("corpus", type=Path, help="a folder with dev.jsonl")
    options = parser.parse_args()
    readers = {"words": from_words, "sound": from_sound, "lattices": from_lattices}
    if options.input == "simulated":
        from syntax_simulation import simulated

        readers["simulated"] = simulated
    print(json.dumps(compare(list(readers[options.input](options.corpus)))))


if __name__ == "__main__":
    main()
