"""Long turns beside short ones, with one worker a stage, on a Redis that takes no value over 1 MB."""

import os
import pty
import signal
import subprocess

import numpy as np
import pytest
from redis import Redis

import tonfall
from plugins import Hold, install_held
from processes import (
    DEMO,
    TONFALL,
    clip,
    environment,
    eventually,
    finished,
    living,
    redis_server,
    serving,
    started,
    submit,
    up,
)
from sounds import encoded
from streams import begin, interleaved, rest, send, socket_to, speech
from tonfall._server.queue import layout
from tonfall._server.queue.pieces import PIECE
from tonfall.stage import RATE, read_audio
from tonfall.turn._document import STAGES

NOW = "2026-12-21T09:00"
LONG_TEXT = 55 * "ja gut dann treffen wir uns am Montag "


def recording(seconds, **options):
    """A demo clip, and then quiet."""
    speech = read_audio((DEMO / "termin-still.flac").read_bytes(), "clip")
    return encoded(np.pad(speech, (0, seconds * RATE - len(speech))), RATE, **options)


def conversation(turns, seconds=1):
    return "".join(f"f {'AB'[n % 2]} {n * seconds} .5 ja\n" for n in range(turns)).encode()


@pytest.fixture(scope="module")
def chain(tmp_path_factory):
    folder = install_held(tmp_path_factory.mktemp("plugin"))
    with redis_server("installed") as url, Redis.from_url(url, protocol=2) as redis:
        redis.config_set("proto-max-bulk-len", "1mb")
        with up(path=folder, redis_url=url, lease_seconds=1, max_backlog=60) as process:
            process.hold, process.redis = lambda stage, name: Hold(folder, stage, name), redis
            process.folder = folder
            yield process


@pytest.fixture(autouse=True)
def release_holds(request):
    """Or one failure would keep every later test waiting."""
    chain = request.getfixturevalue("chain") if "chain" in request.fixturenames else None
    yield
    for hold in chain.folder.glob("hold.*") if chain else ():
        hold.unlink()


def state(chain, turn_id):
    return chain.http.get(f"/v1/turns/{turn_id}", params={"brief": True}).json()


def leftovers(chain):
    return [key for kind in ("draft", "progress", "files") for key in chain.redis.keys(f"*:{kind}:*")]


def submit_file(chain, files, **fields):
    """The dialogue's path."""
    response = chain.http.post("/v1/dialogues", data={"wait": "false", **fields}, files=files)
    return f"/v1/dialogues/{response.json()['id']}"


def ended(chain, path):
    return eventually(
        lambda: (found := chain.http.get(path).json())["status"] in ("done", "failed") and found
    )


def layers(turn):
    return turn.model_dump(exclude={"id", "timings", "dialogue"})


@pytest.mark.parametrize("stage", STAGES)
def test_a_short_turn_passes_a_long_one_which_tells_where_it_is(chain, stage):
    hold = chain.hold(stage, "long")
    long = submit(chain.http, LONG_TEXT, id="long")
    eventually(hold.worker)
    assert finished(chain.http, submit(chain.http, files=clip("termin-still"), text=""))["status"] == "done"
    progress = eventually(lambda: (found := state(chain, long)["progress"])["share"] and found)
    assert (progress["stage"], progress["waiting"], progress["share"]) == (stage, False, 0.25)
    assert chain.http.get(f"/v1/turns/{long}").json()["progress"]["stage"] == stage
    assert chain.http.get("/v1/status").json()["stages"][stage]["backlog"] == 1
    hold.release()
    turn = finished(chain.http, long)
    assert (turn["status"], "progress" in turn, leftovers(chain)) == ("done", False, [])


def test_a_small_file_of_long_sound_keeps_only_its_own_dialogue_waiting(chain):
    hold, files = (
        chain.hold("ingest", "quiet"),
        clip("termin-still") | {"audio": recording(70, format="FLAC")},
    )
    turn_ids = [submit(chain.http, "", files, id="quiet", dialogue="own")]
    eventually(hold.worker)
    turn_ids += [submit(chain.http, text, dialogue="own") for text in ("ja", LONG_TEXT)]
    with socket_to(chain) as socket:
        begin(socket)
        send(socket, *interleaved(*speech("termin-another")), {"type": "end"})
        assert rest(socket)[0][-1]["turn"]["status"] == "done"
    assert [state(chain, name)["status"] for name in turn_ids] == ["queued", "running", "queued"]
    assert state(chain, turn_ids[2])["progress"]["waiting"]
    hold.release()
    assert [finished(chain.http, name)["memory"]["turns"] for name in turn_ids] == [1, 2, 3]


def test_a_short_turn_passes_the_many_short_parts_of_a_long_file(chain):
    hold = chain.hold("syntax", "parts")
    path = submit_file(chain, {"lattice": conversation(30)}, id="parts")
    eventually(hold.worker)
    assert finished(chain.http, submit(chain.http))["status"] == "done"
    hold.release()
    assert [turn["memory"]["turns"] for turn in ended(chain, path)["turns"]] == [*range(1, 31)]


def test_files_and_turns_larger_than_a_value_give_what_one_process_gives(chain):
    ctm = "".join(f"f A {n / 40} .02 {word}\n" for n, word in enumerate(6 * LONG_TEXT.split()))
    noise = np.random.default_rng(0).normal(0, 0.1, 75 * RATE)
    request = {"audio": encoded(noise, RATE), "lattice": (ctm + 70_000 * ";; a long comment\n").encode()}
    with tonfall.Client(chain.address) as client:
        [turn] = client.analyse_dialogue(**request, now=NOW, stop_after="prosody").turns
        assert min(*map(len, request.values()), len(turn.model_dump_json())) > 1 << 20
        [alone] = tonfall.analyse_dialogue(**request, now=NOW, stop_after="prosody").turns
        assert layers(turn) == layers(alone)
        assert [key for key in chain.redis.keys(f"*{turn.id}*") if chain.redis.ttl(key) < 0] == []
        assert chain.redis.llen(layout.pieces(turn.id, "turn")) == -(-len(turn.model_dump_json()) // PIECE)
        client.delete_turn(turn.id)
    assert (chain.redis.keys(f"*{turn.id}*"), leftovers(chain)) == ([], [])


@pytest.mark.parametrize("victim", ["the process for long turns", "its service"])
def test_a_long_turn_outlasts_a_kill(chain, victim):
    hold = chain.hold("prosody", victim)
    files = clip("termin-still") | {"audio": recording(70)}
    turn_id = submit(chain.http, "", files, id=victim, stop_after="prosody")
    worker = eventually(hold.worker)
    os.kill(living()[worker][0] if victim == "its service" else worker, signal.SIGKILL)
    eventually(lambda: worker not in living())
    hold.release()
    turn = finished(chain.http, turn_id)
    assert (turn["status"], turn["sound"]["end"]) == ("done", 70)
    assert chain.redis.llen(layout.finished(turn_id)) == 1


def test_a_long_turn_that_is_deleted_in_mid_step_leaves_nothing(chain):
    hold = chain.hold("ingest", "deleted")
    turn_id = submit(chain.http, "", clip("termin-still") | {"audio": recording(70)}, id="deleted")
    eventually(hold.worker)
    chain.http.delete(f"/v1/turns/{turn_id}")
    hold.release()
    eventually(lambda: not chain.redis.xlen(layout.stream("ingest", long=True)))
    assert (chain.redis.keys(f"*{turn_id}*"), leftovers(chain)) == ([], [])


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("surrogate-syntax", "lone surrogate"),
        ("remember-dialogue", "Redis refuses the dialogue stage's result"),
    ],
)
def test_a_result_that_can_never_be_stored_fails_its_turn_and_the_next_goes_on(chain, name, cause):
    turn, following = (finished(chain.http, submit(chain.http, id=one, dialogue=name)) for one in (name, "b"))
    assert (turn["status"], turn["text"], following["status"]) == ("failed", "Ja.", "done")
    assert cause in turn["error"]["message"]


def test_parts_that_would_not_fit_an_empty_redis_are_refused(chain):
    before = chain.redis.config_get("maxmemory")["maxmemory"]
    chain.redis.config_set("maxmemory", "30mb")
    try:
        files = {"audio": recording(600, format="FLAC"), "lattice": b"f A 0 .5 ja\nf A 599 .5 ja\n"}
        response = chain.http.post("/v1/dialogues", files=files)
    finally:
        chain.redis.config_set("maxmemory", before)
    assert (response.status_code, "maxmemory" in response.text, leftovers(chain)) == (413, True, [])


def test_a_files_turns_count_towards_the_backlog(chain):
    def post(turns):
        fields, files = {"stop_after": "ingest", "dialogue": "bound"}, {"lattice": conversation(turns)}
        return chain.http.post(
            "/v1/dialogues", data=fields, files=files, headers={"Idempotency-Key": f"{turns}"}
        )

    hold = chain.hold("syntax", "in the way")
    waiting = submit(chain.http, id="in the way")
    eventually(hold.worker)
    busy = post(60)
    assert (busy.status_code, "TONFALL_MAX_BACKLOG" in busy.text) == (429, True)
    hold.release()
    finished(chain.http, waiting)
    assert len(post(60).json()["turns"]) == len(chain.http.get("/v1/dialogues/bound").json()["turns"]) == 60
    never = post(61)
    assert (never.status_code, "holds 61 turns" in never.text) == (413, True)


def test_the_command_line_shows_the_gateways_progress(chain, tmp_path):
    hold, messages = chain.hold("syntax", "f"), tmp_path / "messages"
    (lattice := tmp_path / "call.ctm").write_bytes(conversation(25))
    command = [*TONFALL, "analyse", "--lattice", lattice, "--dialogue", "shown", "--server", chain.address]
    with messages.open("w") as file, started(command, stderr=file, stdout=subprocess.PIPE) as process:
        eventually(lambda: "turn 1 of 25: in syntax at 25%" in messages.read_text())
        hold.release()
        assert process.communicate()[0].count("Ja") >= 25
    assert len(chain.http.get("/v1/dialogues/shown").json()["turns"]) == 25


def test_a_terminal_shows_the_progress_in_one_process(tmp_path):
    hold, (screen, terminal) = Hold(install_held(tmp_path), "ingest", "None"), pty.openpty()
    command, shown = [*TONFALL, "analyse", "--text", "ja", "--stop-after", "ingest"], b""
    with started(command, stderr=terminal, stdout=subprocess.PIPE, env=environment(tmp_path)) as process:
        os.close(terminal)
        while b"in ingest at 25%" not in shown:
            shown += os.read(screen, 1000)
        hold.release()
        assert "ja" in process.communicate()[0]
    os.close(screen)


def test_a_stop_that_ends_in_a_kill_does_not_count_against_the_turn(redis_url, tmp_path):
    hold = Hold(install_held(tmp_path), "ingest", "long")
    stream = layout.stream("ingest", long=True)
    with (
        serving("gateway", redis_url=redis_url) as gateway,
        serving("ingest", path=tmp_path, redis_url=redis_url, lease_seconds=0.5) as worker,
        Redis.from_url(redis_url, protocol=2) as redis,
    ):
        submit(gateway.http, LONG_TEXT, {"audio": bytes(3 * PIECE)}, id="long")
        eventually(hold.worker)
        worker.terminate()
        eventually(lambda: redis.xpending_range(stream, layout.GROUP, "-", "+", 1)[0]["times_delivered"] == 0)
        worker.kill()
