"""What the stages of one process share, and what they keep of each other's work."""

import weakref

import pytest

from builders import scored_turn
from processes import DEMO
from tonfall import analyse
from tonfall._formats.request import attach
from tonfall._pipeline.running import run_stage
from tonfall._sound import decoding
from tonfall.stage import Attachments, Stage, read_audio
from tonfall.turn import Edge, Turn

AUDIO, LATTICE = DEMO / "termin-still.flac", DEMO / "termin-still.slf"


@pytest.fixture
def decoded(monkeypatch):
    """A weak reference to the result of each decoding."""
    results, decode = [], decoding._decode

    def watched(*arguments):
        results.append(weakref.ref((sound := decode(*arguments)).samples))
        return sound

    monkeypatch.setattr(decoding, "_decode", watched)
    return results


def test_a_turns_sound_is_decoded_once_and_not_held_afterwards(decoded):
    assert "sound" in analyse(AUDIO, lattice=LATTICE, stop_after="prosody").evidence
    assert [samples() for samples in decoded] == [None]


def test_stages_that_share_the_sound_give_what_they_give_apart():
    together = analyse(AUDIO, lattice=LATTICE, stop_after="prosody", contour=True)
    apart = Turn(options=together.options)
    for name in ("ingest", "prosody"):
        apart = run_stage(name, apart, attach(AUDIO, LATTICE))
    assert apart.model_dump(exclude={"id", "timings"}) == together.model_dump(exclude={"id", "timings"})


def test_a_stage_cannot_change_the_sound_that_the_next_one_gets():
    def process(turn, attachments):
        with pytest.raises(ValueError, match="read-only"):
            read_audio(attachments.audio, "sound")[0] = 1
        other = read_audio((DEMO / "samstag-question.flac").read_bytes(), "other")
        assert len(other) != len(read_audio(attachments.audio, "sound"))
        return turn

    stage = Stage(process, reads_files=True)
    assert run_stage("ingest", Turn(), attach(AUDIO, None), lambda name: stage).error is None


def test_a_stage_that_builds_edges_anew_keeps_added_fields_and_may_change_them():
    def process(turn, attachments):
        edges = [Edge(id=e.id, source=e.source, target=e.target, word=e.word, b=2) for e in turn.graph.edges]
        return turn.model_copy(update={"graph": turn.graph.model_copy(update={"edges": edges})})

    turn = scored_turn("ja.")
    turn.graph.edges[0].a = turn.graph.edges[0].b = 1
    result = run_stage("syntax", turn, Attachments(), lambda name: Stage(process))
    assert result.graph.edges[0].model_extra == {"a": 1, "b": 2}
