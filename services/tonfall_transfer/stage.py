"""The transfer stage: English for each German segment, by the first engine that the guard lets pass."""

from tonfall._lang.punctuation import capitalise
from tonfall.stage import Attachments, Stage, require
from tonfall.turn import Turn
from tonfall_transfer.engines.selection import neural_model, translate
from tonfall_transfer.rules.lexicon import entries
from tonfall_transfer.rules.rewriting import rules_by_head


def process(turn: Turn, attachments: Attachments) -> Turn:
    german = turn.language == "de"
    interpreted = bool(turn.segments) and all(segment.semantics is not None for segment in turn.segments)
    require(turn, "semantics", present=interpreted or not german or not turn.words)
    if not german:
        return turn
    segments = []
    texts: list[str] = []
    for segment in turn.segments:
        translation = translate(segment, turn.words)
        if not (texts and texts[-1].endswith(",")):
            translation.text = capitalise(translation.text)
        if translation.text:
            texts.append(translation.text)
        segments.append(segment.model_copy(update={"translation": translation}))
    return turn.model_copy(update={"segments": segments, "translation": " ".join(texts)})


stage = Stage(process, warm_up=lambda: (entries(), rules_by_head(), neural_model()))
