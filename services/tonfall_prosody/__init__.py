"""The prosody stage: boundary, accent and mood for every word edge, and the punctuated text."""

from collections.abc import Callable

import numpy as np

from tonfall._lang.languages import LANGUAGES
from tonfall._numeric.arrays import Floats
from tonfall._numeric.odds import sigmoid
from tonfall.stage import RATE, Attachments, Samples, Stage, punctuate, read_audio, require
from tonfall.turn import Edge, Mood, Notice, Turn, words_on
from tonfall_prosody.contour import with_contour
from tonfall_prosody.features.track import FRAMES_A_SECOND
from tonfall_prosody.given_scores import given_scores, with_given_ends
from tonfall_prosody.hypotheses import NO_WORD, Hypotheses
from tonfall_prosody.models.choice import Evidence, chosen_model
from tonfall_prosody.models.default.words import Odds, word_model
from tonfall_prosody.orthography import punctuation_odds, with_capitals

_UNTIMED = Notice(code="sound_unused", message="the words have no times, so the sound was not used")


def process(turn: Turn, attachments: Attachments) -> Turn:
    audio = attachments.audio
    samples = None if audio is None else read_audio(audio, attachments.audio_name)
    if turn.recogniser == "none" and samples is not None:
        from tonfall_prosody.streaming.listener import cues_in

        heard = turn.model_copy(update={"cues": cues_in(samples), "evidence": ["sound"]})
        return with_contour(heard, samples)
    require(turn, "ingest", present=turn.graph is not None)
    return with_contour(score_turn(turn, samples), samples)


def score_turn(
    turn: Turn, samples: Samples | None, model: Callable[[Evidence], Floats] | None = None
) -> Turn:
    assert turn.graph is not None
    spoken = [edge for edge in turn.graph.edges if edge.kind == "word"]
    if not spoken:
        return turn.model_copy(update={"text": ""})
    hypotheses = Hypotheses.in_graph(turn.graph)
    given, evidence, warnings = Evidence(turn.language, hypotheses, turn.graph), ["words"], turn.warnings
    if hypotheses.start is not None:
        evidence.append("times")
        if samples is not None:
            given.samples = samples
            given.origin = turn.sound.start if turn.sound else 0.0
            evidence.append("sound")
    elif samples is not None:
        warnings = [*warnings, _UNTIMED]
    odds = (model or chosen_model())(given)
    if (by_marks := punctuation_odds(spoken, hypotheses)) is not None:
        odds = odds + by_marks
        evidence.append("punctuation")
    if turn.options.keep_scores and any(map(given_scores, spoken)):
        scored = _scored(spoken, with_given_ends(odds, spoken), given)
        scored = {edge.id: scored[edge.id].model_copy(update=given_scores(edge)) for edge in spoken}
        evidence.append("given")
    else:
        scored = _scored(spoken, odds, given)
    edges = [scored.get(edge.id, edge) for edge in turn.graph.edges]
    words = words_on(scored[spoken[place].id] for place in hypotheses.path)
    graph = turn.graph.model_copy(update={"edges": edges})
    layer = {
        "graph": graph,
        "words": words,
        "text": punctuate(words),
        "evidence": evidence,
        "pitch": _median_pitch(given),
        "warnings": warnings,
    }
    return turn.model_copy(update=layer)


def _median_pitch(given: Evidence) -> float | None:
    """In hertz, over the words of the best path; what lies between them may be another voice."""
    if given.track is None or given.times is None:
        return None
    frames = (
        (np.column_stack(given.times)[given.hypotheses.path] * FRAMES_A_SECOND).round().clip(0).astype(int)
    )
    voiced = np.concatenate([np.empty(0), *(given.track.pitch[first:end] for first, end in frames)])
    voiced = voiced[~np.isnan(voiced)]
    return round(2 ** (float(np.median(voiced)) / 12), 1) if len(voiced) else None


def _scored(spoken: list[Edge], odds: Floats, given: Evidence) -> dict[int, Edge]:
    hypotheses = given.hypotheses
    # Nothing is ever quite certain, so a later stage may always take a score's logarithm.
    boundary, continuation, asked, accent = np.clip(sigmoid(odds).astype(float), 1e-3, 1 - 1e-3).T
    question = np.round((1 - continuation) * asked, 7)
    statement = np.round((1 - continuation) * (1 - asked), 7)
    closes = (odds[:, Odds.BOUNDARY] > 0) & (odds[:, Odds.CONTINUATION] < 0)
    closes |= [bool(set(edge.mark or "") & set(".?!:")) for edge in spoken]
    opening = (hypotheses.before == NO_WORD) | closes[hypotheses.before]
    spellings = with_capitals(spoken, hypotheses, given.by_words, opening.tolist(), given.language)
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
    """Scores one word in noise, which loads all that the chosen model needs."""
    hypotheses = Hypotheses.on_one_path(["ja"], np.array([0.1]), np.array([0.4]))
    noise = np.random.default_rng(0).standard_normal(RATE // 2, np.float32)
    for language in LANGUAGES:
        chosen_model()(Evidence(language, hypotheses, samples=noise))
        word_model(language)


stage = Stage(process, warm_up=_warm_up, reads_files=True)
