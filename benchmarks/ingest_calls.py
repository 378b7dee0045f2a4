"""Word errors in a made-up call, and what a `vocabulary` does for its rare words.

A corpus's turns go to the left and the right channel in turn, and each starts before the last has ended.
Each channel has the other's cross-talk, 15 dB down and 0.1 s late.

    python benchmarks/ingest_calls.py CORPORA/en-librispeech/dev.jsonl --recogniser pocketsphinx
"""

import argparse
import difflib
import io
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import soundfile
from ingest_alignment import Clip, sample

from tonfall import Turn, analyse, analyse_dialogue
from tonfall._lang.morphology import word_classes
from tonfall.stage import RATE, write_wav

OVERLAP, DELAY, CROSS_TALK = RATE // 2, RATE // 10, 10 ** (-15 / 20)
RARE = -12.5  # log probability


def call_of(clips: list[Clip]) -> bytes:
    sides, start = np.zeros((sum(len(clip.samples) for clip in clips), 2)), 0
    for place, clip in enumerate(clips):
        sides[start : start + len(clip.samples), place % 2] += clip.samples
        start += max(0, len(clip.samples) - OVERLAP)
    sides += CROSS_TALK * np.roll(sides[:, ::-1], DELAY, axis=0)
    soundfile.write(file := io.BytesIO(), sides[: start + OVERLAP], RATE, "FLOAT", format="WAV")
    return file.getvalue()


def plain(word: str) -> str:
    return re.sub(r"\W", "", word.casefold())


def heard(turns: Sequence[Turn]) -> list[str]:
    return [plain(word.word) for turn in turns for word in turn.words]


def errors(clips: Sequence[Clip], turns: Sequence[Turn]) -> int:
    right = [plain(word) for clip in clips for word in clip.words]
    changes = difflib.SequenceMatcher(None, right, heard(turns), autojunk=False).get_opcodes()
    return sum(max(b - a, d - c) for kind, a, b, c, d in changes if kind != "equal")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("--recogniser", choices=["pocketsphinx", "whisper"], required=True)
    parser.add_argument("--minutes", type=float, default=3)
    options = parser.parse_args()
    clips = sample(options.file, options.minutes)
    language, call = clips[0].language, call_of(clips)
    said = Counter(plain(word) for clip in clips for word in clip.words)
    terms = sorted(
        {
            w
            for clip in clips
            for w in clip.words
            if w.isalpha() and all(p < RARE for _, p in word_classes(w, language))
        }
    )
    rare = Counter({plain(term): said[plain(term)] for term in terms})
    asked = {"language": language, "recogniser": options.recogniser, "stop_after": "ingest"}

    def show(name: str, wrong: int, turns: Sequence[Turn]) -> None:
        found = Counter(word for word in heard(turns) if word in rare)
        print(
            f"{name}: {len(turns)} turns; {wrong / said.total():.1%} errors in {said.total()} words; "
            f"{(found & rare).total()} of {rare.total()} rare words, and {(found - rare).total()} too many",
            flush=True,
        )

    turns = [analyse(write_wav(clip.samples), **asked) for clip in clips]
    show("each turn alone, clean", errors(clips, turns), turns)
    for name, vocabulary in (("by channel", None), ("by channel, with the rare words as vocabulary", terms)):
        turns = analyse_dialogue(call, vocabulary=vocabulary, **asked).turns
        sides = [[turn for turn in turns if turn.speaker == speaker] for speaker in "AB"]
        show(name, sum(errors(clips[side::2], sides[side]) for side in (0, 1)), turns)
    turns = [analyse(call, **asked)]
    show("mixed", errors(clips, turns), turns)


if __name__ == "__main__":
    main()
