"""Each stage as a service of its own, over real HTTP and a real Redis."""

import json

import pytest

from processes import DEMO, client, clip
from tonfall import Turn, analyse
from tonfall.turn._document import STAGES

NAME, NOW = "samstag-question", "2026-12-21T09:00:00"


def in_process(stage):
    return analyse(DEMO / f"{NAME}.flac", lattice=DEMO / f"{NAME}.slf", stop_after=stage, now=NOW)


def layers(document):
    return {key: value for key, value in json.loads(document).items() if key not in ("id", "timings")}


@pytest.fixture
def http(running, stage):
    with client(running.stages[stage]) as connection:
        yield connection


@pytest.mark.parametrize("stage", STAGES)
class TestEachStage:
    def test_its_route_gives_what_the_library_gives(self, http, stage):
        expected = in_process(stage)
        given = Turn() if stage == "ingest" else in_process(STAGES[STAGES.index(stage) - 1])
        given.options = expected.options
        response = http.post("/v1/process", data={"turn": given.model_dump_json()}, files=clip(NAME))
        assert (
            layers(response.content) == layers(expected.model_dump_json()) != layers(given.model_dump_json())
        )

    def test_its_worker_gives_what_the_library_gives(self, running, http, stage):
        response = running.http.post("/v1/turns", data={"stop_after": stage, "now": NOW}, files=clip(NAME))
        assert layers(response.content) == layers(in_process(stage).model_dump_json())
        assert f'tonfall_stage_seconds_count{{outcome="done",stage="{stage}"}}' in http.get("/metrics").text

    def test_it_is_alive_and_ready(self, http):
        assert [http.get(path).json()["status"] for path in ("/healthz", "/readyz")] == ["alive", "ready"]

    @pytest.mark.parametrize(
        "body", [b"{", b"[]", b'{"words": 3}', b"{}", b'{"language": "fr", "words": []}']
    )
    def test_it_refuses_a_turn_that_it_cannot_use(self, http, body):
        response = http.post("/v1/process", content=body, headers={"Content-Type": "application/json"})
        assert response.status_code == 422
        assert response.json()["error"]["code"] in ("bad_turn", "bad_option", "no_words")


def test_a_later_stage_changes_no_earlier_stages_numbers():
    def numbers(turn, *names):
        return [[getattr(edge, name) for name in names] for edge in turn.graph.edges]

    first, scored, last = in_process("ingest"), in_process("prosody"), in_process("transfer")
    ingested = ("word", "source", "target", "start", "end", "acoustic", "posterior")
    assert numbers(first, *ingested) == numbers(last, *ingested)
    assert scored.graph == last.graph
