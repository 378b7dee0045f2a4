"""What normalising by speaker does to the prosodic scores.

Each corpus's turns are joined into one recording, with the speakers taking turns. It is split as
`analyse_dialogue` splits it, and scored twice: each turn alone, and with its speaker's `voice`.

    python benchmarks/prosody_by_speaker.py CORPORA/{de-emodb,en-librispeech,en-bestiary,en-ami}/dev.jsonl
"""

import argparse
import itertools
import json
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

import tonfall_ingest.stage as ingest
import tonfall_prosody.stage as prosody
from tonfall.stage import RATE, Attachments, Job, read_audio, write_wav
from tonfall.turn import Options, Turn
from tonfall_prosody.evaluation.cases import rates

Row = dict[str, Any]
GAP = np.zeros(RATE // 4, np.float32)


def taking_turns(path: Path, most: int) -> list[Row]:
    by_speaker = defaultdict(list)
    for row in map(json.loads, path.read_text(encoding="utf-8").splitlines()):
        by_speaker[row["speaker"]].append(row)
    return [row for rows in itertools.zip_longest(*by_speaker.values()) for row in rows if row][:most]


def split_recording(rows: list[Row], folder: Path) -> list[Job]:
    clips, turns, start = [], [], 0.0
    for row in rows:
        times = [round(start + time, 3) for time in (row["start"][0], *row["end"])]
        edges = [
            {"id": at, "from": at, "to": at + 1, "word": word, "start": round(start + row["start"][at], 3)}
            for at, word in enumerate(row["words"])
        ]
        nodes = [{"id": at, "time": time} for at, time in enumerate(times)]
        turns.append({"speaker": row["speaker"], "graph": {"nodes": nodes, "edges": edges}})
        clips += [read_audio((folder / row["audio"]).read_bytes(), row["audio"]), GAP]
        start += (len(clips[-2]) + len(GAP)) / RATE
    files = Attachments(audio=write_wav(np.concatenate(clips)), lattice=json.dumps(turns).encode())
    jobs = ingest.split(Turn(options=Options(language=rows[0]["language"], marks="redo")), files)
    return [(ingest.process(turn, clip), clip) for turn, clip in jobs]


def alone(turn: Turn) -> Turn:
    assert turn.sound is not None
    return turn.model_copy(update={"sound": turn.sound.model_copy(update={"voice": None})})


def figures(rows: list[Row], turns: list[Turn]) -> str:
    """F1 and log loss of inner boundaries, of accents, and of questions at the turn's end."""
    cases: dict[str, list[tuple[Any, Any]]] = defaultdict(list)
    for row, turn in zip(rows, turns, strict=True):
        cases["boundary"] += zip((w.boundary for w in turn.words[:-1]), row.get("boundary", ()), strict=False)
        cases["accent"] += zip((word.accent for word in turn.words), row.get("accent", ()), strict=False)
        if (mood := turn.words[-1].mood) and (label := row.get("mood", [None])[-1]):
            cases["question"].append((mood.question, label == "question"))
    cells = []
    for name, pairs in cases.items():
        scores, labels = np.array([pair for pair in pairs if pair[1] is not None], float).reshape(-1, 2).T
        if 10 <= labels.sum() < len(labels):
            loss = -np.log(np.where(labels, scores, 1 - scores)).mean()
            cells.append(f"{name} F1 {rates(scores - 0.5, labels)[2]:.1f}, loss {loss:.4f}")
    return "; ".join(cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpora", nargs="+", type=Path)
    parser.add_argument("--turns", type=int, default=250, help="of each corpus, at most")
    options = parser.parse_args()
    for path in options.corpora:
        rows = taking_turns(path, options.turns)
        jobs = split_recording(rows, path.parent)
        print(f"{path.parent.name}: {len(rows)} turns of {len({row['speaker'] for row in rows})} speakers")
        print(
            "  each turn alone:", figures(rows, [prosody.process(alone(turn), clip) for turn, clip in jobs])
        )
        print("  by speaker:     ", figures(rows, [prosody.process(turn, clip) for turn, clip in jobs]))


if __name__ == "__main__":
    main()
