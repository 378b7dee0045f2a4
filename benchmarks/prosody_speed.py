"""The prosody stage's time and memory on one core.

    python benchmarks/prosody_speed.py CORPORA [--whisper DIR]

DIR is Whisper-small for faster-whisper, made by
`ct2-transformers-converter --model openai/whisper-small --quantization int8 --output_dir DIR`.
Times are processor times, warm, and from decoded sound.
"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import argparse
import resource
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import parselmouth

from tonfall import Turn, analyse
from tonfall._formats.corpus import read_development
from tonfall.stage import RATE, Samples, read_audio
from tonfall_prosody.features.track import measure
from tonfall_prosody.stage import score_turn


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def praat(samples: Samples) -> parselmouth.Pitch:
    return parselmouth.Sound(samples.astype(float), RATE).to_pitch_ac(0.01, 65, pitch_ceiling=650)


def compare_pitch(sounds: list[Samples]) -> None:
    both = gross = differing = frames = 0
    for samples in sounds:
        reference = praat(samples)
        theirs, ours = reference.selected_array["frequency"], measure(samples).pitch
        ours = 2 ** (ours[np.round(100 * reference.xs()).astype(int)] / 12)
        voiced = (theirs > 0) & ~np.isnan(ours)
        both, gross = both + voiced.sum(), gross + (np.abs(ours[voiced] / theirs[voiced] - 1) > 0.2).sum()
        differing, frames = differing + ((theirs > 0) == np.isnan(ours)).sum(), frames + len(theirs)
    ratio = seconds(lambda: [praat(s) for s in sounds]) / seconds(lambda: [measure(s) for s in sounds])
    print(
        f"pitch: {ratio:.1f} times as fast as Praat; over 20% from it in {gross / both:.1%} of voiced frames;"
    )
    print(f"  voicing differs in {differing / frames:.1%} of frames")


def long_turn(folder: Path, minutes: int) -> tuple[Turn, Samples]:
    """The corpus's turns end to end, over and over."""
    records, rows, sounds, at = read_development(folder.parent, folder.name), [], list[Samples](), 0.0
    decoded = [read_audio((folder / record["audio"]).read_bytes(), "sound") for record in records]
    while at < 60 * minutes:
        record, samples = records[len(sounds) % len(records)], decoded[len(sounds) % len(records)]
        timed = zip(record["words"], record["start"], record["end"], strict=True)
        rows += [f"f 1 {at + start:.2f} {end - start:.2f} {word}\n" for word, start, end in timed]
        sounds.append(samples)
        at += len(samples) / RATE
    return analyse(lattice="".join(rows).encode(), language="en", stop_after="ingest"), np.concatenate(sounds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--whisper", type=Path, metavar="DIR")
    arguments = parser.parse_args()
    folder = arguments.corpora / "en-librispeech"
    for minutes in (1, 10, 60):
        turn, samples = long_turn(folder, minutes)
        took = seconds(partial(score_turn, turn, samples, "default"), 2) / (len(samples) / RATE)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
        print(f"one path of {minutes} min: {took:.4f} x real time; this process's peak so far {peak} MB")
    lattices = sorted((folder / "lattices").iterdir())
    sounds = [
        read_audio((folder / "audio" / f"{p.name.split('.')[0]}.ogg").read_bytes(), p.name) for p in lattices
    ]
    length = sum(map(len, sounds)) / RATE
    compare_pitch(sounds)

    def score_all(turns: list[Turn], model: str) -> None:
        for turn, samples in zip(turns, sounds, strict=True):
            score_turn(turn, samples, model)

    for density in (1, 50, 200, 13):
        turns = [
            analyse(lattice=path, language="en", stop_after="ingest", density=density) for path in lattices
        ]
        edges = sum(len(turn.graph.edges) for turn in turns if turn.graph)
        for model in ("paper", "paper-exact", "default"):
            took = seconds(partial(score_all, turns, model), 2)
            each = f"{1e6 * took / edges:.0f} µs for each of {edges} edges"
            print(f"density {density}, {model}: {took / length:.4f} x real time, {each}")
    if arguments.whisper:
        from faster_whisper import WhisperModel

        whisper = WhisperModel(str(arguments.whisper), compute_type="int8", cpu_threads=1)
        place = int(np.argsort([len(samples) for samples in sounds])[len(sounds) // 2])
        theirs = seconds(lambda: list(whisper.transcribe(sounds[place], language="en", beam_size=1)[0]))
        ours = seconds(partial(score_turn, turns[place], sounds[place], "default"))
        length = len(sounds[place]) / RATE
        print(f"one turn of {length:.1f} s: {theirs / ours:.0f} times as fast as Whisper-small")


if __name__ == "__main__":
    main()
