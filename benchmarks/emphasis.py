"""The words that the summary and the exports for reading mark: their share, and how many are accented.

python benchmarks/emphasis.py CORPUS/dev.jsonl ... [--model NAME] [--turns 400] [--show 5]

Each turn goes through ingest and prosody with its sound and word times.
"""

import argparse
import json
from pathlib import Path

from tonfall import analyse
from tonfall._formats.views.decisions import is_accented
from tonfall._formats.views.emphasis import emphasised


def measure(file: Path, options: argparse.Namespace) -> str:
    lines = file.read_text().splitlines()
    words, accented, labels = 0, 0, []
    for number, record in enumerate(map(json.loads, lines[:: -(-len(lines) // options.turns)])):
        timed = zip(record["words"], record["start"], record["end"], strict=True)
        turn = analyse(
            file.parent / record["audio"],
            lattice="".join(f"f A {start} {end - start:.3f} {word}\n" for word, start, end in timed).encode(),
            language=record["language"],
            model=options.model,
            stop_after="prosody",
        )
        if len(turn.words) != len(record["words"]):  # the labels would not fit
            continue
        marked = emphasised(turn)
        words, accented = words + len(turn.words), accented + sum(map(is_accented, turn.words))
        labels += [record["accent"][place] if "accent" in record else None for place in marked]
        if number < options.show:
            print(*(word.upper() if place in marked else word for place, word in enumerate(record["words"])))
    known = [label for label in labels if label is not None]
    precision = f"{sum(known) / len(known):.1%} of {len(known)}" if known else ""
    shares = f"{accented / words:.1%} | {len(labels) / words:.1%}"
    return f"| {file.parent.name} {file.stem} | {words} | {shares} | {precision} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--model")
    parser.add_argument("--turns", type=int, default=400, help="at most so many of each file, evenly spread")
    parser.add_argument("--show", type=int, default=0, help="print so many turns, with emphasis in capitals")
    options = parser.parse_args()
    print(
        "| corpus | words | accented | emphasised | of those, labelled as accented |\n|---|---|---|---|---|"
    )
    for file in options.files:
        print(measure(file, options), flush=True)


if __name__ == "__main__":
    main()
