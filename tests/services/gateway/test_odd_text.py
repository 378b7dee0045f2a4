"""Characters that JSON, a path or UTF-8 do not take as they are."""

import json

import pytest

import tonfall
from streams import rest, send, socket_to

NAMES = [
    "a",
    "a\n",
    "a\nb",
    "a\r\n",
    "\n",
    "a\0b",
    "/a//b/",
    "..",
    "a?b#c",
    "%0A",
    " a ",
    "a\u2028\U0001f600",
]
SURROGATE = "a\ud800b"


def test_each_dialogue_is_fetched_and_deleted_by_its_own_name(running):
    with tonfall.Client(running.address) as client:
        turns = [client.analyse(text="ja", dialogue=name, stop_after="ingest") for name in NAMES]
        for name, turn in reversed([*zip(NAMES, turns, strict=True)]):
            dialogue = client.get_dialogue(name)
            assert (dialogue.id, [one.id for one in dialogue.turns]) == (name, [turn.id])
            assert client.export_dialogue(name, "text").strip() == b"ja"
            client.delete_dialogue(name)


@pytest.mark.parametrize("route", ["turns", "dialogues", "audio/transcriptions"])
@pytest.mark.parametrize("field", ["text", "dialogue", "tier", SURROGATE])
@pytest.mark.parametrize("charset", ["utf-7", "utf-8"])
def test_a_lone_surrogate_in_a_form_is_no_fault_of_the_service(running, route, field, charset):
    parts = [f'name="{name}"\r\n\r\n{value}' for name, value in {"text": "ja", field: SURROGATE}.items()]
    if route.startswith("audio"):
        parts.append(f'name="file"; filename="{SURROGATE}"\r\n\r\nno sound')
    body = "".join(f"--x\r\nContent-Disposition: form-data; {part}\r\n" for part in parts) + "--x--\r\n"
    headers = {"Content-Type": f"multipart/form-data; boundary=x; charset={charset}"}
    content = body.encode("utf-8", "surrogatepass")
    if charset == "utf-7":
        content = content.replace(b"\xed\xa0\x80", b"+2AA-")
    response = running.http.post(f"/v1/{route}", content=content, headers=headers)
    assert response.status_code in (400, 422) or response.json()["status"] == "done"


def edge(**fields):
    return {"nodes": [{"id": 0}, {"id": 1}], "edges": [{"id": 0, "from": 0, "to": 1, "word": "ja", **fields}]}


@pytest.mark.parametrize("route", ["turns", "dialogues"])
@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        (b"ja +2AA- nein", "utf-7"),
        (b"f\\ud800 A 0 1 ja\\ud800", "unicode_escape"),
        ({"text": SURROGATE}, ""),
        ({"segments": [{"text": "ja", "speaker": SURROGATE}], "language": SURROGATE}, ""),
        ({"segments": [{"text": "ja", "start": SURROGATE}]}, ""),
        (edge(word=SURROGATE), ""),
        (edge(**{SURROGATE: SURROGATE}), ""),
        (b'{"transcription": [{"text": "a\xc3", "offsets": {"from": 0, "to": 9}}]}', ""),
    ],
)
def test_a_file_with_a_lone_surrogate_is_read_or_refused(running, route, content, encoding):
    files = {"lattice": content if isinstance(content, bytes) else json.dumps(content).encode()}
    response = running.http.post(f"/v1/{route}", data={"encoding": encoding}, files=files)
    assert response.status_code == 422 or response.json()["status"] == "done", response.text


def test_a_stream_refuses_a_lone_surrogate(running):
    with socket_to(running) as socket:
        send(socket, {"type": "start", "dialogue": SURROGATE})
        assert rest(socket)[1] == (1008, "bad_message")
