"""Word errors before and after the syntax stage, and its time and memory, on a recogniser's lattices.

python benchmarks/syntax_lattices.py CORPORA/en-librispeech
"""

import argparse
import json
import multiprocessing
import resource
import statistics
import time
from pathlib import Path

from syntax_inputs import from_lattices

from tonfall._pipeline.stages import load_stage
from tonfall.stage import Attachments
from tonfall.turn import Turn

_TURN_WORDS = 20


def word_errors(turn: Turn, reference: list[str]) -> int:
    row = list(range(len(reference) + 1))
    for number, word in enumerate(turn.words, 1):
        above, row = row, [number]
        for place, right in enumerate(reference):
            row.append(min(above[place + 1] + 1, row[-1] + 1, above[place] + (word.word.lower() != right)))
    return row[-1]


def parse_all(turns: list[Turn]) -> tuple[list[Turn], list[float], float]:
    """As a worker that has just started: the results, the seconds for each, and the peak in megabytes."""
    stage, parsed, seconds = load_stage("syntax"), [], []
    stage.warm_up()
    for turn in turns:
        began = time.process_time()
        parsed.append(stage.process(turn, Attachments()))
        seconds.append(time.process_time() - began)
    return parsed, seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="a folder with dev.jsonl and lattices/")
    corpus = parser.parse_args().corpus
    # The worker starts first, since a child inherits its parent's peak memory.
    with multiprocessing.get_context("spawn").Pool(1) as worker:
        cases = list(from_lattices(corpus))
        parsed, seconds, megabytes = worker.apply(parse_all, ([case.turn for case in cases],))
    references = [case.record["words"] for case in cases]
    scaled = [
        1000 * _TURN_WORDS * spent / len(turn.words) for spent, turn in zip(seconds, parsed, strict=True)
    ]
    full = [clause.span for turn in parsed for clause in turn.clauses if clause.parse.status == "full"]
    figures = {
        "turns": len(cases),
        "words": sum(map(len, references)),
        "errors_before": sum(map(word_errors, (case.turn for case in cases), references)),
        "errors_after": sum(map(word_errors, parsed, references)),
        "words_in_full_clauses": sum(last - first for first, last in full),
        "at_limit": sum(any(note.code == "parse_limit" for note in turn.warnings) for turn in parsed),
        "median_ms_per_20_words": round(statistics.median(scaled)),
        "p95_ms_per_20_words": round(statistics.quantiles(scaled, n=20, method="inclusive")[-1]),
        "peak_mb": round(megabytes),
    }
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
