"""The budget of a long transcript with times, through the dialogue stage: processor time and peak memory.

python benchmarks/long_transcript.py CORPUS/dev.jsonl [--hours 1 10] [--shapes turn speakers] [--bare]

The corpus's turns follow one another, and are repeated if they are too few. Where it has no times, a word
takes 0.35 s. Each run is the whole command `tonfall analyse`, with its start and its output, on one thread.
The exit status is 1 if a run is over the budget.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path
from typing import Any

Record = dict[str, Any]

SECONDS, MEGABYTES, GROWTH = 15, 400, 1.1  # for an hour; and for each further hour, against the first
_WORD, _LONGEST_WORD, _PAUSE = 0.35, 0.6, 0.3  # seconds
_MARKS = {"statement": ".", "question": "?", "continuation": ","}


def written(record: Record) -> list[str]:
    """The words with the transcriber's marks, and a capital after each sentence."""
    words, opening = [], True
    moods = record.get("mood") or [None] * len(record["words"])
    for word, mood in zip(record.get("written") or record["words"], moods, strict=True):
        words.append((word[0].upper() + word[1:] if opening else word) + _MARKS.get(mood, ""))
        opening = mood in ("statement", "question")
    return words


def ctm_lines(records: list[Record], hours: float, *, speakers: bool, bare: bool) -> Iterator[str]:
    """Each hour has the same words, so that the time can be compared. Long pauses are cut."""
    for hour in range(max(1, round(hours))):
        time = 3600.0 * hour
        end = time + 3600 * min(hours, 1)
        for number, record in enumerate(cycle(records)):
            words = record["words"] if bare else written(record)
            starts = record.get("start") or [_WORD * place for place in range(len(words))]
            ends = record.get("end") or [start + _WORD for start in starts]
            speaker = record.get("speaker", "ABC"[number % 3]) if speakers else "A"
            if time + (_LONGEST_WORD + _PAUSE) * len(words) > end:
                break
            for word, start, stop, following in zip(words, starts, ends, [*starts[1:], 1e9], strict=True):
                length = min(stop - start, _LONGEST_WORD)
                yield f"call {speaker} {time:.2f} {length:.2f} {word}\n"
                time += length + min(max(following - stop, 0), _PAUSE)


def run(file: Path, language: str, stage: str, format_name: str) -> tuple[float, int]:
    """Seconds of processor time, and the peak in MB."""
    command = [sys.executable, "-m", "tonfall", "analyse", "--lattice", str(file), "--language", language]
    command += ["--stop-after", stage, "--now", "2026-12-21", "--format", format_name]
    with file.with_suffix(f".{format_name}").open("wb") as output:
        child = subprocess.Popen(command, stdout=output, env=os.environ | {"OMP_NUM_THREADS": "1"})
        _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, f"{file.name} failed"
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1024


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("--hours", type=float, nargs="+", default=[1, 10])
    parser.add_argument("--shapes", choices=["turn", "speakers"], nargs="+", default=["turn", "speakers"])
    parser.add_argument("--bare", action="store_true", help="the words without marks and capitals")
    parser.add_argument("--stop-after", default="dialogue")
    parser.add_argument("--format", default="json")
    parser.add_argument("--keep", type=Path, help="a folder for the inputs and the results")
    options = parser.parse_args()
    records = [
        record for line in options.file.read_text().splitlines() if (record := json.loads(line))["words"]
    ]
    print("| shape | hours | words | seconds | against one hour | MB |\n|---|---|---|---|---|---|")
    over = False
    with tempfile.TemporaryDirectory() as folder:
        for shape in options.shapes:
            one_hour = None
            for hours in sorted(options.hours):
                file = (options.keep or Path(folder)) / f"{options.file.parent.name}-{shape}-{hours:g}.ctm"
                lines = list(ctm_lines(records, hours, speakers=shape == "speakers", bare=options.bare))
                file.write_text("".join(lines))
                seconds, peak = run(file, records[0]["language"], options.stop_after, options.format)
                if hours == 1:
                    one_hour, over = seconds, over or seconds >= SECONDS or peak >= MEGABYTES
                elif one_hour:
                    over = over or seconds > GROWTH * hours * one_hour
                growth = f"{seconds / one_hour:.1f}" if one_hour else ""
                print(
                    f"| {shape} | {hours:g} | {len(lines)} | {seconds:.1f} | {growth} | {peak} |", flush=True
                )
    return int(over)


if __name__ == "__main__":
    sys.exit(main())
