"""The transfer stage's steps, in order."""

from collections.abc import Sequence

from tonfall._lang.punctuation import capitalise
from tonfall.stage import Attachments, Stage, report_progress, require
from tonfall.turn import Segment, Semantics, Translation, Turn
from tonfall_transfer.checks.guard import find_mismatch
from tonfall_transfer.data import SOURCE
from tonfall_transfer.engines.deep import spoken_words, translate_chunks, word_before
from tonfall_transfer.engines.selection import Candidates, Source, chosen_engines, load_engines
from tonfall_transfer.nodes import GAP, UntranslatableError
from tonfall_transfer.rules.lexicon import entries
from tonfall_transfer.rules.rewriting import rules_by_head


def process(turn: Turn, attachments: Attachments) -> Turn:
    german = turn.language == SOURCE
    interpreted = bool(turn.segments) and all(segment.semantics is not None for segment in turn.segments)
    require(turn, "semantics", present=interpreted or not german or not turn.words)
    if not german:
        return turn
    engines = chosen_engines()
    segments = []
    texts: list[str] = []
    for segment in turn.segments:
        report_progress(segment.span[0], len(turn.words))
        translation = _translate(segment, turn, engines)
        if not (texts and texts[-1].endswith(",")):
            translation.text = capitalise(translation.text)
        if translation.text:
            texts.append(translation.text)
        segments.append(segment.model_copy(update={"translation": translation}))
    return turn.model_copy(update={"segments": segments, "translation": " ".join(texts)})


def _translate(segment: Segment, turn: Turn, engines: Sequence[Candidates]) -> Translation:
    semantics = segment.semantics or Semantics(gaps=[segment.span])
    spoken = spoken_words(turn.words, segment.span)
    if not spoken:  # a hesitation needs no English; an unknown word leaves a gap
        return Translation(text=GAP if semantics.gaps else "", engine="none")
    question, before = semantics.mood == "question", word_before(turn.words, segment.span)
    try:
        # Transfer and generate each utterance. Every engine needs these chunks to place accents and breaks.
        source = Source(turn, segment, semantics, translate_chunks(segment, semantics, turn.words))
        # Take the first candidate, of the first engine, that the guard lets pass.
        for engine in engines:
            for candidate in engine(source):
                if not find_mismatch(spoken, candidate.text, question=question, before=before):
                    return candidate
    except UntranslatableError:  # the DRS is not one that these rules can read
        pass
    return Translation(text=GAP, engine="none")


def warm_up() -> None:
    entries()
    rules_by_head()
    load_engines()


stage = Stage(process, warm_up=warm_up)
