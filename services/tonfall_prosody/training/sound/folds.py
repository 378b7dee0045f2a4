"""Speakers in folds. Each model of an ensemble leaves one out, which then shows how far to trust it."""

from collections.abc import Mapping

from tonfall_prosody.training.data.turns import Recordings

FOLDS = 4
ALWAYS_SEEN = -1


def speaker_folds(sounds: Mapping[str, Recordings]) -> dict[str, int]:
    """A corpus's only speaker is never left out."""
    folds: dict[str, int] = {}
    for corpus in sounds.values():
        speakers = sorted({recording.speaker for recording in corpus.recordings})
        folds |= {name: n % FOLDS if len(speakers) > 1 else ALWAYS_SEEN for n, name in enumerate(speakers)}
    return folds
