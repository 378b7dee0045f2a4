"""Signal-only streams through `tonfall up`, with every service on one core: many at once, and a long one.

python benchmarks/live_streams.py AUDIO [--streams 25] [--chunk 20] [--minutes 60]

The recording is repeated as often as needed. Run it on an idle Linux machine with two cores or more.
"""

import argparse
import asyncio
import json
import os
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from operation import Up, up
from websockets.asyncio.client import connect

from tonfall._live.blocks import to_pcm
from tonfall.stage import RATE, read_audio

_SERVICES = ("gateway", "prosody", "redis")


async def play(
    running: Up,
    pcm: bytes,
    seconds: float,
    chunk: float,
    on_cue: Callable[[float, float], None],
    *,
    paced: bool,
) -> None:
    """`on_cue` gets the seconds heard, and the time that has passed since they were sent."""
    address, size = f"ws://{running.http.base_url.netloc.decode()}/v1/stream", 2 * round(chunk * RATE)
    async with connect(address, proxy=None, max_size=None, ping_timeout=None) as socket:
        await socket.send(json.dumps({"type": "start", "rate": RATE}))
        await socket.recv()
        began = time.monotonic()

        async def send() -> None:
            for number in range(round(seconds / chunk)):
                await asyncio.sleep(began + (number + 1) * chunk - time.monotonic() if paced else 0)
                first = number * size % (len(pcm) - len(pcm) % size)
                await socket.send(pcm[first : first + size])
            await socket.send(json.dumps({"type": "end"}))

        sending = asyncio.create_task(send())
        async for text in socket:
            if "heard" in (event := json.loads(text)):
                on_cue(event["heard"], time.monotonic() - began - event["heard"])
        await sending
        assert socket.close_reason == "done", socket.close_reason


async def many(running: Up, pcm: bytes, streams: int, chunk: float, seconds: float = 30) -> None:
    lags: list[float] = []

    async def one(number: int) -> None:
        await asyncio.sleep(number / streams)
        shift = 2 * (number * len(pcm) // streams // 2)
        await play(
            running, pcm[shift:] + pcm[:shift], seconds, chunk, lambda _, lag: lags.append(lag), paced=True
        )

    before = [running.cpu_seconds(name) for name in _SERVICES]
    await asyncio.gather(*map(one, range(streams)))
    shares = [
        f"{n} {(running.cpu_seconds(n) - b) / seconds:.0%}" for n, b in zip(_SERVICES, before, strict=True)
    ]
    median, most = 1000 * np.percentile(lags, [50, 99])
    print(f"{streams} streams in chunks of {1000 * chunk:.0f} ms; of one core: {', '.join(shares)}")
    print(f"  a cue arrives {median:.0f} ms after its sound was sent; 99% within {most:.0f} ms")


async def long(running: Up, pcm: bytes, minutes: int) -> None:
    processes, sizes = [running.children(name)[0] for name in _SERVICES], {}

    def weigh(heard: float, lag: float) -> None:
        if (minute := int(heard / 60)) in (1, minutes // 2, minutes - 1) and minute not in sizes:
            sizes[minute] = [f"{process.memory_info().rss / 2**20:.1f}" for process in processes]

    await play(running, pcm, 60 * minutes, 0.5, weigh, paced=False)
    for minute, row in sizes.items():
        print(f"after {minute} min, MB: {', '.join(map(' '.join, zip(_SERVICES, row, strict=True)))}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("audio", type=Path)
    parser.add_argument("--streams", type=int, default=25)
    parser.add_argument("--chunk", type=int, nargs="+", default=[20, 100], help="in ms")
    parser.add_argument("--minutes", type=int, default=60)
    options = parser.parse_args()
    pcm = to_pcm(read_audio(options.audio.read_bytes(), options.audio.name))
    with up() as running:
        *others, core = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, others)
        for child in running.process.children():
            for thread in child.threads():
                os.sched_setaffinity(thread.id, [core])
        for chunk in options.chunk:
            asyncio.run(many(running, pcm, options.streams, chunk / 1000))
        if options.minutes:
            asyncio.run(long(running, pcm, options.minutes))


if __name__ == "__main__":
    main()
