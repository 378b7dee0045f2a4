"""A stage replaced by a URL."""

import json
import socket
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from builders import ROOT
from processes import DEMO, clip, serving, started, up
from tonfall import TonfallError, analyse
from tonfall._pipeline.stages import _partner_stage
from tonfall._remote import partner as _partner

NOW = "2026-12-21"


def test_the_example_stage_takes_the_place_of_prosody():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        command = [sys.executable, "-m", "uvicorn", "--app-dir", ROOT / "examples", "partner_stage:app"]
        url, number = f"http://127.0.0.1:{listener.getsockname()[1]}", listener.fileno()
        with started([*command, "--fd", str(number)], pass_fds=[number]), up(prosody_url=url) as chain:
            turn = chain.http.post("/v1/turns", files=clip("samstag-question")).json()
            plain = chain.http.post("/v1/turns", data={"text": "das geht"}).json()
    assert [word["boundary"] for word in turn["words"]] == [0.05, 0.05, 0.9, 0.05, 0.05, 0.05, 0.9]
    assert (turn["status"], turn["evidence"], plain["status"]) == ("done", ["times"], "done")


def test_tonfalls_own_service_as_a_partner_gives_the_same_turn_and_its_refusals(monkeypatch):
    def run(lattice):
        turn = analyse(DEMO / "termin-still.flac", lattice=lattice, now=NOW)
        return turn.model_dump(exclude={"id", "timings"})

    here, key = run(DEMO / "termin-still.slf"), "a key of the partner's"
    with serving("ingest", api_key=key) as partner:
        monkeypatch.setenv("TONFALL_INGEST_URL", f"{partner.address}/v1/process")
        monkeypatch.setenv("TONFALL_PARTNER_KEY", key)
        assert run(DEMO / "termin-still.slf") == here
        with pytest.raises(TonfallError, match="past the end of the sound") as raised:
            run(b"f 1 60 1 ja\n")
    assert raised.value.code == "sound_mismatch"


@pytest.fixture
def partner(monkeypatch):
    """A syntax stage that gives its `replies` in order: a status and a function of the Turn; None stalls."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            turn = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            server.keys.append(self.headers["Authorization"])
            if (reply := server.replies.pop(0)) is None:
                return time.sleep(1)
            self.send_response(reply[0])
            self.end_headers()
            return self.wfile.write(json.dumps(reply[1](turn)).encode())

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02]).start()
        server.keys = []
        monkeypatch.setattr(_partner, "_PAUSES", (0.01, 0.01))
        monkeypatch.setenv("TONFALL_SYNTAX_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("TONFALL_API_KEY", "not for the partner")
        yield server
        server.shutdown()
    _partner_stage.cache_clear()


def parsed(turn):
    return turn | {"clauses": [{"span": [0, 2], "parse": {"status": "none"}}], "dialogue": None, "id": "mine"}


def test_a_busy_partner_is_tried_again_and_cannot_rename_the_turn(partner):
    partner.replies = [(503, str), (429, str), (200, parsed)]
    turn = analyse(text="das geht", dialogue="partnered", stop_after="syntax")
    assert (turn.clauses[0].parse.status, turn.dialogue, turn.id == "mine") == ("none", "partnered", False)
    assert partner.keys == 3 * [None]


@pytest.mark.parametrize(
    ("replies", "cause"),
    [
        (3 * [(500, str)], "answered 500, on the last of 3 tries"),
        (3 * [None], r"did not answer \(ReadTimeout\)"),
        ([(404, str)], "answered 404"),
        ([(200, str)], "sent a bad reply"),
        ([(200, dict)], "sent a Turn without `clauses`"),
        ([(200, lambda turn: parsed(turn) | {"graph": None})], "sent a Turn without `graph`"),
        ([(200, lambda turn: parsed(turn) | {"words": turn["words"][:1]})], "without gaps"),
    ],
)
def test_a_failing_partner_is_named_and_the_earlier_layers_stay(partner, monkeypatch, replies, cause):
    monkeypatch.setenv("TONFALL_PARTNER_SECONDS", "0.3" if None in replies else "30")
    partner.replies = list(replies)
    with pytest.raises(TonfallError, match=f"the service in TONFALL_SYNTAX_URL .*{cause}") as raised:
        analyse(text="das geht")
    assert (raised.value.code, raised.value.turn.text) == ("partner_failed", "Das geht.")
