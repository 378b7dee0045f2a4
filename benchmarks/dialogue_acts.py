"""Units, acts and act classes on a corpus file: accuracy, calibration, confusions and speed.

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
from tonfall.turn import Memory, Segment, Turn
from tonfall.turn._document import STAGES
from tonfall_dialogue import stage
from tonfall_dialogue.acts.classes import CLASSES, class_of
from tonfall_dialogue.acts.features import timing_of
from tonfall_dialogue.acts.history import history_of
from tonfall_dialogue.acts.model import load_dialogue_model
from tonfall_dialogue.acts.probabilities import act_probabilities
from tonfall_dialogue.lang import language_file

Guess = tuple[str, float]
"""The product's act or class, and its probability."""
Prediction = tuple[str, str, float]
"""The true label, and the guess."""


def parsed(record: Record, model: str | None = None) -> Turn:
    turn, attachments = Turn(language=record["language"], text=" ".join(record["words"])), Attachments()
    if "start" in record:
        rows = zip(record["words"], record["start"], record["end"], strict=True)
        ctm = "".join(f"t 1 {start:.3f} {end - start:.3f} {word}\n" for word, start, end in rows)
        turn, attachments = Turn(language=record["language"]), Attachments(lattice=ctm.encode())
    turn.options.model = model
    for name in STAGES[: STAGES.index("dialogue")]:
        turn = run_stage(name, turn, attachments)
        if turn.error:
            raise SystemExit(f"{record['id']}: {turn.error.message}")
    return turn


def true_units(record: Record) -> list[tuple[int, int]]:
    return list(pairwise([0, *(place for place, end in enumerate(record["boundary"], 1) if end)]))


def on_true_units(record: Record, turn: Turn) -> tuple[list[Guess], list[Guess]]:
    """Acts and classes. The acts of the earlier turns are the stage's own, and not the true ones."""
    model = load_dialogue_model(turn.language)
    encoding = model.encode([word.normal for word in turn.words], timing_of(turn.words), history_of(turn))
    found = act_probabilities(model, encoding, turn.words, true_units(record))
    return (
        [(model.acts[p.argmax()], float(p.max())) for p in found.acts],
        [(CLASSES[p.argmax()], float(p.max())) for p in found.classes],
    )


def covering(record: Record, turn: Turn) -> list[Segment]:
    """For each true unit, the segment that covers most of it."""
    return [
        max(turn.segments, key=lambda segment: min(end, segment.span[1]) - max(first, segment.span[0]))
        for first, end in true_units(record)
    ]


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
        table[tuple(act if act in acts else "the rest" for act in pair)] += count
    rest = ["the rest"] if any("the rest" in pair for pair in table) else []
    names = [*acts, *rest]
    rows = [["true", *map(str, range(1, len(acts) + 1)), *rest], ["---"] * (len(names) + 1)]
    for number, true in enumerate(names, 1):
        rows.append(
            [f"{number} {true}" if true in acts else true, *(str(table[true, found]) for found in names)]
        )
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("--limit", type=int, help="only the first N turns")
    parser.add_argument("--model", help="the request's `model`")
    options = parser.parse_args()
    records = [json.loads(line) for line in options.file.read_bytes().splitlines()[: options.limit]]
    if "acts" not in records[0]:
        records = [
            record | {"acts": [ACTS[record["id"]]], "boundary": [0] * (len(record["words"]) - 1) + [1]}
            for record in records
            if record["id"] in ACTS
        ]
    turns = [parsed(record, options.model) for record in records]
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
    report_labels(records, turns, results)


def report_labels(records: Sequence[Record], turns: Sequence[Turn], results: Sequence[Turn]) -> None:
    true_acts = [act for record in records for act in record["acts"]]
    segments = [segment for pair in zip(records, results, strict=True) for segment in covering(*pair)]
    guesses = [on_true_units(*pair) for pair in zip(records, turns, strict=True)]
    if "start" in records[0]:  # AMI has acts of its own
        true_classes = [class_of(act, language_file("en", "training/ami-classes.txt")) for act in true_acts]
    else:
        true_classes = [class_of(act) for act in true_acts]
        own = [(act, s.act, s.act_probability or 0.0) for act, s in zip(true_acts, segments, strict=True)]
        print(f"acts, own units: {summary(own)}")
        report("acts", true_acts, [guess for acts, _ in guesses for guess in acts])
    right = [name == segment.act_class for name, segment in zip(true_classes, segments, strict=True)]
    print(f"classes, own units: accuracy {np.mean(right):.3f}")
    report("classes", true_classes, [guess for _, classes in guesses for guess in classes])


def report(name: str, true: Sequence[str], guesses: Sequence[Guess]) -> None:
    predictions = [(label, *guess) for label, guess in zip(true, guesses, strict=True)]
    print(f"{name}, {len(predictions)} true units: {summary(predictions)}\n\n{confusions(predictions)}\n")


if __name__ == "__main__":
    main()
