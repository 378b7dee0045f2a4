"""The prosody stage's time and memory on one core.

    python benchmarks/prosody_speed.py CORPORA [--part PART ...] [--whisper DIR]

The peer is Whisper-small for faster-whisper, in int8. It needs the `whisper` extra, and `accurate` its own.
Times are processor times, warm, and from decoded sound. Each `hour` runs in a process of its own.
"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import argparse
import multiprocessing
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
from tonfall_ingest.recognition.whisper_models import model_folder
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


def hour(corpora: Path, model: str) -> None:
    folder = corpora / "en-librispeech"
    score_turn(*long_turn(folder, 1), model)
    turn, samples = long_turn(folder, 60)
    took = seconds(partial(score_turn, turn, samples, model), 1) / (len(samples) / RATE)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
    print(f"{model}, one path of an hour: {took:.4f} x real time, and {peak} MB at the peak")


def words(corpora: Path) -> None:
    """Warmed on other words, so that rare ones have to be looked up as in real use."""
    for name, timed in (("en-earnings", True), ("en-podcasts", False), ("de-bundestag", False)):
        rows, at = [], 0.0
        for record in read_development(corpora, name):
            times = (
                zip(record["start"], record["end"], strict=True)
                if timed
                else ((0, 0) for _ in record["words"])
            )
            rows += [
                (word, at + start, end - start)
                for word, (start, end) in zip(record["words"], times, strict=True)
            ]
            at = rows[-1][1] + rows[-1][2] + 0.5

        def ingested(
            part: list[tuple[str, float, float]], language: str = name[:2], *, timed: bool = timed
        ) -> Turn:
            if not timed:
                return analyse(text=" ".join(row[0] for row in part), language=language, stop_after="ingest")
            ctm = "".join(f"f 1 {start:.2f} {length:.2f} {word}\n" for word, start, length in part)
            return analyse(lattice=ctm.encode(), language=language, stop_after="ingest")

        for model, part in (("default", rows[200:10_200]), ("accurate", rows[200:3200])):
            score_turn(ingested(rows[:200]), None, model)
            took = seconds(partial(score_turn, ingested(part), None, model), 1)
            print(f"{model}, {name}{' with times' * timed}: {len(part) / took:.0f} words a second")


def lattices_with_sound(corpora: Path) -> tuple[list[Path], list[Samples]]:
    folder = corpora / "en-librispeech"
    lattices = sorted((folder / "lattices").iterdir())
    files = [folder / "audio" / f"{path.name.split('.')[0]}.ogg" for path in lattices]
    return lattices, [read_audio(file.read_bytes(), file.name) for file in files]


def graphs(corpora: Path) -> None:
    lattices, sounds = lattices_with_sound(corpora)

    def score_all(turns: list[Turn], model: str) -> None:
        for turn, samples in zip(turns, sounds, strict=True):
            score_turn(turn, samples, model)

    for density in (1, 13, 50, 200):
        turns = [
            analyse(lattice=path, language="en", stop_after="ingest", density=density) for path in lattices
        ]
        edges = sum(len(turn.graph.edges) for turn in turns if turn.graph)
        for model in ("default", "paper", "paper-exact"):
            took = seconds(partial(score_all, turns, model), 2)
            each = f"{1e6 * took / edges:.0f} µs for each of {edges} edges"
            print(
                f"density {density}, {model}: {took * RATE / sum(map(len, sounds)):.4f} x real time, {each}"
            )


def against_whisper(corpora: Path, folder: Path | None) -> None:
    from faster_whisper import WhisperModel

    whisper = WhisperModel(
        str(folder or model_folder("openai/whisper-small")), compute_type="int8", cpu_threads=1
    )
    lattices, sounds = lattices_with_sound(corpora)
    place = int(np.argsort([len(samples) for samples in sounds])[len(sounds) // 2])
    short = analyse(lattice=lattices[place], language="en", stop_after="ingest"), sounds[place]
    for turn, samples in (short, long_turn(corpora / "en-librispeech", 2)):
        began = time.process_time()
        list(whisper.transcribe(samples, language="en", beam_size=1)[0])
        theirs, length = time.process_time() - began, len(samples) / RATE
        for model in ("default", "accurate"):
            ratio = theirs / seconds(partial(score_turn, turn, samples, model), 2)
            print(f"{model}, {length:.0f} s of sound: {ratio:.1f} times as fast as Whisper-small")


def main() -> None:
    parts = ["words", "graphs", "pitch", "whisper", "hour"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--part", action="append", choices=parts)
    parser.add_argument(
        "--whisper", type=Path, metavar="DIR", help="the peer, if it is not to come from the hub"
    )
    arguments = parser.parse_args()
    corpora, parts = arguments.corpora, arguments.part or parts
    for model in ("default", "accurate") if "hour" in parts else ():
        (process := multiprocessing.get_context("spawn").Process(target=hour, args=(corpora, model))).start()
        process.join()
    if "words" in parts:
        words(corpora)
    if "graphs" in parts:
        graphs(corpora)
    if "pitch" in parts:
        compare_pitch(lattices_with_sound(corpora)[1])
    if "whisper" in parts:
        against_whisper(corpora, arguments.whisper)


if __name__ == "__main__":
    main()
