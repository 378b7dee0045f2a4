"""The scored turns that the syntax benchmarks run on, each with its corpus record."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from tonfall._formats.corpus import Record
from tonfall._pipeline.stages import load_stage
from tonfall.stage import Attachments
from tonfall.turn import Turn


@dataclass(frozen=True)
class Case:
    turn: Turn
    """As the prosody stage hands it on."""
    record: Record


def read_dev(corpus: Path) -> list[Record]:
    return [json.loads(line) for line in (corpus / "dev.jsonl").read_text("utf-8").splitlines()]


def unit_ends(record: Record) -> list[int]:
    """How many words stand before each labelled end inside the turn. A comma ends no unit."""
    moods = record.get("mood") or [None] * len(record["words"])
    labels = zip(record["boundary"][:-1], moods, strict=False)
    return [place for place, (end, mood) in enumerate(labels, 1) if end and mood != "continuation"]


def scored(turn: Turn, attachments: Attachments) -> Turn:
    return load_stage("prosody").process(load_stage("ingest").process(turn, attachments), attachments)


def from_words(corpus: Path) -> Iterator[Case]:
    """One path, with scores from the words alone."""
    for record in filter(unit_ends, read_dev(corpus)):
        turn = Turn(language=record["language"], text=" ".join(record["words"]))
        yield Case(scored(turn, Attachments()), record)


def from_sound(corpus: Path) -> Iterator[Case]:
    """One path, with real sound."""
    for record in filter(unit_ends, read_dev(corpus)):
        rows = zip(record["words"], record["start"], record["end"], strict=True)
        ctm = "".join(f"turn 1 {start:.3f} {end - start:.3f} {word}\n" for word, start, end in rows)
        files = Attachments(audio=(corpus / record["audio"]).read_bytes(), lattice=ctm.encode())
        yield Case(scored(Turn(language=record["language"]), files), record)


def from_lattices(corpus: Path) -> Iterator[Case]:
    """A recogniser's own lattices, with real sound."""
    for record in read_dev(corpus):
        if (lattice := corpus / "lattices" / f"{record['id']}.slf.gz").exists():
            files = Attachments(audio=(corpus / record["audio"]).read_bytes(), lattice=lattice.read_bytes())
            yield Case(scored(Turn(language=record["language"]), files), record)
