"""The services on loopback: start, idle memory, a turn's time beside the library's, scaling, and recovery.

python benchmarks/operation.py AUDIO (--lattice FILE | --text TEXT) [--language en]

Run it on an idle machine with two cores or more.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import httpx
import psutil

import tonfall

_MB = 1 << 20


@dataclass
class Sample:
    fields: dict[str, str]
    files: dict[str, bytes]

    def post(self, http: httpx.Client, **more: str) -> Any:
        return http.post("/v1/turns", data=self.fields | more, files=self.files).raise_for_status().json()

    def analyse(self) -> tonfall.Turn:
        arguments: dict[str, Any] = {**self.fields, **self.files}
        return tonfall.analyse(**arguments)


@dataclass
class Up:
    http: httpx.Client
    process: psutil.Process
    ready_seconds: float

    def status(self) -> Any:
        return self.http.get("/v1/status").json()

    def children(self, name: str) -> list[psutil.Process]:
        def service(command: list[str]) -> str:
            return " ".join(command).partition(" serve ")[2].strip() or "redis"

        return [child for child in self.process.children() if service(child.cmdline()) == name]

    def cpu_seconds(self, name: str) -> float:
        return sum(sum(child.cpu_times()[:4]) for child in self.children(name))


@contextmanager
def up(*arguments: str) -> Iterator[Up]:
    command, began = [sys.executable, "-m", "tonfall", "up", "--port", "0", *arguments], time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            assert process.stdout
            address = process.stdout.readline().split()[-1]
            seconds = time.perf_counter() - began
            with httpx.Client(base_url=address, timeout=120, trust_env=False) as http:
                yield Up(http, psutil.Process(process.pid), seconds)
        finally:
            process.terminate()


def timed(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def wait_for(check: Callable[[], object]) -> None:
    while not check():
        time.sleep(0.05)


def latency(sample: Sample, turns: int, *arguments: str) -> str:
    """Returns the slowest stage."""
    with up(*arguments) as running:
        family = [running.process, *running.process.children()]
        resident = sum(process.memory_info().rss for process in family) / _MB
        print(
            f"  ready in {running.ready_seconds:.1f} s; idle {resident:.0f} MB, as the sum of resident sizes"
        )
        for _ in range(3):
            sample.analyse()
            timings = sample.post(running.http)["timings"]
        names = ["redis", "gateway", *timings]
        spent, held = [running.cpu_seconds(name) for name in names], running.status()["redis_bytes"]
        pairs = [(timed(sample.analyse), timed(partial(sample.post, running.http))) for _ in range(turns)]
        alone, served = (1000 * statistics.median(times) for times in zip(*pairs, strict=True))
        print(f"  median {served:.0f} ms; in one process {alone:.0f} ms; {served - alone:.0f} ms more")
        cost = {n: (running.cpu_seconds(n) - before) / turns for n, before in zip(names, spent, strict=True)}
        print("  CPU ms a turn:", ", ".join(f"{name} {1000 * value:.1f}" for name, value in cost.items()))
        print(f"  a finished turn holds {(running.status()['redis_bytes'] - held) / turns / 1024:.0f} kB")
    return max(names[2:], key=cost.__getitem__)


def throughput(sample: Sample, turns: int, stage: str, workers: int) -> float:
    """The stage works off a backlog that grew while its workers were suspended."""
    with up(f"--scale={stage}={workers}") as running:

        def backlog() -> int:
            return int(running.status()["stages"][stage]["backlog"])

        for worker in (held := running.children(stage)):
            worker.suspend()
        try:
            for _ in range(turns):
                sample.post(running.http, wait="false", stop_after=stage)
            wait_for(lambda: backlog() == turns)
        finally:
            for worker in held:
                worker.resume()
        wait_for(lambda: backlog() < 0.9 * turns)
        left = backlog()
        return left / timed(lambda: wait_for(lambda: not backlog()))


def recovery(sample: Sample, stage: str) -> float:
    """From the kill of a worker that holds a turn to that turn's end, with the default lease."""
    with up() as running:
        [worker] = running.children(stage)
        worker.suspend()  # its waiting read still gets the turn
        turn = sample.post(running.http, wait="false")["id"]
        wait_for(lambda: running.status()["stages"][stage]["backlog"])
        worker.kill()
        return timed(
            lambda: wait_for(lambda: running.http.get(f"/v1/turns/{turn}").json()["status"] == "done")
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("audio", type=Path)
    parser.add_argument("--lattice", type=Path)
    parser.add_argument("--text")
    parser.add_argument("--language", default="de")
    parser.add_argument("--turns", type=int, default=100)
    options = parser.parse_args()
    sample = Sample(
        {name: value for name in ("text", "language") if (value := getattr(options, name))},
        {name: path.read_bytes() for name in ("audio", "lattice") if (path := getattr(options, name))},
    )
    print(f"{os.cpu_count()} cores; {sum(map(len, sample.files.values())) / 1024:.0f} kB of files\nup")
    stage = latency(sample, options.turns)
    print("up --data, which syncs each step to the disk")
    with tempfile.TemporaryDirectory() as folder:
        latency(sample, options.turns, "--data", folder)
    one, two = (throughput(sample, 3 * options.turns, stage, workers) for workers in (1, 2))
    print(f"{stage}: {one:.1f} turns a second with one worker, {two:.1f} with two; {two / one:.2f} times")
    print(f"a killed {stage} worker's turn is done after {recovery(sample, stage):.0f} s")


if __name__ == "__main__":
    main()
