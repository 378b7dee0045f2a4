"""The minimal pairs, from synthetic speech through every stage. Needs the `dev` extra.

python benchmarks/translation_from_sound.py
"""

import io
import json
import re
import runpy
from pathlib import Path

import numpy as np
import soundfile
from parselmouth.praat import run

from tonfall._pipeline.running import run_stage
from tonfall.stage import Attachments
from tonfall.turn import Turn
from tonfall.turn._document import STAGES

ROOT = Path(__file__).parent.parent
VOICE = runpy.run_path(str(ROOT / "scripts" / "make_demo_clips.py"))


def synthesise(notation: str) -> Attachments:
    """The demo's voice, with the words' times as a CTM file."""
    rate = VOICE["RATE"]
    wave, rows = np.zeros(rate // 5), []
    for clause in re.findall(r"\S[^.?]*[.?]", notation):
        sound, words = VOICE["intone"](clause)
        offset = len(wave) / rate
        rows += [f"pair 1 {offset + w.start:.3f} {w.end - w.start:.3f} {w.word.lower()}\n" for w in words]
        wave = np.concatenate([wave, sound, np.zeros(int(VOICE["PAUSE"] * rate))])
    wave = 0.7 * wave / np.abs(wave).max() + 3e-4 * np.random.default_rng(0).standard_normal(len(wave))
    file = io.BytesIO()
    soundfile.write(file, wave, rate, format="WAV")
    return Attachments(audio=file.getvalue(), lattice="".join(rows).encode())


def is_right(notation: str, english: str) -> bool:
    turn, attachments = Turn(), synthesise(notation)
    for stage in STAGES:
        turn = run_stage(stage, turn, attachments)
        if turn.error:
            raise SystemExit(f"{notation}: {turn.error.message}")
    if turn.translation != english:
        print(f"{notation}\n    heard   {turn.text}\n    gave    {turn.translation}\n    wanted  {english}")
    return turn.translation == english


def main() -> None:
    run("random_initializeWithSeedUnsafelyButPredictably: 1")
    suite = (ROOT / "tests" / "services" / "transfer" / "engines" / "minimal_pairs.txt").read_text(
        encoding="utf-8"
    )
    figures = {}
    for section in suite.split("# ---- ")[1:]:
        name, *lines = section.splitlines()
        right = [is_right(*line.split(" | ")) for line in lines if line]
        pairs = [one and other for one, other in zip(right[::2], right[1::2], strict=True)]
        figures[name.lower()] = {"pairs": len(pairs), "both_right": sum(pairs)}
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
