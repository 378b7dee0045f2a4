"""Streams with words: their scores beside the whole Turn's, and where and when segments are sent.

python benchmarks/live_words.py CORPUS/dev.jsonl [--limit N] [--recogniser pocketsphinx]

Three turns of a speaker make one stream. Each word is sent when it has ended, unless a recogniser finds them.
"""

import argparse
import asyncio
import difflib
import itertools
import json
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from tonfall._live.events import Event, SegmentEvent, TurnEvent, WordEvent
from tonfall._live.messages import End, Start
from tonfall._live.session import Session
from tonfall._live.sources import played
from tonfall._pipeline.stream import LocalChain
from tonfall.stage import RATE, Samples, Settings, read_audio
from tonfall.turn import Word

Labelled = tuple[Word, bool, str | None]
"""With whether a boundary follows, and its mood."""


def joined(rows: list[dict[str, Any]], folder: Path) -> tuple[Samples, list[Labelled]]:
    """With half a second of faint noise after each turn."""
    samples, words = np.zeros(0, np.float32), []
    for row in rows:
        at = len(samples) / RATE
        for word, start, end, boundary, mood in zip(
            *(row[key] for key in ("words", "start", "end", "boundary", "mood")), strict=True
        ):
            timed = Word(word=word, normal=word, edge=0, start=round(at + start, 3), end=round(at + end, 3))
            words.append((timed, bool(boundary), mood))
        rest = np.random.default_rng(0).normal(0, 1e-4, RATE // 2).astype(np.float32)
        samples = np.concatenate([samples, read_audio((folder / row["audio"]).read_bytes(), "audio"), rest])
    return samples, words


async def stream(start: Start, samples: Samples, words: list[Word]) -> list[Event]:
    source, events = played(samples, words, paced=False), []

    async def keep(event: Event) -> None:
        events.append(event)

    await Session(start, LocalChain(start), keep, Settings()).run(lambda: anext(source, End()))
    return events


def f1(pairs: list[tuple[bool, bool]]) -> str:
    true, found = np.array(pairs).T
    hits = (true & found).sum()
    precision, recall = hits / found.sum(), hits / true.sum()
    return f"F1 {2 * hits / (true.sum() + found.sum()):.3f} (precision {precision:.2f}, recall {recall:.2f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("--limit", type=int)
    parser.add_argument("--recogniser", default="none")
    options = parser.parse_args()
    rows = [json.loads(line) for line in options.file.read_text(encoding="utf-8").splitlines()][
        : options.limit
    ]
    pairs, delays = defaultdict[str, list[tuple[bool, bool]]](list), defaultdict[str, list[float]](list)
    spent = seconds = errors = count = 0.0
    for _, own in itertools.groupby(rows, lambda row: row.get("speaker")):
        while part := list(itertools.islice(own, 3)):
            samples, labelled = joined(part, options.file.parent)
            start, began = (
                Start(language=part[0]["language"], recogniser=options.recogniser),
                time.process_time(),
            )
            given = [word for word, _, _ in labelled]
            events = asyncio.run(stream(start, samples, given if options.recogniser == "none" else []))
            [turn] = [event.turn for event in events if isinstance(event, TurnEvent)]
            spent += time.process_time() - began - sum(turn.timings.values())
            seconds += len(samples) / RATE
            words = [event for event in events if isinstance(event, WordEvent) and event.final]
            segments = [event for event in events if isinstance(event, SegmentEvent)]
            delays["a final word"] += [word.heard - (word.end or 0) for word in words]
            cuts = {after.offset for after in segments if after.offset}
            delays["a segment"] += [part.heard - (part.end or 0) for part in segments if part.span[1] in cuts]
            right, found = ([str(word.word).lower() for word in side] for side in (given, words))
            changes = difflib.SequenceMatcher(None, right, found, autojunk=False).get_opcodes()
            errors += sum(max(b - a, d - c) for kind, a, b, c, d in changes if kind != "equal")
            count += len(right)
            for place, (_, boundary, mood) in enumerate(
                labelled[:-1] if options.recogniser == "none" else ()
            ):
                pairs["boundaries, live"].append((boundary, (words[place].boundary or 0) >= 0.5))
                pairs["boundaries, in the Turn"].append((boundary, (turn.words[place].boundary or 0) >= 0.5))
                pairs["cuts, at any boundary"].append((boundary, place + 1 in cuts))
                pairs["cuts, at sentence ends"].append((mood in ("statement", "question"), place + 1 in cuts))
    print(f"{seconds / 60:.1f} min, {errors / count:.1%} word errors, {spent / seconds:.3f} x real time")
    for name, decisions in pairs.items():
        print(f"{name}: {f1(decisions)}")
    for name, values in delays.items():
        median, most = np.percentile(values, [50, 90])
        print(f"{name} comes {median:.2f} s of sound after its end; 90% within {most:.2f} s")


if __name__ == "__main__":
    main()
