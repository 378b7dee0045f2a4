"""One folder of data for each language: its grammar, lexicon, rule counts and n-gram."""

from pathlib import Path

from tonfall.turn import TonfallError

_FOLDERS = Path(__file__).parent


def languages() -> list[str]:
    """The codes of the languages that have a folder."""
    return sorted(path.name for path in _FOLDERS.iterdir() if path.is_dir() and path.name.isalpha())


def language_file(language: str, name: str) -> Path:
    if not (folder := _FOLDERS / language).is_dir():
        message = f"language: the syntax stage has no data for {language!r}; use {' or '.join(languages())}"
        raise TonfallError("bad_option", message)
    return folder / name
