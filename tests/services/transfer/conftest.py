import pytest

from builders import scored_turn
from tonfall._lang.punctuation import tokens
from tonfall._pipeline.running import run_stage
from tonfall.stage import Attachments, likeliest_mood
from tonfall.turn import Segment


@pytest.fixture
def interpreted():
    """A Turn as the semantics stage hands it on: one segment, or with `split` one for each clause."""

    def build(notation, act="inform", *, split=False, language="de", act_probability=None):
        turn = run_stage("syntax", scored_turn(notation, language), Attachments())
        spans = [clause.span for clause in turn.clauses] if split else [(0, len(turn.words))]
        turn.segments = [
            Segment(
                span=span,
                text=" ".join(tokens(turn.words)[slice(*span)]),
                mood=likeliest_mood(turn.words[span[1] - 1]),
                act=act,
                act_probability=act_probability,
            )
            for span in spans
        ]
        return run_stage("semantics", turn, Attachments())

    return build


@pytest.fixture
def translated(interpreted):
    def translate(*arguments, **options):
        turn = run_stage("transfer", interpreted(*arguments, **options), Attachments())
        assert turn.error is None
        return turn

    return translate
