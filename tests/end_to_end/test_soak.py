"""Short and long turns in dialogues while processes are killed at random. `make soak` sends 5,000."""

import os
import random
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache

import httpx
import numpy as np
import pytest

from processes import DEMO, choose_redis, client, clip, eventually, living, services, up
from sounds import encoded
from tonfall.stage import RATE, read_audio
from tonfall.turn._document import STAGES

TURNS = int(os.environ.get("SOAK_TURNS", 200))
LENGTH = 10  # turns of a dialogue
EVERY = 20  # of so many dialogues, one has a long recording and one a file of many parts
SECONDS, PARTS = 65, 22  # of those two: enough for the long lanes, and for sound in pieces
SENTENCE = "ja nein gut geht es am Montag Dienstag um drei Uhr da kann ich nicht wir treffen uns in Hannover"


def answered(http, method, path, **request):
    """As a caller would: again, until the answer is not that a service is away."""

    def attempt():
        with suppress(httpx.TransportError):
            response = http.request(method, path, **request)
            return response if response.status_code != 503 else None

    return eventually(attempt)


@cache
def recording(speakers):
    """A demo clip over and over, with words that are not its own, in as many stretches as PARTS."""
    speech = read_audio((DEMO / "termin-still.flac").read_bytes(), "clip")
    words = SENTENCE.split()[:15] if speakers == 1 else ["ja"]
    rows = [
        f"f {part % speakers} {part * SECONDS / PARTS + place * 0.15:.2f} 0.15 {word}\n"
        for part in range(PARTS)
        for place, word in enumerate(words)
    ]
    return {"audio": encoded(np.resize(speech, SECONDS * RATE), RATE), "lattice": "".join(rows).encode()}


def speakers_in(dialogue, number):
    """In this turn's long recording; 0 if it is short."""
    return {0: 1, 1: 2}.get(dialogue % EVERY, 0) if number == LENGTH // 2 else 0


def references(dialogue):
    """Of its turns, in order."""
    return [str(n) for n in range(LENGTH) for _ in range(PARTS if speakers_in(dialogue, n) == 2 else 1)]


def converse(address, dialogue):
    chance = random.Random(name := f"call-{dialogue}")
    with client(address) as http:
        for number in range(LENGTH):
            fields, files, route = {"id": number, "dialogue": name, "wait": "false"}, None, "/v1/turns"
            if speakers := speakers_in(dialogue, number):
                files, route = recording(speakers), "/v1/dialogues" if speakers > 1 else route
            elif number:
                fields["text"] = " ".join(chance.sample(SENTENCE.split(), 4))
            else:
                files = clip("termin-still")
            key = {"Idempotency-Key": f"{name} {number}"}
            assert answered(http, "POST", route, data=fields, files=files, headers=key).is_success
        path = f"/v1/dialogues/{name}"
        eventually(lambda: answered(http, "GET", path).json()["status"] in ("done", "failed"))
        turns = answered(http, "GET", path).json()["turns"]
        assert [(turn["reference"], turn["error"], turn["memory"]["turns"]) for turn in turns] == [
            (reference, None, place) for place, reference in enumerate(references(dialogue), 1)
        ]
        answered(http, "DELETE", path)


def kill_at_random(process, spared, over):
    chance, kills = random.Random(0), []
    while not over.wait(chance.uniform(0.5, 3.5)):
        names = {pid: name for pid, name in services(process).items() if pid not in spared}
        names |= {pid: f"{names[parent]}, long" for pid, (parent, *_) in living().items() if parent in names}
        if victims := sorted((name, pid) for pid, name in names.items() if name != "redis, long"):
            name, pid = chance.choice(victims)
            with suppress(ProcessLookupError):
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
        names, over, sizes = range(TURNS // LENGTH), threading.Event(), []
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
        stages = answered(process.http, "GET", "/v1/status").json()["stages"]
        turns = sum(len(references(dialogue)) for dialogue in names)
        splits = sum(
            speakers_in(dialogue, LENGTH // 2) == 2 for dialogue in names
        )  # each is a step of ingest
        assert {
            name: (s["done"], s["failed"], s["set_aside"], s["backlog"]) for name, s in stages.items()
        } == {name: (turns + splits * (name == "ingest"), 0, 0, 0) for name in STAGES}
        growth = {name: round(sizes[1][name] - sizes[0][name], 1) for name in sizes[0]}
        print(f"\n{kind}: {len(killing.result())} kills; growth in MB over the second half: {growth}")
        assert growth.pop("redis") < 2 + TURNS / 5000  # idempotency keys stay until they expire
        assert max(growth.values()) < 25  # the first turn with sound or a rare word loads something
