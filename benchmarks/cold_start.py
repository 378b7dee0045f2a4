"""How long `tonfall` takes from cold, on seven seconds of the demo's speech. Each run is a new process.

python benchmarks/cold_start.py [RUNS]
"""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import tonfall
from tonfall.stage import RATE, read_audio, write_wav

_DEMO = Path(tonfall.__file__).parent / "demo"
_WORDS = "dann müssen wir noch einen Termin ausmachen ja zur Not geht's auch am Samstag"


def make_cases(folder: Path) -> dict[str, list[str]]:
    clips = [_DEMO / f"{name}.flac" for name in ("termin-still", "samstag-question")]
    samples = np.concatenate([read_audio(clip.read_bytes(), clip.name) for clip in clips])
    (sound := folder / "turn.wav").write_bytes(write_wav(samples))
    turn = tonfall.analyse(sound, text=_WORDS, stop_after="ingest")
    (lattice := folder / "turn.slf").write_bytes(tonfall.export(turn, "slf"))
    print(f"The turn lasts {len(samples) / RATE:.1f} s.")
    return {
        "--help": ["--help"],
        "sound and lattice, to prosody": [
            "analyse",
            str(sound),
            f"--lattice={lattice}",
            "--stop-after=prosody",
        ],
        "sound and text, to prosody": ["analyse", str(sound), f"--text={_WORDS}", "--stop-after=prosody"],
        "sound and lattice, every stage": ["analyse", str(sound), f"--lattice={lattice}"],
    }


def seconds(arguments: list[str], environment: dict[str, str]) -> tuple[float, float]:
    """Of CPU, and on the clock."""

    def used() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before, began = used(), time.perf_counter()
    command = [sys.executable, "-m", "tonfall", *arguments]
    subprocess.run(command, env=environment, stdout=subprocess.DEVNULL, check=True)
    return used() - before, time.perf_counter() - began


def main(runs: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        # An installed copy has its bytecode; here the first run of each case writes it.
        environment = {"PYTHONPYCACHEPREFIX": folder, **os.environ, "PYTHONDONTWRITEBYTECODE": ""}
        for name, arguments in make_cases(Path(folder)).items():
            _, *taken = (seconds(arguments, environment) for _ in range(runs + 1))
            cpu, clock = (statistics.median(column) for column in zip(*taken, strict=True))
            print(f"{name}: {cpu:.2f} s of CPU, {clock:.2f} s on the clock")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 5)
