"""How near aligned word starts are to a corpus's, how fast, and how often another turn's text is refused.

    python benchmarks/ingest_alignment.py CORPUS/dev.jsonl ... [--minutes 3] [--joined]

A line has `language`, `audio` (a path from the file's folder), `words` and their `start`.
"""

import argparse
import json
import random
import resource
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from tonfall import Turn, analyse
from tonfall.stage import RATE, Samples, read_audio, write_wav
from tonfall_ingest import stage


@dataclass
class Clip:
    language: Literal["de", "en"]
    words: list[str]
    starts: list[float]
    samples: Samples


def sample(path: Path, minutes: float) -> list[Clip]:
    rows = [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines()]
    random.Random(0).shuffle(rows)
    clips, length = [], 0
    for row in rows:
        if length < minutes * 60 * RATE and row.get("start") and None not in row["start"]:
            samples = read_audio((path.parent / row["audio"]).read_bytes(), row["audio"])
            clips.append(Clip(row["language"], row["words"], row["start"], samples))
            length += len(samples)
    return clips


def join(clips: list[Clip]) -> Clip:
    offsets = np.cumsum([0, *(len(clip.samples) / RATE for clip in clips)])
    return Clip(
        clips[0].language,
        [word for clip in clips for word in clip.words],
        [start + offset for clip, offset in zip(clips, offsets, strict=False) for start in clip.starts],
        np.concatenate([clip.samples for clip in clips]),
    )


def ingest(clip: Clip, words: list[str]) -> Turn:
    sound = write_wav(clip.samples)
    return analyse(audio=sound, text=" ".join(words), language=clip.language, stop_after="ingest")


def refused(turn: Turn) -> bool:
    return any(warning.code == "alignment_failed" for warning in turn.warnings)


def measure(clips: list[Clip]) -> str:
    """The words of a refused turn count as misses."""
    began = time.process_time()
    turns = [ingest(clip, clip.words) for clip in clips]
    spent, seconds = time.process_time() - began, sum(len(clip.samples) for clip in clips) / RATE
    errors = [
        np.inf if word.start is None else round(abs(word.start - start), 3)
        for clip, turn in zip(clips, turns, strict=True)
        for word, start in zip(turn.words, clip.starts, strict=True)
    ]
    return (
        f"{seconds / 60:.1f} min, {len(errors)} words, {np.mean(np.less_equal(errors, 0.05)):.1%} in 50 ms, "
        f"{spent / seconds:.3f} x real time, {sum(map(refused, turns))} of {len(turns)} refused"
    )


def measure_wrong(clips: list[Clip]) -> str:
    """Each clip gets the other text that is nearest to its own in length."""
    count = 0
    for clip in clips:
        others = [other.words for other in clips if other.words != clip.words]
        gaps = [abs(len("".join(words)) - len("".join(clip.words))) for words in others]
        count += refused(ingest(clip, others[int(np.argmin(gaps))]))
    return f"{count} refused with a wrong text"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--minutes", type=float, default=3, help="of sound from each file")
    parser.add_argument("--joined", action="store_true", help="align each sample as one recording")
    options = parser.parse_args()
    stage.warm_up()
    for path in options.files:
        clips = sample(path, options.minutes)
        if options.joined:
            result = measure([join(clips)])
            result += f", peak {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB"
        else:
            result = f"{measure(clips)}, {measure_wrong(clips)}"
        print(f"{path.parent.name}: {result}")


if __name__ == "__main__":
    main()
