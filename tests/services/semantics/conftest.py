import pytest

from builders import scored_turn
from tonfall._pipeline.running import run_stage
from tonfall.stage import Attachments, likeliest_mood
from tonfall.turn import Segment


@pytest.fixture
def segmented():
    """A parsed Turn that is one segment. Keywords set the accent scores of words."""

    def build(notation, language="de", **accents):
        turn = run_stage("syntax", scored_turn(notation, language), Attachments())
        for word in turn.words:
            word.accent = accents.get(word.normal, word.accent)
        mood = likeliest_mood(turn.words[-1])
        turn.segments = [Segment(span=(0, len(turn.words)), text=turn.text, mood=mood, act="inform")]
        return turn

    return build


@pytest.fixture
def meaning(segmented):
    def interpret(notation, **accents):
        turn = run_stage("semantics", segmented(notation, **accents), Attachments())
        assert turn.error is None
        return turn.segments[0].semantics

    return interpret
