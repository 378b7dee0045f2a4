"""The gateway and real workers on a real Redis, with a third party's stage in place of ingest."""

import json
import signal
from pathlib import Path

import pytest
from redis import Redis

from processes import eventually, serving
from tonfall._queue import layout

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
    (tmp_path / "own_stage.py").write_text(STAGE)
    (record := tmp_path / "own_stage-1.dist-info").mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: own-stage\nVersion: 1\n")
    (record / "entry_points.txt").write_text("[tonfall.stages]\ningest = own_stage:stage\n")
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
    return lambda: serving("ingest", path=plugin, redis_url=redis_url, lease_seconds=2)


def submit(gateway, text="ja"):
    fields = {"text": text, "stop_after": "ingest", "wait": "false"}
    response = gateway.post("/v1/turns", data=fields, files={"audio": b"sound"})
    assert (response.status_code, response.json()["status"]) == (202, "queued")
    return response.json()["id"]


def result(gateway, turn_id):
    def finished():
        turn = gateway.get(f"/v1/turns/{turn_id}").json()
        return turn["status"] in ("done", "failed") and turn

    return eventually(finished)


def calls(plugin):
    return [int(line) for line in (plugin / "calls").read_text().split()]


def test_a_turn_waits_for_a_worker_and_leaves_only_its_result(gateway, worker, redis):
    turn_id = submit(gateway)
    assert "ingest" in gateway.get("/readyz").json()["error"]["message"]
    with worker() as process:
        assert result(gateway, turn_id)["text"] == f"{process.pid} b'sound'"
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
        frozen.send_signal(signal.SIGSTOP)
        (plugin / "hold").unlink()
        with worker() as other:
            assert result(gateway, turn_id)["text"].startswith(f"{other.pid} ")
        frozen.send_signal(signal.SIGCONT)
        assert any("result was dropped" in line for line in frozen.stderr)
    assert result(gateway, turn_id)["text"].startswith(f"{other.pid} ")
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


def test_a_turn_that_kills_three_workers_is_failed_and_the_next_goes_on(gateway, worker, plugin):
    poison = submit(gateway, "poison")
    for _ in range(3):
        with worker() as doomed:
            assert doomed.wait(120) == 1
    with worker():
        assert "3 times" in result(gateway, poison)["error"]["message"]
        assert result(gateway, submit(gateway))["status"] == "done"
    assert len(calls(plugin)) == 4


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


def test_redis_data_of_format_1_is_served_and_worked_off(gateway, redis, redis_url):
    for command in json.loads((Path(__file__).parent.parent / "stored" / "redis-1.json").read_bytes()):
        redis.execute_command(*command)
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
