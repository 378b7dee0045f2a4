"""WS /v1/stream, on real processes and a real WebSocket."""

import json
import os
import signal
import socket as sockets
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest
from websockets.exceptions import InvalidStatus

import processes
from processes import DEMO, eventually, finished, freeze, tonfall
from streams import begin, here, interleaved, of, rest, send, socket_to, speech

PCM, WORDS = speech("termin-another", "samstag-statement")
END = {"type": "end"}
KEY = "0123456789abcdef"
BEARER = {"additional_headers": {"Authorization": f"Bearer {KEY}"}}
SECOND = 32_000  # bytes


@pytest.fixture(scope="module")
def bounded():
    limits = {
        "max_streams": 2,
        "max_recognisers": 1,
        "max_backlog": 1,
        "stream_seconds": 60,
        "stream_idle_seconds": 4,
    }
    with processes.up(api_key=KEY, **limits) as process:
        process.http.headers.update(BEARER["additional_headers"])
        yield process


def settle(up):
    eventually(lambda: "tonfall_streams 0" in up.http.get("/metrics").text)
    eventually(
        lambda: not any(stage["backlog"] for stage in up.http.get("/v1/status").json()["stages"].values())
    )


@pytest.fixture(autouse=True)
def settled(request):
    if "bounded" in request.fixturenames:
        settle(request.getfixturevalue("bounded"))


def pid_of(up, service):
    [pid] = [pid for pid, name in processes.services(up).items() if name == service]
    return pid


def speak(socket):
    """Until the last word has been heard."""
    send(socket, *interleaved(PCM, WORDS))
    while (event := json.loads(socket.recv(120)))["type"] != "word" or event["id"] < len(WORDS) - 1:
        pass


def test_the_services_give_the_events_of_one_process_and_store_the_turn(running):
    messages = interleaved(PCM, WORDS, range(0, len(PCM), 641))
    with socket_to(running) as socket:
        turn_id = begin(socket, dialogue="live", speaker="A", id="mine")
        send(socket, *messages, END)
        events, close = rest(socket)
    expected = here(messages, speaker="A")
    assert close == (1000, "done")
    for types in [("accent", "boundary", "focus", "word", "prefix"), ("segment",)]:
        assert of(events, *types) == of(expected, *types)
    turn = events[-1]["turn"]
    assert (turn["translation"], turn["reference"]) == (expected[-1]["turn"]["translation"], "mine")
    assert running.http.get(f"/v1/turns/{turn_id}").json() == turn
    dialogue = running.http.get("/v1/dialogues/live").json()
    assert ([turn["id"] for turn in dialogue["turns"]], len(dialogue["proposals"])) == ([turn_id], 1)


def test_a_translation_arrives_while_the_stream_is_open(running):
    with socket_to(running) as socket:
        begin(socket)
        send(socket, *interleaved(PCM[: round(WORDS[7]["start"] * SECOND)], WORDS[:7]))
        while (event := json.loads(socket.recv(120)))["type"] != "segment":
            pass
    assert event["translation"]["text"] == "Then we have to arrange another appointment."


def test_a_segment_is_read_against_the_dialogues_memory(running):
    running.http.post("/v1/turns", data={"text": "am fünften März", "dialogue": "march", "now": "2027-01-04"})
    with socket_to(running) as socket:
        begin(socket, dialogue="march", now="2027-01-04")
        words = enumerate(["um", "drei", "uhr"])
        send(
            socket, *({"type": "word", "word": w, "start": n / 4, "end": (n + 1) / 4} for n, w in words), END
        )
        [segment] = of(rest(socket)[0], "segment")
    assert segment["times"][0]["start"] == "2027-03-05T15:00"


def test_what_came_before_a_dropped_connection_is_stored(running):
    with socket_to(running) as socket:
        turn_id = begin(socket)
        speak(socket)
        socket.socket.shutdown(sockets.SHUT_RDWR)
    turn = finished(running.http, turn_id)
    assert (len(turn["words"]), [warning["code"] for warning in turn["warnings"]]) == (14, ["stream_cut"])


@pytest.mark.parametrize(
    ("messages", "close", "cause"),
    [
        ([b"\0\0"], (1008, "bad_message"), "a stream begins with"),
        (["hallo"], (1008, "bad_message"), "must be a JSON object"),
        (["[]"], (1008, "bad_message"), "must be a JSON object"),
        ([{"type": "start", "rat": 8000}], (1008, "bad_message"), "rat: unknown field"),
        ([{"type": "start", "now": "soon"}], (1008, "bad_message"), "ISO 8601"),
        ([{"type": "start"}, {"type": "word", "word": "ja"}], (1008, "bad_message"), "start: Field required"),
        ([{"type": "start"}, END], (1008, "bad_audio"), "without any sound"),
    ],
)
def test_a_wrong_message_gets_an_error_and_a_close_reason(running, messages, close, cause):
    with socket_to(running) as socket:
        send(socket, *messages)
        events, closed = rest(socket)
    assert closed == close
    assert cause in events[-1]["error"]["message"]


def test_a_message_has_a_largest_size(running):
    with socket_to(running) as socket:
        begin(socket)
        send(socket, bytes(2**20 + 2))
        assert rest(socket)[1][0] == 1009


def test_the_command_streams_to_a_gateway_with_its_key(bounded):
    arguments = ["stream", DEMO / "termin-still.flac", "--lattice", DEMO / "termin-still.slf", "--fast"]
    assert "check TONFALL_API_KEY" in tonfall(*arguments, "--server", bounded.address).stderr
    done = tonfall(*arguments, "--server", bounded.address, api_key=KEY)
    assert (done.returncode, "→ Then we still have to arrange an appointment." in done.stdout) == (0, True)
    with pytest.raises(InvalidStatus):
        socket_to(bounded)


def test_streams_and_recognisers_are_bounded_and_a_place_is_given_back(bounded):
    english = {"type": "start", "language": "en", "recogniser": "pocketsphinx"}
    for _ in range(2):
        with ExitStack() as stack:
            first, second = (stack.enter_context(socket_to(bounded, **BEARER)) for _ in range(2))
            assert rest(stack.enter_context(socket_to(bounded, **BEARER)))[1] == (1013, "overloaded")
            send(first, english, PCM[:SECOND])
            send(second, english, PCM[:SECOND])
            replies = [json.loads(socket.recv(120)) for socket in (first, second)]
            assert len(of(replies, "ready")) == 1
            assert "TONFALL_MAX_RECOGNISERS" in of(replies, "error")[0]["error"]["message"]
        settle(bounded)


@pytest.mark.parametrize(("reason", "sound"), [("idle", [PCM]), ("too_long", [PCM, *[bytes(2**20)] * 2])])
def test_a_silent_or_endless_client_is_told_why_and_gets_its_turn(bounded, reason, sound):
    with socket_to(bounded, **BEARER, max_queue=None) as socket:
        turn_id = begin(socket)
        send(socket, *sound)
        events, close = rest(socket)
    assert (close, events[-1]["error"]["code"]) == ((1008, reason), reason)
    assert events[-2]["turn"] == bounded.http.get(f"/v1/turns/{turn_id}").json()
    assert events[-2]["turn"]["cues"]


def test_a_client_that_reads_nothing_is_cut_off_while_another_goes_on(bounded):
    narrow, address = sockets.socket(), urlsplit(bounded.address)
    narrow.setsockopt(sockets.SOL_SOCKET, sockets.SO_RCVBUF, 1 << 17)  # or it would grow to hold every event
    narrow.setsockopt(sockets.SOL_SOCKET, sockets.SO_SNDBUF, 1 << 22)
    narrow.connect((address.hostname, address.port))
    with socket_to(bounded, **BEARER, sock=narrow, max_queue=1, ping_interval=None) as deaf:
        turn_id = begin(deaf, stop_after="prosody")
        for letter in "ab" * 150:  # each changes 50 long words
            send(deaf, {"type": "partial", "words": [{"word": letter * 200, "start": 0, "end": 0}] * 50})
        with socket_to(bounded, **BEARER) as other:
            begin(other)
            send(other, PCM, END)
            assert rest(other)[1] == (1000, "done")
        assert "no event was read" in finished(bounded.http, turn_id)["warnings"][0]["message"]
        assert rest(deaf)[1] == (1008, "slow_reader")


def test_no_stream_starts_while_the_backlog_is_at_its_bound(bounded):
    worker = pid_of(bounded, "semantics")
    freeze(worker)
    try:
        turn_id = processes.submit(bounded.http)
        with socket_to(bounded, **BEARER) as socket:
            send(socket, {"type": "start"})
            assert rest(socket)[1] == (1013, "overloaded")
    finally:
        os.kill(worker, signal.SIGCONT)
    finished(bounded.http, turn_id)


def test_a_gateway_that_is_stopped_stores_its_streams(bounded):
    with socket_to(bounded, **BEARER) as socket:
        turn_id = begin(socket)
        speak(socket)
        gateway = pid_of(bounded, "gateway")
        os.kill(gateway, signal.SIGTERM)
        assert rest(socket)[1][0] == 1012
    eventually(lambda: gateway not in processes.services(bounded))
    assert len(finished(bounded.http, turn_id)["words"]) == len(WORDS)


def test_a_killed_worker_ends_its_streams_with_their_turns_and_the_next_stream_works(bounded):
    worker = pid_of(bounded, "prosody")
    with socket_to(bounded, **BEARER) as socket:
        begin(socket)
        speak(socket)
        os.kill(worker, signal.SIGKILL)
        send(socket, PCM, END)
        events, close = rest(socket)
    assert (close, len(events[-2]["turn"]["words"])) == ((1013, "unavailable"), len(WORDS))
    with socket_to(bounded, **BEARER) as socket:
        begin(socket)
        send(socket, PCM, END)
        assert rest(socket)[1] == (1000, "done")
