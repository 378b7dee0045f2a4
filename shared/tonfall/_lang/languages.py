"""The languages that all stages know, and that of a dialogue. Ingest and prosody take any that has data."""

from tonfall.turn import Turn

LANGUAGES = ("de", "en")
LANGUAGE_DOUBTFUL = "language_doubtful"


def sure_language(turn: Turn) -> str | None:
    """The language that an ingested turn leaves to its dialogue, if any."""
    doubtful = any(warning.code == LANGUAGE_DOUBTFUL for warning in turn.warnings)
    return turn.language if turn.words and not doubtful and turn.language in LANGUAGES else None
