"""CPU time and memory of the ingest stage, on synthetic SLF lattices or on your own files.

python benchmarks/ingest_speed.py [LINKS | FOLDER ...]
"""

import random
import resource
import statistics
import sys
import time
from pathlib import Path

from tonfall import analyse

_LINKS_A_NODE = 20
_WORDS = "ja nein gut dann wir am um Montag Dienstag Termin Woche treffen geht passt noch auch".split()  # noqa: SIM905


def synthetic_lattice(links: int) -> bytes:
    """A node every 10 ms, with links that last up to 0.4 s."""
    chance, last = random.Random(0), links // _LINKS_A_NODE
    data = bytearray(f"VERSION=1.0\nlmscale=12\nN={last + 1} L={last * _LINKS_A_NODE}\n".encode())
    for node in range(last + 1):
        data += f"I={node} t={node / 100:.2f}\n".encode()
    for link in range(last * _LINKS_A_NODE):
        start, rival = divmod(link, _LINKS_A_NODE)
        end = min(last, start + (chance.randint(5, 40) if rival else 1))
        scores = f"a={(start - end) * chance.uniform(30, 33):.2f} l={-chance.uniform(1, 9):.3f}"
        data += f"J={link} S={start} E={end} W={chance.choice(_WORDS)} {scores}\n".encode()
    return bytes(data)


def seconds(lattice: bytes) -> float:
    began = time.process_time()
    analyse(lattice=lattice, language="en", stop_after="ingest")
    return time.process_time() - began


def main(cases: list[str]) -> None:
    seconds(synthetic_lattice(100))  # loads the morphology
    for case in cases:
        if case.isdecimal():
            taken = seconds(synthetic_lattice(int(case)))
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024  # Linux counts in kB
            print(f"{int(case):,} links: {taken:.2f} s; the process's peak so far is {peak:.0f} MB")
        else:
            times = [seconds(path.read_bytes()) for path in sorted(Path(case).iterdir())]
            print(f"{len(times)} files: median {statistics.median(times):.3f} s, longest {max(times):.3f} s")


if __name__ == "__main__":
    main(sys.argv[1:] or ["10000", "100000", "1000000"])
