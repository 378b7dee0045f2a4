"""The stage's steps: gather the evidence, run the model, and write its scores into the Turn."""

import numpy as np

from tonfall.stage import RATE, Attachments, Samples, punctuate, read_audio, require
from tonfall.turn import Notice, Turn, words_on
from tonfall_prosody.contour import median_pitch, with_contour
from tonfall_prosody.edges import scored_edges
from tonfall_prosody.given_scores import given_scores, with_given_ends, with_given_scores
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.language import languages
from tonfall_prosody.models.protocol import FullEvidence, chosen_model, model_odds
from tonfall_prosody.models.words import word_model
from tonfall_prosody.models.words.outputs import mark_of
from tonfall_prosody.orthography import inner_capitals, inner_marks, punctuation_odds

_UNTIMED = Notice(code="sound_unused", message="the words have no times, so the sound was not used")


def process(turn: Turn, attachments: Attachments) -> Turn:
    audio, model = attachments.audio, chosen_model(turn.options.model)
    channel = turn.sound.channel if turn.sound else None
    samples = None if audio is None else read_audio(audio, attachments.audio_name, channel=channel)
    if turn.recogniser == "none" and samples is not None:
        from tonfall_prosody.signal import cues_in

        turn = turn.model_copy(update={"cues": cues_in(samples), "evidence": ["sound"]})
    else:
        require(turn, "ingest", present=turn.graph is not None, languages=languages())
        turn = score_turn(turn, samples, model)
    return with_contour(turn, samples)


def score_turn(turn: Turn, samples: Samples | None, model: str) -> Turn:
    """The Turn with its word edges scored by the model of this name, and its words and text."""
    assert turn.graph is not None
    spoken = [edge for edge in turn.graph.edges if edge.kind == "word"]
    if not spoken:
        return turn.model_copy(update={"text": (turn.text or "") if turn.marks == "keep" else ""})

    hypotheses = Hypotheses.in_graph(turn.graph)
    timed, origin = hypotheses.start is not None, turn.sound.start if turn.sound else 0.0
    heard = samples if timed else None
    evidence = FullEvidence(turn.language, hypotheses, turn.graph, heard, 0.0 if heard is None else origin)
    evidence.sound = turn.sound
    if turn.marks == "redo":
        evidence.marks, evidence.cases = inner_marks(spoken, hypotheses), inner_capitals(spoken, hypotheses)

    odds = model_odds(model, evidence)
    marked = any(edge.mark and mark_of(edge.mark) for edge in spoken)
    if marked and (evidence.marks is None or evidence.writing is None):  # the model has not weighed them
        odds = odds + punctuation_odds(spoken, hypotheses, turn.language)

    keep = turn.marks == "keep"
    scored = scored_edges(spoken, odds, evidence, keep_marks=keep)
    if given := turn.options.keep_scores and any(map(given_scores, spoken)):
        spelt = scored_edges(spoken, with_given_ends(odds, spoken), evidence, keep_marks=keep)
        scored = with_given_scores(spelt, spoken, scored, hypotheses, keep_marks=keep)

    by_id = {edge.id: edge for edge in scored}
    edges = [by_id.get(edge.id, edge) for edge in turn.graph.edges]
    words = words_on(scored[row] for row in hypotheses.path)
    used = {"times": timed, "sound": heard is not None, "punctuation": marked, "given": given}
    layer = {
        "graph": turn.graph.model_copy(update={"edges": edges}),
        "words": words,
        "text": punctuate(words, (), turn.marks),
        "evidence": ["words", *(name for name in used if used[name])],
        "pitch": median_pitch(evidence),
        "warnings": turn.warnings if timed or samples is None else [*turn.warnings, _UNTIMED],
    }
    return turn.model_copy(update=layer)


def warm_up() -> None:
    """Scores one word in noise, which loads all that the chosen model needs."""
    hypotheses = Hypotheses.on_one_path(["a"], np.array([0.1]), np.array([0.4]))
    noise = np.random.default_rng(0).standard_normal(RATE // 2, np.float32)
    for language in languages():
        model_odds(chosen_model(), FullEvidence(language, hypotheses, samples=noise))
        word_model(language)
