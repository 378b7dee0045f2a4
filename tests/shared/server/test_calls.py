"""A stream's calls between the gateway and a worker."""

import json

from tonfall._server.queue.live.calls import Call, Reply

CHUNK = {
    "said": [{"type": "partial", "words": []}],
    "heard": 0.5,
    "guesses": [{"heard": 0.5, "settled": [], "partial": []}],
    "scorings": [{"heard": 0.5, "first": 0, "slots": [], "final": 0, "paused": False}],
    "cuts": [{"heard": 0.5, "first": 0, "slots": []}],
    "events": [],
    "last": True,
}


def test_calls_and_replies_keep_the_names_that_the_first_release_sends():
    call = {"stream": "s", "reply_to": "r", "start": None, "portion": CHUNK}
    reply = {"stream": "s", "portion": CHUNK, "error": None}
    for kind, message in ((Call, call), (Reply, reply)):
        read = kind.model_validate_json(json.dumps(message))
        assert (read.chunk.last, read.chunk.model_extra) == (True, None)
        assert json.loads(read.model_dump_json()) == message
