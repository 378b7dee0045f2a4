"""The prosody stage: boundary, accent and mood for every word edge, and the punctuated text."""

import numpy as np

from tonfall._audio import read_audio
from tonfall._graph import words_on
from tonfall._morphology import tagger
from tonfall._stage import Attachments, Stage, require
from tonfall._text import punctuate
from tonfall._turn import LANGUAGES, Edge, Mood, Notice, Turn
from tonfall_prosody.context import NOBODY, Hypotheses
from tonfall_prosody.models import PROSODIC, Odds, sound_model, word_model
from tonfall_prosody.network import sigmoid
from tonfall_prosody.pitch import Floats
from tonfall_prosody.track import measure
from tonfall_prosody.writing import punctuation_odds, with_capitals

_UNTIMED = Notice(
    code="sound_unused", message="the words have no times, so the sound was not used; give a CTM or a lattice"
)


def process(turn: Turn, attachments: Attachments) -> Turn:
    require(turn, "ingest", present=turn.graph is not None)
    assert turn.graph is not None
    spoken = [edge for edge in turn.graph.edges if edge.kind == "word"]
    if not spoken:
        return turn.model_copy(update={"text": ""})
    hypotheses = Hypotheses.in_graph(turn.graph)
    by_words = word_model(turn.language).odds(hypotheses)
    odds, evidence, warnings = by_words[:, :PROSODIC], ["words"], turn.warnings
    if hypotheses.start is not None and hypotheses.end is not None:
        track = None
        if attachments.audio is not None:
            track = measure(read_audio(attachments.audio, attachments.audio_name))
        origin = turn.sound.start if turn.sound else 0.0
        odds = sound_model().odds(hypotheses, hypotheses.start - origin, hypotheses.end - origin, track, odds)
        evidence += ["times"] if track is None else ["times", "sound"]
    elif attachments.audio is not None:
        warnings = [*warnings, _UNTIMED]
    if (by_marks := punctuation_odds(spoken, hypotheses)) is not None:
        odds = odds + by_marks
        evidence.append("punctuation")
    scored = _scored(spoken, hypotheses, odds, by_words)
    edges = [scored.get(edge.id, edge) for edge in turn.graph.edges]
    words = words_on(scored[spoken[place].id] for place in hypotheses.path)
    graph = turn.graph.model_copy(update={"edges": edges})
    layer = {
        "graph": graph,
        "words": words,
        "text": punctuate(words),
        "evidence": evidence,
        "warnings": warnings,
    }
    return turn.model_copy(update=layer)


def _scored(spoken: list[Edge], hypotheses: Hypotheses, odds: Floats, by_words: Floats) -> dict[int, Edge]:
    # Nothing is ever quite certain, so a later stage may always take a score's logarithm.
    boundary, continuation, asked, accent = np.clip(sigmoid(odds).astype(float), 1e-3, 1 - 1e-3).T
    question = np.round((1 - continuation) * asked, 7)
    statement = np.round((1 - continuation) * (1 - asked), 7)
    closes = (odds[:, Odds.BOUNDARY] > 0) & (odds[:, Odds.CONTINUATION] < 0)
    closes |= [bool(set(edge.mark or "") & set(".?!:")) for edge in spoken]
    opening = (hypotheses.before == NOBODY) | closes[hypotheses.before]
    spellings = with_capitals(spoken, hypotheses, by_words, opening.tolist())
    table = np.column_stack([boundary.round(4), accent.round(4), statement, question]).tolist()
    return {
        edge.id: edge.model_copy(
            update={
                "normal": normal,
                "boundary": row[0],
                "accent": row[1],
                "mood": Mood(statement=row[2], question=row[3], continuation=round(1 - row[2] - row[3], 7)),
            }
        )
        for edge, normal, row in zip(spoken, spellings, table, strict=True)
    }


def _warm_up() -> None:
    sound_model()
    for language in LANGUAGES:
        tagger(language)
        word_model(language)


stage = Stage(process, warm_up=_warm_up)
