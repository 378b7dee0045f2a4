"""Turns in dialogues while processes are killed at random. `make soak` runs it with 5,000 turns."""

import os
import random
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import httpx
import pytest

from processes import choose_redis, client, clip, eventually, living, services, up
from tonfall.turn._document import STAGES

TURNS = int(os.environ.get("SOAK_TURNS", 200))
LENGTH = 10  # turns of a dialogue
SENTENCE = "ja nein gut geht es am Montag Dienstag um drei Uhr da kann ich nicht wir treffen uns in Hannover"


def answered(http, method, path, **request):
    """As a caller would: again, until the answer is not that a service is away."""

    def attempt():
        with suppress(httpx.TransportError):
            response = http.request(method, path, **request)
            return response if response.status_code != 503 else None

    return eventually(attempt)


def converse(address, name):
    chance = random.Random(name)
    with client(address) as http:
        for number in range(LENGTH):
            fields, files = {"id": number, "dialogue": name, "wait": "false"}, None
            if number:
                fields["text"] = " ".join(chance.sample(SENTENCE.split(), 4))
            else:
                files = clip("termin-still")
            key = {"Idempotency-Key": f"{name} {number}"}
            assert answered(http, "POST", "/v1/turns", data=fields, files=files, headers=key).is_success
        path = f"/v1/dialogues/{name}"
        eventually(lambda: answered(http, "GET", path).json()["status"] in ("done", "failed"))
        turns = answered(http, "GET", path).json()["turns"]
        assert [(turn["reference"], turn["error"], turn["memory"]["turns"]) for turn in turns] == [
            (str(number), None, number + 1) for number in range(LENGTH)
        ]
        answered(http, "DELETE", path)


def kill_at_random(process, spared, over):
    chance, kills = random.Random(0), []
    while not over.wait(chance.uniform(0.5, 3.5)):
        if victims := sorted((name, pid) for pid, name in services(process).items() if pid not in spared):
            name, pid = chance.choice(victims)
            os.kill(pid, signal.SIGKILL)
            kills.append(name)
    return kills


@pytest.mark.parametrize("kind", ["embedded", "installed"])
def test_no_turn_is_lost_or_doubled_and_memory_stays_flat(kind, tmp_path, monkeypatch):
    choose_redis(kind, monkeypatch)
    scale = [f"--scale={stage}=2" for stage in STAGES]
    with up("--data", tmp_path, *scale, lease_seconds=3, log_level="warning") as process:
        # One worker of each stage lives throughout, for its memory to be watched.
        spared = {
            pid: name for name, pid in {n: p for p, n in services(process).items() if n in STAGES}.items()
        }
        names, over, sizes = [f"call-{number}" for number in range(TURNS // LENGTH)], threading.Event(), []
        with ThreadPoolExecutor(9) as pool:
            killing = pool.submit(kill_at_random, process, spared, over)
            try:
                for part in (names[: len(names) // 2], names[len(names) // 2 :]):
                    list(pool.map(lambda name: converse(process.address, name), part))
                    sizes.append({name: living()[pid][1] / 1024 for pid, name in spared.items()})
                    sizes[-1]["redis"] = (
                        answered(process.http, "GET", "/v1/status").json()["redis_bytes"] / 2**20
                    )
            finally:
                over.set()
        assert killing.result()
        stages = answered(process.http, "GET", "/v1/status").json()["stages"].values()
        assert {(s["done"], s["failed"], s["set_aside"], s["backlog"]) for s in stages} == {(TURNS, 0, 0, 0)}
        growth = {name: round(sizes[1][name] - sizes[0][name], 1) for name in sizes[0]}
        print(f"\n{kind}: {len(killing.result())} kills; growth in MB over the second half: {growth}")
        assert growth.pop("redis") < 2 + TURNS / 5000  # idempotency keys stay until they expire
        assert max(growth.values()) < 25  # the first turn with sound or a rare word loads something
