"""How long a short turn takes while a long recording is in the services, with one worker a stage.

python benchmarks/long_turns.py [--minutes 5] [--pause 0] [--speakers 1] [--route turns] [--stop-after STAGE]

The recording is a synthetic demo clip, over and over, with its words as a CTM. Run it on an idle machine.
"""

import argparse
import io
import statistics
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import soundfile
from operation import Sample, Up, timed, up

import tonfall
from tonfall.stage import RATE, read_audio

_CLIP = Path(tonfall.__file__).parent / "demo" / "termin-still"
SHORT = Sample(
    {}, {"audio": _CLIP.with_suffix(".flac").read_bytes(), "lattice": _CLIP.with_suffix(".slf").read_bytes()}
)


def recording(minutes: float, pause: float, speakers: int) -> dict[str, bytes]:
    samples = np.pad(read_audio(SHORT.files["audio"], "the clip"), (0, round(pause * RATE)))
    words, rows = SHORT.analyse().words, []
    with soundfile.SoundFile(sound := io.BytesIO(), "w", RATE, 1, format="FLAC") as file:
        for number in range(int(60 * minutes * RATE / len(samples))):
            file.write(samples)
            for word in words:
                assert word.start is not None and word.end is not None
                start = number * len(samples) / RATE + word.start
                rows.append(f"f {number % speakers} {start:.2f} {word.end - word.start:.2f} {word.word}\n")
    return {"audio": sound.getvalue(), "lattice": "".join(rows).encode()}


def largest_process(running: Up) -> int:
    """Resident bytes."""
    sizes = [0]
    for process in running.process.children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            sizes.append(process.memory_info().rss)
    return max(sizes)


def measure(running: Up, route: str, long: Sample) -> None:
    def short_turn() -> float:
        return timed(lambda: SHORT.post(running.http))

    def unfinished() -> bool:
        return any(stage["backlog"] for stage in running.status()["stages"].values())

    alone = statistics.median(short_turn() for _ in range(9))
    began, beside, memory = time.perf_counter(), [], 0
    accepted = running.http.post(f"/v1/{route}", data=long.fields | {"wait": "false"}, files=long.files)
    while unfinished():
        beside.append(short_turn())
        memory = max(memory, largest_process(running))
        time.sleep(0.5)
    seconds = time.perf_counter() - began
    result = running.http.get(f"/v1/{route}/{accepted.raise_for_status().json()['id']}")
    print(f"the recording: {result.json()['status']} after {seconds:.1f} s; {len(result.content) >> 20} MB")
    print(f"the largest process: {memory >> 20} MB")
    print(f"a short turn alone: {alone:.2f} s")
    print(f"{len(beside)} beside it: median {statistics.median(beside):.2f} s, longest {max(beside):.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--minutes", type=float, default=5)
    parser.add_argument("--pause", type=float, default=0, help="seconds of silence after each clip")
    parser.add_argument("--speakers", type=int, default=1, help="several need the route `dialogues`")
    parser.add_argument("--route", choices=["turns", "dialogues"], default="turns")
    parser.add_argument("--stop-after", default="transfer")
    options = parser.parse_args()
    files = recording(options.minutes, options.pause, options.speakers)
    with up() as running:
        measure(running, options.route, Sample({"stop_after": options.stop_after}, files))


if __name__ == "__main__":
    main()
