"""Where the trained models lie."""

from pathlib import Path

from tonfall.stage import find_model
from tonfall.turn import TonfallError
from tonfall_prosody.language import FOLDERS, SHARED, load_language

FORMAT = 1
"""Covers the features too: a change to them needs a new format, and the old ones kept for the old files."""


def model_path(name: str, language: str | None = None) -> Path:
    """The user's file of this name, or else the shipped one: the language's, or the one that all share."""
    if language:
        load_language(language)  # refuses one that has not been added
    path = find_model((FOLDERS.shipped / language if language else SHARED) / name)
    if language and not path.exists():
        remedy = f"make it with `tonfall train --language {language}`, and put it in TONFALL_MODELS"
        raise TonfallError("bad_setup", f"the model {name} is missing; {remedy}")
    return path
