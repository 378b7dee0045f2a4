"""The default model: the word model's odds, corrected by the sound model."""

from tonfall._numeric.arrays import Floats
from tonfall_prosody.models.odds import PROSODIC
from tonfall_prosody.models.protocol import FullEvidence
from tonfall_prosody.models.sound import SoundInput, sound_model
from tonfall_prosody.models.stress import syllabifier
from tonfall_prosody.models.words import word_model


def default(evidence: FullEvidence) -> Floats:
    return corrected_by_sound(evidence, evidence.by_words)


def corrected_by_sound(evidence: FullEvidence, by_words: Floats) -> Floats:
    """`by_words` are a word model's outputs, from which the stage will also take the marks and capitals."""
    words = word_model(evidence.language)
    if words.reads_marks:
        evidence.writing = by_words
    if evidence.times is None:
        return by_words[:, :PROSODIC]
    model = sound_model()
    prior = (by_words if model.timed_prior else evidence.by_words_alone)[:, :PROSODIC]
    given = SoundInput(
        evidence.hypotheses,
        *evidence.times,
        evidence.track,
        syllabifier(evidence.language),
        prior,
        words.knows_pauses,
    )
    return model.odds(given, 1.0 if evidence.interference is None else model.clarity(evidence.interference))
