"""How often times that are too small by a factor are noticed, and how often right ones are doubted.

python benchmarks/ingest_time_scale.py CORPUS/dev.jsonl ... [--turns 40]
"""

import argparse
import json
import random
from collections import Counter
from pathlib import Path

import numpy as np

from tonfall.stage import Samples, read_audio
from tonfall.turn import Word
from tonfall_ingest.audio.scale import scale_warning

Timed = list[tuple[str, float, float]]


def warning(timed: Timed, samples: Samples, factor: int = 1) -> str:
    words = [
        Word(word=w, normal=w, edge=0, start=start / factor, end=end / factor) for w, start, end in timed
    ]
    notice = scale_warning(words, lambda: samples, "the sound")
    return notice.message if notice else ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path, nargs="+")
    parser.add_argument("--turns", type=int, default=40, help="of each corpus")
    arguments = parser.parse_args()
    counts: Counter[str] = Counter()
    for path in arguments.corpora:
        turns = [json.loads(line) for line in path.read_text("utf-8").splitlines()]
        for turn in random.Random(0).sample(turns, min(len(turns), arguments.turns)):
            timed = [
                row for row in zip(turn["words"], turn["start"], turn["end"], strict=True) if None not in row
            ]
            if len(timed) < 5:
                continue
            samples = read_audio((path.parent / turn["audio"]).read_bytes(), turn["audio"])
            counts["turns"] += 1
            for factor in (2, 3, 4):
                counts[f"named the factor {factor}"] += f"by {factor}:" in warning(timed, samples, factor)
            starts = [(timed[:count], samples) for count in range(1, len(timed))]
            for words, sound in [*starts, *((timed, np.tile(samples, times)) for times in (1, 2, 3, 4))]:
                counts["right times, of the start or the whole"] += 1
                counts["false alarms"] += bool(warning(words, sound))
    print(*(f"{name}: {count}" for name, count in counts.items()), sep="\n")


if __name__ == "__main__":
    main()
