"""How many prosodic decisions stay the same when the same speech is saved in another format.

python benchmarks/ingest_sound_formats.py CORPUS/dev.jsonl ... [--minutes 3]

The words are aligned once, on the original, and every format gets those times.
"""

import argparse
import runpy
from pathlib import Path

import numpy as np
from ingest_alignment import ingest, sample
from numpy.typing import NDArray

from tonfall import analyse
from tonfall.stage import write_wav

_SOUNDS = runpy.run_path(str(Path(__file__).parent.parent / "tests" / "sounds.py"))


def scores(audio: bytes, lattice: bytes) -> NDArray[np.float64]:
    """A row for each word: boundary, accent, and that a question ends there."""
    words = analyse(audio, lattice=lattice, stop_after="prosody").words
    rows = [(word.boundary, word.accent, word.mood.question if word.mood else 0) for word in words]
    table = np.array(rows, float)
    table[:, 2] *= table[:, 0]
    return table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--minutes", type=float, default=3)
    options = parser.parse_args()
    clips = [clip for file in options.files for clip in sample(file, options.minutes)]
    cases = [(clip.samples, ingest(clip, clip.words).model_dump_json().encode()) for clip in clips]
    original = np.concatenate([scores(write_wav(samples), lattice) for samples, lattice in cases])
    print(f"{len(original)} words. Same boundary, accent and question; the scores' mean and largest shift")
    for name in _SOUNDS["FORMATS"]:
        saved = np.concatenate([scores(_SOUNDS["saved"](sound, name), lattice) for sound, lattice in cases])
        same, shift = ((saved >= 0.5) == (original >= 0.5)).mean(axis=0), np.abs(saved - original)
        print(f"{name:<8}", *(f"{share:7.1%}" for share in same), f"{shift.mean():7.3f} {shift.max():5.2f}")


if __name__ == "__main__":
    main()
