"""The gateway and real workers on a real Redis, with a third party's stage in place of ingest."""

import json
import os
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest
from redis import Redis

import processes
from builders import ROOT
from plugins import install
from processes import events, eventually, finished, freeze, living, serving
from tonfall._server.queue import layout

# It notes each call, and then waits for as long as the file `hold` exists.
STAGE = """
import os, pathlib, time
HERE = pathlib.Path(__file__).parent

def stage(turn, attachments):
    with (HERE / "calls").open("a") as calls:
        print(os.getpid(), file=calls)
    if turn.text == "poison":
        os._exit(1)
    if turn.text == "bug":
        raise ZeroDivisionError
    if turn.text == "invalid":
        return turn.model_copy(update={"id": "other", "evidence": ["hearsay"]})
    while (HERE / "hold").exists():
        time.sleep(0.02)
    return turn.model_copy(update={"text": f"{os.getpid()} {attachments.audio}"})
"""


@pytest.fixture
def plugin(tmp_path):
    install(tmp_path, STAGE, ingest="stage")
    (tmp_path / "calls").touch()
    return tmp_path


@pytest.fixture
def gateway(redis_url):
    with serving("gateway", redis_url=redis_url) as process:
        yield process.http


@pytest.fixture
def redis(redis_url):
    with Redis.from_url(redis_url, protocol=2) as connection:
        yield connection


@pytest.fixture
def worker(redis_url, plugin):
    return lambda **more: serving("ingest", path=plugin, redis_url=redis_url, lease_seconds=2, **more)


def submit(gateway, text="ja"):
    return processes.submit(gateway, text, {"audio": b"sound"}, stop_after="ingest")


def calls(plugin):
    return [int(line) for line in (plugin / "calls").read_text().split()]


def test_a_turn_waits_for_a_worker_and_leaves_only_its_result(gateway, worker, redis):
    turn_id = submit(gateway)
    assert "ingest" in gateway.get("/readyz").json()["error"]["message"]
    with worker() as process:
        assert finished(gateway, turn_id)["text"] == f"{process.pid} b'sound'"
        eventually(lambda: "ingest" not in gateway.get("/readyz").json()["error"]["message"])
    assert not redis.exists(layout.files(turn_id))
    assert redis.xlen(layout.stream("ingest")) == 0
    assert redis.xinfo_consumers(layout.stream("ingest"), layout.GROUP) == []
    assert all(redis.ttl(key) > 0 for key in redis.keys(f"*{turn_id}"))


def test_a_frozen_workers_turn_is_finished_once_by_another(gateway, worker, plugin, redis):
    (plugin / "hold").touch()
    with worker() as frozen:
        turn_id = submit(gateway)
        eventually(lambda: calls(plugin))
        freeze(frozen.pid)
        (plugin / "hold").unlink()
        with worker() as other:
            assert finished(gateway, turn_id)["text"].startswith(f"{other.pid} ")
        frozen.send_signal(signal.SIGCONT)
        eventually(lambda: "result was dropped" in frozen.log())
    assert finished(gateway, turn_id)["text"].startswith(f"{other.pid} ")
    assert redis.llen(layout.finished(turn_id)) == 1


def test_a_busy_worker_renews_its_lease_and_finishes_its_turn_when_told_to_stop(
    gateway, worker, plugin, redis
):
    def renewed():
        [entry] = redis.xpending_range(layout.stream("ingest"), layout.GROUP, "-", "+", 1)
        idle.append(entry["time_since_delivered"])
        return idle[-1] < max(idle) and entry["times_delivered"] == 1

    (plugin / "hold").touch()
    with worker() as busy:
        turn_id, idle = submit(gateway), []
        eventually(lambda: calls(plugin))
        eventually(renewed)
        busy.terminate()
        (plugin / "hold").unlink()
        busy.wait()
    assert gateway.get(f"/v1/turns/{turn_id}").json()["status"] == "done"


def test_a_turn_that_kills_three_workers_is_failed_and_the_next_goes_on(gateway, worker, plugin, redis):
    poison = submit(gateway, "poison")
    for _ in range(3):
        with worker() as doomed:
            assert doomed.wait(120) == 1
    with worker() as last:
        assert "3 times" in finished(gateway, poison)["error"]["message"]
        assert finished(gateway, submit(gateway))["status"] == "done"
        assert {"turn": poison, "outcome": "set_aside"}.items() <= events(last)[0].items()
    assert len(calls(plugin)) == 4
    assert 'tonfall_steps_total{outcome="set_aside",stage="ingest"} 1.0' in gateway.get("/metrics").text
    assert redis.xinfo_consumers(layout.stream("ingest"), layout.GROUP) == []


def test_a_stages_own_fault_gives_a_failed_turn_and_no_4xx(gateway, worker):
    with worker():
        response = gateway.post("/v1/turns", data={"text": "bug"})
    assert (response.status_code, response.json()["status"]) == (200, "failed")
    assert response.json()["error"]["code"] == "internal"


def test_an_invalid_result_fails_its_turn_at_the_next_stage(gateway, worker, redis_url):
    with worker(), serving("prosody", redis_url=redis_url):
        turn = gateway.post("/v1/turns", data={"text": "invalid"}).json()
    assert (turn["status"], turn["evidence"]) == ("failed", ["hearsay"])
    assert "reached the prosody stage is not valid: evidence.0" in turn["error"]["message"]


def test_a_wait_that_runs_out_gives_202(redis_url):
    with serving("gateway", redis_url=redis_url, wait_seconds=0.1) as gateway:
        response = gateway.http.post("/v1/turns", data={"text": "ja"})
    assert (response.status_code, response.json()["status"]) == (202, "queued")


@pytest.mark.parametrize(
    "trouble", [("CONFIG", "SET", "maxmemory", 1), ("ACL", "SETUSER", "default", "-@all")]
)
def test_a_redis_that_is_full_or_refuses_gives_503(gateway, redis, trouble):
    redis.execute_command(*trouble)
    response = gateway.post("/v1/turns", data={"text": "ja"})
    assert (response.status_code, response.json()["error"]["code"]) == (503, "unavailable")
    assert "Retry-After" in response.headers


def restore(redis, name):
    for command in json.loads((ROOT / "tests" / "stored" / name).read_bytes()):
        redis.execute_command(*command)


def test_a_stored_dialogue_of_format_1_keeps_its_memory_order_and_keys(gateway, redis, redis_url):
    restore(redis, "redis-1-dialogue.json")
    first = {"text": "geht Dienstag", "speaker": "A", "now": "2026-12-21", "stop_after": "dialogue"}
    again = gateway.post(
        "/v1/turns", data={"dialogue": "call", **first}, headers={"Idempotency-Key": "first"}
    )
    with serving("dialogue", redis_url=redis_url):
        eventually(lambda: gateway.get("/v1/dialogues/call").json()["status"] == "done")
    dialogue = gateway.get("/v1/dialogues/call").json()
    assert [turn["memory"]["turns"] for turn in dialogue["turns"]] == [1, 2, 3]
    assert (dialogue["agreed"]["start"], dialogue["turns"][0]) == ("2026-12-22", again.json())


def test_redis_data_of_format_1_is_served_and_worked_off(gateway, redis, redis_url):
    restore(redis, "redis-1.json")
    with serving("ingest", redis_url=redis_url), serving("prosody", redis_url=redis_url):
        eventually(lambda: gateway.get("/v1/dialogues/call").json()["status"] == "done")
    turns = gateway.get("/v1/dialogues/call").json()["turns"]
    assert [[word["word"] for word in turn["words"]] for turn in turns] == [
        ["hallo"],
        ["gut"],
        ["ja"],
        ["nein"],
    ]
    assert [list(turn["timings"]) for turn in turns] == [["ingest"], *[["ingest", "prosody"]] * 3]


def test_a_large_turn_of_format_1_is_served_and_moves_to_the_long_lane(gateway, redis, worker):
    text = 400_000 * "ja "
    stored = {"schema": 1, "id": "old", "text": text, "options": {"stop_after": "ingest"}}
    redis.set(layout.document("old"), json.dumps(stored))
    redis.hset(layout.files("old"), "audio", b"sound")
    redis.xadd(layout.stream("ingest"), {"turn": "old", "split": 0})
    assert gateway.get("/v1/turns/old").json()["text"] == text
    with worker() as process:
        pid, audio = finished(gateway, "old")["text"].split()
        assert (living()[int(pid)][0], audio) == (process.pid, "b'sound'")


def test_a_worker_that_never_finishes_ends_itself_and_another_takes_the_turn(gateway, worker, plugin):
    (plugin / "hold").touch()
    turn_id = submit(gateway)
    with worker(step_seconds=1) as stuck:
        assert stuck.wait(120) == 1
    (plugin / "hold").unlink()
    with worker():
        assert finished(gateway, turn_id)["status"] == "done"


def test_a_full_redis_refuses_new_turns_and_works_off_the_accepted_ones(gateway, worker, redis, redis_url):
    turn_id = processes.submit(gateway, stop_after="prosody")
    redis.config_set("maxmemory", 1)
    with serving("ingest", redis_url=redis_url), serving("prosody", redis_url=redis_url):
        assert finished(gateway, turn_id)["text"] == "Ja."
    assert "is full" in gateway.post("/v1/turns", data={"text": "ja"}).json()["error"]["message"]
    assert gateway.delete(f"/v1/turns/{turn_id}").status_code == 204


def test_a_frozen_redis_gives_503(gateway, redis):
    server = redis.info()["process_id"]
    freeze(server)
    try:
        response = gateway.post("/v1/turns", data={"text": "ja"})
        assert (response.status_code, response.headers["Retry-After"]) == (503, "2")
        assert "tonfall_redis_up 0.0" in gateway.get("/metrics").text
    finally:
        os.kill(server, signal.SIGCONT)
    assert gateway.get("/v1/status").status_code == 200


@pytest.mark.parametrize("lost", ["gateway", "redis"])
def test_a_waiting_caller_gets_its_turns_id_when_a_service_stops(redis_url, redis, lost):
    with serving("gateway", redis_url=redis_url) as gateway, ThreadPoolExecutor() as pool:
        waiting = pool.submit(gateway.http.post, "/v1/turns", data={"text": "ja"})
        [accepted] = eventually(lambda: events(gateway))
        os.kill(gateway.pid if lost == "gateway" else redis.info()["process_id"], signal.SIGTERM)
        assert (waiting.result().status_code, waiting.result().json()["id"]) == (202, accepted["turn"])


def test_a_backlog_at_its_bound_gives_429_but_not_for_a_repeated_key(redis_url, worker):
    with serving("gateway", redis_url=redis_url, max_backlog=2) as gateway:

        def post(key):
            fields = {"text": "ja", "wait": "false", "stop_after": "ingest"}
            return gateway.http.post("/v1/turns", data=fields, headers={"Idempotency-Key": key})

        first, second, refused, again = map(post, "abca")
        assert (refused.status_code, refused.headers["Retry-After"]) == (429, "2")
        assert (again.status_code, again.json()["id"]) == (202, first.json()["id"])
        assert 'tonfall_backlog{stage="ingest"} 2.0' in gateway.http.get("/metrics").text
        with worker():
            finished(gateway.http, second.json()["id"])
            assert post("c").status_code == 202


def test_a_turn_deleted_in_mid_step_does_not_come_back(gateway, worker, plugin, redis):
    (plugin / "hold").touch()
    with worker() as busy:
        running, queued = submit(gateway), submit(gateway)
        eventually(lambda: calls(plugin))
        assert [gateway.delete(f"/v1/turns/{name}").status_code for name in (running, queued)] == [204, 204]
        (plugin / "hold").unlink()
        eventually(lambda: [event["outcome"] for event in events(busy)] == ["deleted", "deleted"])
    assert (redis.keys(f"*{running}"), redis.keys(f"*{queued}"), len(calls(plugin))) == ([], [], 1)
    assert gateway.delete(f"/v1/turns/{running}").status_code == 404


def test_a_finished_turn_and_its_dialogue_expire(gateway, worker, redis):
    with worker(keep_seconds=1):
        turn = gateway.post("/v1/turns", data={"text": "ja", "stop_after": "ingest", "dialogue": "call"})
    eventually(lambda: gateway.get(f"/v1/turns/{turn.json()['id']}").status_code == 404)
    eventually(lambda: {key.split(b":")[2] for key in redis.scan_iter()} == {b"stream", b"counts"})
