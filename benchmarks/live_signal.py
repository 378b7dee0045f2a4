"""The live detector's accuracy, delay, speed and memory.

    python benchmarks/live_signal.py CORPORA [accuracy] [telephone] [joined] [gaussian] [speed] [memory]

Every figure comes from the cues that `Detector` gives. An accent counts for the word that holds its time, or
else the nearest word. A final boundary counts for the nearest gap between words, and a turn's last word is
no boundary case. A turn is a question if its last boundary gives a question more than a statement.

`telephone` takes the sound through 300 to 3400 Hz and 8 kHz µ-law. `joined` plays each set as one stream.
`gaussian` trains the paper's classifiers, and measures them in the network's place.
"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import argparse
import io
import random
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import psutil
import soundfile
import soxr

from tonfall._formats.corpus import Record, read_development, read_training
from tonfall._numeric.arrays import Floats
from tonfall.stage import RATE, Samples, read_audio
from tonfall.turn import Cue
from tonfall_prosody.signal import Detector
from tonfall_prosody.signal.features import PAPER_FEATURES
from tonfall_prosody.signal.model import Output
from tonfall_prosody.signal.windows import Window

SETS = "de-emodb", "de-white-chamber", "en-uqm", "en-bestiary", "en-librispeech", "en-ami"
PARTS = "accuracy", "telephone", "joined", "gaussian", "speed", "memory"
CHUNK = RATE // 50
Heard = Iterator[tuple[Record, list[Cue]]]


def turns(corpora: Path, name: str) -> Iterator[tuple[Record, Samples]]:
    for record in read_development(corpora, name):
        yield record, read_audio((corpora / name / record["audio"]).read_bytes(), record["audio"])


def singly(
    corpora: Path,
    name: str,
    make: Callable[[], Detector] = Detector,
    channel: Callable[[Samples], Samples] = np.asarray,
) -> Heard:
    for record, samples in turns(corpora, name):
        detector = make()
        yield record, detector.feed(channel(samples)) + detector.finish()


def joined(corpora: Path, name: str) -> Heard:
    """With a second of silence after each turn."""
    detector, origin = Detector(), 0.0
    for record, samples in turns(corpora, name):
        moved = {key: [origin + at for at in record[key]] for key in ("start", "end")}
        yield record | moved, detector.feed(np.pad(samples, (0, RATE)))
        origin += len(samples) / RATE + 1


def telephone(samples: Samples) -> Samples:
    hertz, file = np.fft.rfftfreq(len(samples), 1 / RATE), io.BytesIO()
    band = np.fft.irfft(np.fft.rfft(samples) / (1 + (300 / (hertz + 1)) ** 8) / (1 + (hertz / 3400) ** 24))
    narrow = soxr.resample(band, RATE, 8000)
    soundfile.write(file, 0.7 * narrow / np.abs(narrow).max(), 8000, format="WAV", subtype="ULAW")
    return read_audio(file.getvalue(), "telephone")


def nearest(at: float, starts: Sequence[float], ends: Sequence[float]) -> int:
    return int(np.maximum(np.array(starts) - at, at - np.array(ends)).argmin())


def cases(record: Record, cues: list[Cue]) -> Iterator[tuple[str, bool, bool]]:
    """What is decided, the label, and the decision."""
    sure = [cue for cue in cues if cue.final and cue.score >= 0.5]
    accents, boundaries, foci = (
        [c for c in sure if c.type == kind] for kind in ("accent", "boundary", "focus")
    )
    words, gaps = (record["start"], record["end"]), (record["end"], [*record["start"][1:], np.inf])
    for name, labels, found in (
        ("accent", record.get("accent", []), {nearest(cue.time, *words) for cue in accents}),
        ("boundary", record.get("boundary", [])[:-1], {nearest(cue.time, *gaps) for cue in boundaries}),
    ):
        yield from ((name, bool(x), place in found) for place, x in enumerate(labels) if x is not None)
    ends = [end for end, x in zip(record["end"], record.get("boundary", []), strict=False) if x]
    for cue in boundaries if ends else []:
        marked = any(abs(cue.time - end) <= 0.25 for end in ends)
        yield "boundary cues within 0.25 s of a mark", True, marked
        if cue.score >= 0.9:
            yield "of those with a score of 0.9", True, marked
    if (label := record.get("mood", [None])[-1]) in ("question", "statement"):
        mood = boundaries[-1].mood if boundaries else None
        yield "question", label == "question", mood is not None and mood.question > mood.statement
    if (label := record.get("prominent")) in ("subject", "verb", "object"):
        place = nearest(foci[-1].time, *words) if foci else -1
        yield "focus", True, label == {-1: None, 0: "subject", 1: "verb"}.get(place, "object")
        yield "always the object", True, label == "object"
        yield "focus before the object", label != "object", 0 <= place <= 1


def accuracy(title: str, hear: Callable[[str], Heard]) -> None:
    print(f"\n{title}\n\n| set | decision | cases | accuracy | class mean | F1 |\n|---|---|--:|--:|--:|--:|")
    delays: dict[str, list[float]] = defaultdict(list)
    for name in SETS:
        pairs = defaultdict(list)
        for record, cues in hear(name):
            for decision, *pair in cases(record, cues):
                pairs[decision].append(pair)
            for cue in cues:
                kind: str = cue.type if cue.score >= 0.5 else "withdrawal"
                delay = cue.heard - (cue.end if cue.type == "focus" else cue.time)
                delays[kind if cue.final else "provisional boundary"].append(delay)
        for decision, found in pairs.items():
            true, said = np.array(found).T
            figures = [(true == said).mean()]
            if true.any() and not true.all():
                figures += [(said[true].mean() + 1 - said[~true].mean()) / 2]
                figures += [2 * (true & said).sum() / (true.sum() + said.sum())]
            print(f"| {name} | {decision} | {len(true)} |", *(f"{figure:.3f} |" for figure in figures))
    for kind, seconds in delays.items():
        print(f"{kind}: {len(seconds)} cues, delay {np.median(seconds):.3f} s, at most {max(seconds):.3f} s")


class Gaussians:
    """One Gaussian with full covariance for each class, and equal priors."""

    def __init__(self, rows: Floats, classes: Floats) -> None:
        groups = [rows[classes == number] for number in range(classes.max() + 1)]
        spreads = np.array([np.cov(group.T) + 0.01 * np.eye(rows.shape[1]) for group in groups])
        self._means = np.array([group.mean(axis=0) for group in groups])
        self._precisions, self._sizes = np.linalg.inv(spreads), np.linalg.slogdet(spreads)[1]

    def __call__(self, rows: Floats) -> Floats:
        offsets = rows[:, None] - self._means
        logs = -0.5 * (np.einsum("nci,cij,ncj->nc", offsets, self._precisions, offsets) + self._sizes)
        shares: Floats = np.exp(logs - logs.max(axis=1, keepdims=True)) + 1e-12
        shares /= shares.sum(axis=1, keepdims=True)
        return shares


class PaperClassifier:
    """Frames: no vowel, a plain or an accented one. Windows: no boundary, or one with each of the moods."""

    def __init__(self, frames: Gaussians, windows: Gaussians) -> None:
        self._frames, self._windows = frames, windows
        self._heard: list[Floats] = []

    def feed(self, features: Floats) -> None:
        self._heard += list(features[:, :PAPER_FEATURES])

    def classify(self, window: Window) -> Floats:
        accented = self._frames(np.array(self._heard[window.syllable.start : window.end])).argmax(axis=1) == 2
        row = np.append(window.features, self._heard[window.end - 1])
        none, statement, question, continuation = shares = self._windows(row[None])[0]
        output = np.ones(len(Output))
        output[Output.ACCENT] = np.convolve(accented, np.ones(6)).max() == 6
        output[Output.BOUNDARY] = 1 - none
        output[Output.CONTINUATION] = continuation / shares[1:].sum()
        output[Output.QUESTION] = question / (question + statement)
        return output


class PaperDetector(Detector):
    def __init__(self, frames: Gaussians, windows: Gaussians) -> None:
        super().__init__()
        self._classifier = PaperClassifier(frames, windows)


def train_gaussians(corpora: Path) -> Callable[[], Detector]:
    """Boundaries from one epoch of the network's turns; accents from de-emodb's listeners."""
    from tonfall_prosody.training.data.recordings import load_recording
    from tonfall_prosody.training.signal.recordings import measure_live
    from tonfall_prosody.training.signal.samples import as_recorded, corpus_shares, draw_samples, make_sample

    rng = np.random.default_rng(0)
    recordings = {
        name: [load_recording(r, corpora / name, rng, measure_live) for r in read_training(corpora, name)]
        for name in corpus_shares()
    }
    frames, kinds = [], []
    for recording in recordings["de-emodb"]:
        one = make_sample(as_recorded(recording), dense_accents=False)
        kind = np.zeros(len(one.frames), int)
        for word, accent in enumerate(one.accents):
            # The labels are the words', so a word's loudest nucleus takes its accent.
            for rank, at in enumerate(
                sorted(one.nuclei[one.words == word], key=lambda at: -one.frames[at, 9])
            ):
                kind[max(0, at - 4) : at + 5] = 1 + (accent == 1 and rank == 0)
        frames.append(one.frames[:, :PAPER_FEATURES])
        kinds.append(kind)
    rows, classes = [], []
    for one in draw_samples(recordings, random.Random(0)):
        boundary, continuation, question = one.targets[:, : Output.ACCENT].T
        kind = np.select([boundary == 0, question == 0, question == 1, continuation == 1], range(4), -1)
        rows.append(np.hstack([one.windows, one.frames[one.ends - 1, :PAPER_FEATURES]]))
        classes.append(kind)
    return partial(
        PaperDetector,
        Gaussians(np.vstack(frames), np.concatenate(kinds)),
        Gaussians(np.vstack(rows), np.concatenate(classes)),
    )


def speed(sound: Samples, streams: int = 25, seconds: int = 30) -> None:
    detectors, began = [Detector() for _ in range(streams)], time.process_time()
    for first in range(0, seconds * RATE, CHUNK):
        for number, detector in enumerate(detectors):
            detector.feed(sound[first + number * seconds * RATE :][:CHUNK])
    share = (time.process_time() - began) / seconds
    print(
        f"\n{streams} streams in 20 ms chunks: {share:.1%} of a core, {share / streams:.4f} x real time each"
    )


def memory(sound: Samples) -> None:
    detector, sizes = Detector(), []
    for first in range(0, 3600 * RATE, CHUNK):
        detector.feed(sound[first % len(sound) :][:CHUNK])
        if (first + CHUNK) % (600 * RATE) == 0:
            sizes.append(f"{psutil.Process().memory_info().rss / 1e6:.1f}")
    print(f"\nThe process after each ten minutes of one stream, in MB: {', '.join(sizes)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("parts", nargs="*", choices=[[], *PARTS], metavar="PART")
    options = parser.parse_args()
    corpora, parts = options.corpora, options.parts or PARTS
    if "accuracy" in parts:
        accuracy("The network", partial(singly, corpora))
    if "telephone" in parts:
        accuracy("Through a telephone", partial(singly, corpora, channel=telephone))
    if "joined" in parts:
        accuracy("Each set as one stream", partial(joined, corpora))
    if "gaussian" in parts:
        accuracy("The paper's Gaussians", partial(singly, corpora, make=train_gaussians(corpora)))
    for name, part in (("speed", speed), ("memory", memory)):
        if name in parts:
            part(np.concatenate([samples for _, samples in turns(corpora, "en-uqm")]))


if __name__ == "__main__":
    main()
