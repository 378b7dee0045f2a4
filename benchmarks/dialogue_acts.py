"""Units and acts on a corpus file: accuracy on the true units, calibration, confusions and speed.

python benchmarks/dialogue_acts.py ../shared/corpora/de-verbmobil/dev.jsonl
python benchmarks/dialogue_acts.py ../shared/corpora/en-ami-times/dev.jsonl --limit 1500
python benchmarks/dialogue_acts.py ../shared/corpora/en-verbmobil/dev.jsonl
"""

import argparse
import gc
import json
import time
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
from dialogue_english_labels import ACTS

from tonfall._formats.corpus import Record
from tonfall._pipeline.running import run_stage
from tonfall.stage import Attachments
from tonfall.turn import Memory, Turn
from tonfall.turn._document import STAGES
from tonfall_dialogue import stage
from tonfall_dialogue.acts.features import timing_of
from tonfall_dialogue.acts.history import history_of
from tonfall_dialogue.acts.model import load_dialogue_model
from tonfall_dialogue.acts.probabilities import act_probabilities

Prediction = tuple[str, str, float]
"""The true act, the product's, and its probability."""


def parsed(record: Record) -> Turn:
    turn, attachments = Turn(language=record["language"], text=" ".join(record["words"])), Attachments()
    if "start" in record:
        rows = zip(record["words"], record["start"], record["end"], strict=True)
        ctm = "".join(f"t 1 {start:.3f} {end - start:.3f} {word}\n" for word, start, end in rows)
        turn, attachments = Turn(language=record["language"]), Attachments(lattice=ctm.encode())
    for name in STAGES[: STAGES.index("dialogue")]:
        turn = run_stage(name, turn, attachments)
        if turn.error:
            raise SystemExit(f"{record['id']}: {turn.error.message}")
    return turn


def true_units(record: Record) -> list[tuple[int, int]]:
    return list(pairwise([0, *(place for place, end in enumerate(record["boundary"], 1) if end)]))


def on_true_units(record: Record, turn: Turn) -> list[Prediction]:
    """The acts of the earlier turns are the stage's own, and not the true ones."""
    model = load_dialogue_model(turn.language)
    encoding = model.encode([word.normal for word in turn.words], timing_of(turn.words), history_of(turn))
    found = act_probabilities(model, encoding, turn.words, true_units(record))
    return [
        (act, model.acts[p.argmax()], float(p.max())) for act, p in zip(record["acts"], found, strict=True)
    ]


def on_own_units(record: Record, turn: Turn) -> list[Prediction]:
    """A true unit takes the act of the segment that covers most of it."""
    predictions = []
    for act, (first, end) in zip(record["acts"], true_units(record), strict=True):
        best = max(turn.segments, key=lambda segment: min(end, segment.span[1]) - max(first, segment.span[0]))
        predictions.append((act, best.act, best.act_probability or 0.0))
    return predictions


def unit_f1(records: Sequence[Record], turns: Sequence[Turn]) -> float:
    true = {(number, end) for number, record in enumerate(records) for _, end in true_units(record)[:-1]}
    found = {(number, segment.span[1]) for number, turn in enumerate(turns) for segment in turn.segments[:-1]}
    return 2 * len(true & found) / (len(true) + len(found))


def summary(predictions: Sequence[Prediction]) -> str:
    right = np.array([true == found for true, found, _ in predictions])
    sureness = np.array([probability for *_, probability in predictions])
    error = np.abs(np.bincount((sureness * 10).astype(int), right - sureness)).sum() / len(right)
    return (
        f"accuracy {right.mean():.3f}, mean probability {sureness.mean():.3f}, calibration error {error:.3f}"
    )


def confusions(predictions: Sequence[Prediction], size: int = 10) -> str:
    counts = Counter((true, found) for true, found, _ in predictions)
    acts = [act for act, _ in Counter(true for true, *_ in predictions).most_common(size)]
    table = Counter[tuple[str, ...]]()
    for pair, count in counts.items():
        table[tuple(act if act in acts else "other" for act in pair)] += count
    names = [*acts, "other"]
    rows = [["true act", *map(str, range(1, size + 1)), "other"], ["---"] * (size + 2)]
    for number, true in enumerate(names, 1):
        rows.append(
            [f"{number} {true}" if true in acts else true, *(str(table[true, found]) for found in names)]
        )
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("--limit", type=int, help="only the first N turns")
    options = parser.parse_args()
    records = [json.loads(line) for line in options.file.read_bytes().splitlines()[: options.limit]]
    if "acts" not in records[0]:
        records = [
            record | {"acts": [ACTS[record["id"]]], "boundary": [0] * (len(record["words"]) - 1) + [1]}
            for record in records
            if record["id"] in ACTS
        ]
    turns = [parsed(record) for record in records]
    stage.warm_up()
    gc.freeze()  # or a collection of all these turns would be charged to one of them
    results, costs = [], []
    memories: dict[str, Memory | None] = {}
    for record, turn in zip(records, turns, strict=True):
        dialogue = record.get("dialogue", record["id"])
        turn.memory, turn.speaker = memories.get(dialogue), record.get("speaker")
        began = time.process_time()
        results.append(stage.process(turn, Attachments()))
        costs.append(1000 * (time.process_time() - began))
        memories[dialogue] = results[-1].memory
    high = np.percentile(costs, 99)
    print(f"CPU ms a turn: mean {np.mean(costs):.1f}, 99th percentile {high:.1f}, most {max(costs):.1f}")

    if any(len(record["acts"]) > 1 for record in records):
        print(f"unit F1 {unit_f1(records, results):.3f}")
    if "start" not in records[0]:  # AMI has acts of its own
        predictions = [
            prediction for pair in zip(records, results, strict=True) for prediction in on_own_units(*pair)
        ]
        print(f"own units: {summary(predictions)}")
        predictions = [
            prediction for pair in zip(records, turns, strict=True) for prediction in on_true_units(*pair)
        ]
        print(f"{len(predictions)} true units: {summary(predictions)}\n\n{confusions(predictions)}")


if __name__ == "__main__":
    main()
