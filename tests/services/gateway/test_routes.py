"""The public routes, against `tonfall up`."""

import json
from concurrent.futures import ThreadPoolExecutor

import jsonschema
import numpy as np
import pytest

from builders import ROOT
from processes import clip, eventually, tonfall
from tonfall.stage import write_wav
from tonfall.turn._document import STAGES

CYCLIC = b"N=2 L=2\nI=0 t=0\nI=1 t=0\nJ=0 S=0 E=1 W=ja\nJ=1 S=1 E=0 W=nein\n"
TWO_SIDES = b"f A 0.2 .9 hallo\nf B 1.5 .4 guten\nf B 1.9 .4 tag\nf A 2.6 .4 danke\n"
SOUND = clip("samstag-question")["audio"]


def test_a_turn_comes_back_done_and_can_be_fetched_again(running):
    response = running.http.post(
        "/v1/turns", files=clip("samstag-question"), data={"id": "mine", "speaker": "A"}
    )
    turn = response.json()
    assert (response.status_code, turn["status"], turn["reference"], turn["speaker"]) == (
        200,
        "done",
        "mine",
        "A",
    )
    assert running.http.get(f"/v1/turns/{turn['id']}").json() == turn
    api = json.loads((ROOT / "proto" / "gateway.openapi.json").read_bytes())
    jsonschema.validate(turn, {"$ref": "#/components/schemas/Turn", "components": api["components"]})


def test_stop_after_leaves_the_later_layers_out(running):
    turn = running.http.post("/v1/turns", data={"text": "er kommt", "stop_after": "prosody"}).json()
    assert (turn["status"], list(turn["timings"]), turn["clauses"]) == ("done", ["ingest", "prosody"], [])


def test_a_browsers_empty_fields_count_as_left_out(running):
    part = '--x\r\nContent-Disposition: form-data; name="{}"{}\r\n\r\n{}\r\n'.format
    body = part("text", "", "ja") + part("now", "", "") + part("audio", '; filename=""', "") + "--x--\r\n"
    headers = {"Content-Type": "multipart/form-data; boundary=x"}
    assert running.http.post("/v1/turns", content=body, headers=headers).json()["evidence"] == ["words"]


@pytest.mark.parametrize(
    ("fields", "files", "status", "code", "cause"),
    [
        ({"text": "ja", "language": "fr"}, {}, 422, "bad_option", "language: Input should be 'de' or 'en'"),
        ({"text": "ja", "colour": "red"}, {}, 422, "bad_option", "colour: unknown field"),
        ({"text": "ja", "stop_after": "lunch"}, {}, 422, "bad_option", "stop_after"),
        ({"text": "ja", "now": "soon"}, {}, 422, "bad_option", "now"),
        ({"text": "ja", "wait": "perhaps"}, {}, 422, "bad_option", "wait"),
        ({"text": ["ja", "nein"]}, {}, 422, "bad_option", "given twice"),
        ({"text": "ja", "audio": "take.wav"}, {}, 422, "bad_option", "audio=@FILE"),
        ({"text": "?!"}, {}, 422, "bad_lattice", "no words"),
        ({"language": "de"}, {}, 422, "no_words", "lattice or a text"),
        ({"recogniser": "pocketsphinx"}, {"audio": SOUND}, 422, "bad_option", "English only"),
        ({"text": "ja"}, {"audio": ("take.wav", b"")}, 422, "bad_audio", "take.wav is empty"),
        ({"text": "ja"}, {"audio": write_wav(np.zeros(800, np.float32))}, 422, "bad_audio", "no sound"),
        ({}, {"lattice": ("loop.slf", CYCLIC)}, 422, "bad_lattice", "loop.slf, line "),
        ({}, {"lattice": b"f 1 60 1 ja\n", "audio": SOUND}, 422, "sound_mismatch", "past the end"),
        ({}, {"lattice": TWO_SIDES}, 422, "several_utterances", "/v1/dialogues"),
        ({}, {}, 415, "bad_media_type", "multipart/form-data"),
        ({"text": "ja"}, {"audio": bytes(6 << 20)}, 413, "too_large", "5 MB"),
    ],
)
def test_bad_input_gets_a_4xx_that_names_the_cause(running, fields, files, status, code, cause):
    response = running.http.post("/v1/turns", data=fields, files=files)
    assert (response.status_code, response.json()["error"]["code"]) == (status, code)
    assert cause in response.json()["error"]["message"]


def test_the_size_limit_holds_for_a_body_of_unannounced_length(running):
    body = iter([b"text=", *[b"a" * (1 << 20)] * 6])
    headers = {"Content-Type": "application/x-www-form-urlencoded"}
    assert running.http.post("/v1/turns", content=body, headers=headers).status_code == 413


@pytest.mark.parametrize("content_type", ["multipart/form-data", "multipart/form-data; boundary=x"])
def test_a_broken_form_gets_a_4xx(running, content_type):
    response = running.http.post("/v1/turns", content=b"no form", headers={"Content-Type": content_type})
    assert (response.status_code, response.json()["error"]["code"]) == (400, "bad_request")


@pytest.mark.parametrize("path", ["/v1/turns/nobody", "/v1/dialogues/nobody", "/v2"])
def test_what_is_not_there_gives_404_in_the_same_form(running, path):
    response = running.http.get(path)
    assert (response.status_code, response.json()["error"]["code"]) == (404, "not_found")


def test_a_two_sided_call_becomes_one_dialogue_that_later_turns_join(running):
    files = {"lattice": TWO_SIDES, "audio": SOUND}
    dialogue = running.http.post("/v1/dialogues", files=files, data={"dialogue": "calls/7"}).json()
    assert (dialogue["id"], dialogue["status"]) == ("calls/7", "done")
    assert [(turn["speaker"], turn["evidence"][-1]) for turn in dialogue["turns"]] == [
        (s, "sound") for s in "ABA"
    ]
    running.http.post("/v1/turns", data={"text": "tschüs", "dialogue": "calls/7"})
    turns = running.http.get("/v1/dialogues/calls/7").json()["turns"]
    assert [turn["words"][0]["word"] for turn in turns] == ["hallo", "guten", "danke", "tschüs"]


def test_a_dialogue_can_be_left_to_run(running):
    response = running.http.post("/v1/dialogues", files={"lattice": TWO_SIDES}, data={"wait": "false"})
    path = f"/v1/dialogues/{response.json()['id']}"
    assert response.status_code == 202
    eventually(lambda: running.http.get(path).json()["status"] == "done")
    assert len(running.http.get(path).json()["turns"]) == 3


def test_a_broken_dialogue_file_is_refused(running):
    response = running.http.post("/v1/dialogues", files={"lattice": CYCLIC})
    assert (response.status_code, response.json()["error"]["code"]) == (422, "bad_lattice")


@pytest.mark.parametrize("route", ["/v1/turns", "/v1/dialogues"])
def test_a_repeated_idempotency_key_gives_the_same_turn_and_takes_effect_once(running, route):
    def post(text):
        fields = {"text": text, "dialogue": f"once{route}"}
        return running.http.post(route, data=fields, headers={"Idempotency-Key": f"key for {route}"})

    with ThreadPoolExecutor(4) as pool:
        assert len({response.text for response in pool.map(post, 4 * ["am Montag"])}) == 1
    [turn] = running.http.get(f"/v1/dialogues/once{route}").json()["turns"]
    assert (turn["status"], turn["memory"]["turns"]) == ("done", 1)
    assert (post("am Freitag").status_code, post("am Freitag").json()["error"]["code"]) == (422, "key_reused")


def test_a_file_that_must_go_to_the_other_route_leaves_no_failed_turn_in_its_dialogue(running):
    for route in ("turns", "dialogues"):
        running.http.post(f"/v1/{route}", files={"lattice": TWO_SIDES}, data={"dialogue": "second try"})
    dialogue = running.http.get("/v1/dialogues/second try").json()
    assert (dialogue["status"], [turn["memory"]["turns"] for turn in dialogue["turns"]]) == (
        "done",
        [1, 2, 3],
    )


def test_an_export_is_the_same_over_http_and_from_the_command_line(running):
    path = f"/v1/turns/{running.http.post('/v1/turns', data={'text': 'das geht nicht'}).json()['id']}"
    response = running.http.get(path, params={"format": "ssml"})
    assert response.headers["content-type"] == "application/ssml+xml"
    assert response.text == tonfall("analyse", "--text", "das geht nicht", "--format", "ssml").stdout
    assert "use json, textgrid" in running.http.get(path, params={"format": "mp3"}).json()["error"]["message"]


def test_status_shows_every_stage_with_its_worker(running):
    running.http.post("/v1/turns", data={"text": "ja"})
    done = tonfall("status", "--server", running.address)
    rows = [line.split() for line in done.stdout.splitlines()[1:-1]]
    assert (done.returncode, [row[:2] for row in rows]) == (0, [[stage, "1"] for stage in STAGES])
    assert all(int(row[4]) > 0 for row in rows)
