"""What the stage knows of each language, from the files in `lang/`, and what all share, from `data/`."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from tonfall._formats.language_data import LanguageFolders
from tonfall.stage import read_sections
from tonfall.turn import TonfallError

FOLDERS = LanguageFolders(Path(__file__).parent / "lang")
SHARED = Path(__file__).parent / "data"
_FILE = "words.txt"
_SECTIONS = (
    "nuclei",
    "silent",
    "fixed stress",
    "hesitations",
    "filled pauses",
    "clitics",
    "same letters",
    "abbreviations",
    "capital margin",
    "keep case",
)


@dataclass(frozen=True)
class Language:
    """`lang/de/words.txt` explains each field."""

    nuclei: re.Pattern[str]
    silent: re.Pattern[str]
    fixed_stress: int
    hesitations: re.Pattern[str]
    filled_pauses: tuple[str, ...]
    clitics: dict[str, str]
    same_letters: dict[str, str]
    abbreviations: re.Pattern[str]
    capital_margin: float
    keep_case: tuple[str, ...]


@cache
def languages() -> tuple[str, ...]:
    return tuple(FOLDERS.languages(_FILE))


@cache
def load_language(code: str) -> Language:
    if code not in languages():
        message = f"language: {code[:40]!r} is not supported; use {' or '.join(languages())}"
        raise TonfallError("bad_option", message)
    file = FOLDERS.read(code, _FILE, _SECTIONS)
    if not file.items("nuclei"):
        raise file.fault("nuclei", "is missing")
    return Language(
        nuclei=file.pattern("nuclei"),
        silent=file.pattern("silent"),
        fixed_stress=round(file.number("fixed stress", 0)),
        hesitations=file.pattern("hesitations"),
        filled_pauses=tuple(file.items("filled pauses")),
        clitics=file.pairs("clitics"),
        same_letters=file.pairs("same letters"),
        abbreviations=file.pattern("abbreviations", re.I),
        capital_margin=file.number("capital margin", 0),
        keep_case=tuple(file.items("keep case")),
    )


@cache
def shared_lists(name: str) -> dict[str, list[str]]:
    return read_sections(SHARED / f"{name}.txt")
