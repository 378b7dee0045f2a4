"""Draws dialogue-act units at random and prints their translations, to be judged; and times the two stages.

python benchmarks/translation_sample.py ../shared/corpora/de-verbmobil/dev.jsonl

Whole turns go in, as words without punctuation. A unit is shown with every segment that overlaps it.
"""

import argparse
import json
import random
import statistics
import time
from itertools import pairwise
from pathlib import Path

from tonfall._pipeline.running import run_stage
from tonfall._pipeline.stages import load_stage
from tonfall.stage import Attachments
from tonfall.turn import Turn
from tonfall.turn._document import STAGES


def analyse(words: list[str]) -> tuple[Turn, float]:
    """The Turn, and the processor seconds of semantics and transfer."""
    turn, seconds = Turn(text=" ".join(words)), 0.0
    for stage in STAGES:
        began = time.process_time()
        turn = run_stage(stage, turn, Attachments())
        if turn.error:
            raise SystemExit(turn.error.message)
        seconds += time.process_time() - began if stage in ("semantics", "transfer") else 0
    return turn, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--units", type=int, default=150)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    records = [json.loads(line) for line in options.corpus.read_text(encoding="utf-8").splitlines()]
    units = [
        (number, first, end)
        for number, record in enumerate(records)
        for first, end in pairwise([0, *(n for n, ends in enumerate(record["boundary"], 1) if ends)])
        if sum(not word.startswith("<") for word in record["words"][first:end]) >= 4
    ]
    drawn = random.Random(options.seed).sample(units, min(options.units, len(units)))
    for stage in STAGES:
        load_stage(stage).warm_up()
    turns = {number: analyse(records[number]["words"]) for number in sorted({unit[0] for unit in drawn})}
    for count, (number, first, end) in enumerate(drawn, 1):
        segments = [s for s in turns[number][0].segments if s.span[0] < end and first < s.span[1]]
        english = " ".join(
            f"{s.translation.text} ({s.translation.engine})" for s in segments if s.translation
        )
        print(f"{count}. {' '.join(records[number]['words'][first:end])}\n    {english}")
    spent = [1000 * seconds for _, seconds in turns.values()]
    print(
        json.dumps(
            {
                "turns": len(spent),
                "mean_ms": round(statistics.mean(spent), 1),
                "most_ms": round(max(spent), 1),
            }
        )
    )


if __name__ == "__main__":
    main()
