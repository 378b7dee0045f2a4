"""Word errors, word starts and speed from sound alone, beside the bare recogniser in the same run.

python benchmarks/ingest_recognition.py CORPUS/dev.jsonl --recogniser pocketsphinx|whisper [--minutes 3]
"""

import argparse
import difflib
import re
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from ingest_alignment import Clip, join, sample

from tonfall import analyse
from tonfall.stage import RATE, Settings, write_wav
from tonfall.turn import Recogniser
from tonfall_ingest.recognition import sphinx, whisper

Heard = list[tuple[str, float]]


def by_tonfall(clip: Clip, recogniser: Recogniser) -> Heard:
    sound = write_wav(clip.samples)
    turn = analyse(sound, language=clip.language, recogniser=recogniser, stop_after="ingest")
    return [(word.word, word.start or 0.0) for word in turn.words]


def bare(clip: Clip, recogniser: Recogniser) -> Heard:
    if recogniser == "whisper":
        model = whisper.load_model(Settings.from_environment().recogniser_model)
        segments, _ = model.transcribe(clip.samples, clip.language, word_timestamps=True)
        return [(word.word, word.start) for segment in segments for word in segment.words]
    decoder = sphinx.load_decoder()
    decoder.reinit_feat()
    decoder.start_utt()
    decoder.process_raw((clip.samples.clip(-1, 1) * 32767).astype("<i2").tobytes(), full_utt=True)
    decoder.end_utt()
    words = [part for part in decoder.seg() if part.word[0] not in "<["]
    return [(part.word.partition("(")[0], part.start_frame / 100) for part in words]


def measure(clips: list[Clip], hear: Callable[[Clip, Recogniser], Heard], recogniser: Recogniser) -> str:
    began = time.process_time()
    results = [hear(clip, recogniser) for clip in clips]
    spent = time.process_time() - began
    errors, shifts = 0, []
    for clip, heard in zip(clips, results, strict=True):
        right, found = (
            [re.sub(r"\W", "", word.casefold()) for word in words]
            for words in (clip.words, [word for word, _ in heard])
        )
        for kind, a, b, c, d in difflib.SequenceMatcher(None, right, found, autojunk=False).get_opcodes():
            if kind == "equal":
                shifts += [round(abs(clip.starts[a + n] - heard[c + n][1]), 3) for n in range(b - a)]
            else:
                errors += max(b - a, d - c)
    words, seconds = sum(len(clip.words) for clip in clips), sum(len(clip.samples) for clip in clips) / RATE
    return (
        f"{errors / words:.1%} errors in {words} words; {np.mean(np.less_equal(shifts, 0.05)):.1%} of the "
        f"right ones start within 50 ms; {spent / seconds:.2f} x real time"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("--recogniser", choices=["pocketsphinx", "whisper"], required=True)
    parser.add_argument("--minutes", type=float, default=3)
    parser.add_argument("--joined", action="store_true", help="as one recording")
    options = parser.parse_args()
    clips = sample(options.file, options.minutes)
    by_tonfall(clips[0], options.recogniser)
    for hear in (by_tonfall, bare):
        result = measure([join(clips)] if options.joined else clips, hear, options.recogniser)
        print(f"{hear.__name__}: {result}", flush=True)


if __name__ == "__main__":
    main()
