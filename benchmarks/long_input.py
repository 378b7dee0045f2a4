"""One long recording and its plain transcript through every stage: time, memory, and what stays right.

python benchmarks/long_input.py CORPUS/dev.jsonl [--minutes 60]

The corpus's turns are joined, and repeated if they are too few.
"""

import argparse
import itertools
import resource
import time
from pathlib import Path

import numpy as np
from ingest_alignment import join, sample

from tonfall._pipeline.running import run_stage
from tonfall._pipeline.stages import load_stage
from tonfall.stage import RATE, Attachments, write_wav
from tonfall.turn import Turn
from tonfall.turn._document import STAGES


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("--minutes", type=float, default=60)
    options = parser.parse_args()
    clips, seconds = [], 0.0
    for clip in itertools.cycle(sample(options.file, options.minutes)):
        clips.append(clip)
        if (seconds := seconds + len(clip.samples) / RATE) >= 60 * options.minutes:
            break
    whole = join(clips)
    turn = Turn(language=whole.language, text=" ".join(whole.words))
    attachments, starts = Attachments(audio=write_wav(whole.samples)), whole.starts
    del clips, whole
    for stage in STAGES:
        load_stage(stage).warm_up()
        began = time.process_time()
        turn = run_stage(stage, turn, attachments)
        assert turn.error is None, turn.error
        spent, peak = time.process_time() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        print(f"{stage}: {spent:.1f} s, {spent / seconds:.4f} x real time, peak so far {peak} MB", flush=True)
    shifts = [
        round(abs((word.start or 0) - start), 3) for word, start in zip(turn.words, starts, strict=True)
    ]
    print(
        f"{seconds / 60:.0f} min, {len(turn.words)} words, {np.mean(np.less_equal(shifts, 0.05)):.1%} start "
        f"within 50 ms; {len(turn.segments)} segments; {len(turn.model_dump_json()) / 1e6:.0f} MB of JSON; "
        f"warnings: {sorted({warning.code for warning in turn.warnings})}"
    )


if __name__ == "__main__":
    main()
