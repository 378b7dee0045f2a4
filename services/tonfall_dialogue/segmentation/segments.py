"""Builds the Turn's segments: each unit with its text, mood, act and times."""

from collections.abc import Sequence

from tonfall._lang.marks import written_mood
from tonfall._lang.punctuation import join, tokens
from tonfall.turn import Segment, Time, Turn
from tonfall_dialogue.acts.classes import CLASSES
from tonfall_dialogue.acts.features import timing_of
from tonfall_dialogue.acts.history import history_of
from tonfall_dialogue.acts.model import load_dialogue_model
from tonfall_dialogue.acts.probabilities import act_probabilities
from tonfall_dialogue.segmentation.splitting import split_clauses
from tonfall_dialogue.segmentation.units import find_units


def with_segments(turn: Turn, times: Sequence[Time]) -> Turn:
    """A copy, with its segments, and its clauses split where a segment ends inside one."""
    words = turn.words
    if not words:
        return turn.model_copy(update={"segments": []})
    model = load_dialogue_model(turn.language)
    encoding = model.encode([word.normal for word in words], timing_of(words), history_of(turn))
    spans = find_units(turn, model.end_logits(encoding), [time.span for time in times], model.unit_weights)
    found = act_probabilities(model, encoding, words, spans)
    written = tokens(words, turn.clauses, turn.marks)
    segments = [
        Segment(
            span=(first, end),
            text=join(written[first:end]),
            mood=written_mood(words[end - 1], turn.marks, final=end == len(words)),
            act=model.acts[acts.argmax()],
            act_probability=round(float(acts.max()), 4),
            act_class=CLASSES[classes.argmax()],
            times=[time for time in times if first <= time.span[0] < end],
        )
        for (first, end), acts, classes in zip(spans, found.acts, found.classes, strict=True)
    ]
    clauses = split_clauses(turn.clauses, {end for _, end in spans}, words)
    return turn.model_copy(update={"segments": segments, "clauses": clauses})
