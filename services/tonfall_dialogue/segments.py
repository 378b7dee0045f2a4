"""The stage: cuts a turn into segments and labels them."""

from collections.abc import Sequence
from datetime import datetime

from tonfall._morphology import tagger
from tonfall._stage import Attachments, require
from tonfall._text import likeliest_mood, tokens
from tonfall._turn import LANGUAGES, Segment, Turn, Word
from tonfall_dialogue.acts import act_probabilities
from tonfall_dialogue.features import Timing
from tonfall_dialogue.model import model_for
from tonfall_dialogue.times import find_times, knowledge_of
from tonfall_dialogue.units import cut_units, sentence_ends


def warm_up() -> None:
    for language in LANGUAGES:
        model_for(language)
        knowledge_of(language)
        tagger(language)


def process(turn: Turn, attachments: Attachments) -> Turn:
    words = turn.words
    require(turn, "syntax", present=bool(turn.clauses) if words else turn.graph is not None)
    if not words:
        return turn.model_copy(update={"segments": []})
    model = model_for(turn.language)
    reading = model.read([word.normal for word in words], timing_of(words))
    times, warnings = find_times(
        words, sentence_ends(words), turn.language, turn.options.now or datetime.now()
    )
    spans = cut_units(turn, model.end_logits(reading), [time.span for time in times])
    written = tokens(words, turn.clauses)
    segments = [
        Segment(
            span=(first, end),
            text=" ".join(written[first:end]),
            mood=likeliest_mood(words[end - 1], final=end == len(words)),
            act=model.acts[acts.argmax()],
            act_probability=round(float(acts.max()), 4),
            times=[time for time in times if first <= time.span[0] < end],
        )
        for (first, end), acts in zip(spans, act_probabilities(model, reading, words, spans), strict=True)
    ]
    return turn.model_copy(update={"segments": segments, "warnings": [*turn.warnings, *warnings]})


def timing_of(words: Sequence[Word]) -> Timing | None:
    timing = [(word.start, word.end) for word in words if word.start is not None and word.end is not None]
    return timing if len(timing) == len(words) else None
