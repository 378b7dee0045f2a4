"""The semantics stage: an underspecified discourse representation structure for each German segment."""

from tonfall._lang.numbers import number_reader
from tonfall.stage import Attachments, Stage, require
from tonfall.turn import Turn
from tonfall_semantics.boxes import render_boxes
from tonfall_semantics.lexicon import LANGUAGE, particle_readings
from tonfall_semantics.stage import interpret

__all__ = ["render_boxes", "stage"]


def process(turn: Turn, attachments: Attachments) -> Turn:
    require(turn, "dialogue", present=bool(turn.segments) or not turn.words)
    if turn.language != "de":
        return turn
    segments = [
        segment.model_copy(update={"semantics": interpret(segment, turn)}) for segment in turn.segments
    ]
    return turn.model_copy(update={"segments": segments})


stage = Stage(process, warm_up=lambda: (particle_readings(), number_reader(LANGUAGE)))
