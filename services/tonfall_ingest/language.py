"""What the stage knows of each language, from the files in `lang/`, and what all share, from `data/`."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from tonfall._formats.language_data import LanguageFile, LanguageFolders
from tonfall.stage import read_sections

FOLDERS = LanguageFolders(Path(__file__).parent / "lang")
_FILE = "spelling.txt"
_SECTIONS = (
    "names",
    "forms",
    "capitalised classes",
    "name classes",
    "capitalise also",
    "abbreviations",
    "closing abbreviations",
    "abbreviations before numbers",
    "no initials",
    "sentence openers",
    "before ordinals",
    "after ordinals",
    "escaped letters",
    "reformed letters",
    "reformed stems",
    "unreformed stems",
    "unreformed before",
)


@dataclass(frozen=True)
class Spelling:
    """`lang/de/spelling.txt` explains each field."""

    names: list[str]
    forms: dict[str, str]
    """By their lower case."""
    capitalised_classes: list[str]
    name_classes: list[str]
    capitalise_unknown: bool
    capitalise_compounds: bool
    abbreviations: list[str]
    closing_abbreviations: list[str]
    before_numbers: list[str]
    no_initials: list[str]
    sentence_openers: list[str]
    before_ordinals: list[str]
    after_ordinals: list[str]
    escaped_letters: dict[str, str]
    stems: dict[str, str]
    """Today's spelling of each old stem."""
    old_stems: re.Pattern[str]


@cache
def languages() -> tuple[str, ...]:
    """Those with a standard spelling. The words of any other stay as they were written."""
    return tuple(FOLDERS.languages(_FILE))


def language_code(name: str) -> str:
    """From a language's name in lower case, as some recognisers write it. Anything else stays as it is."""
    return next((code for code in languages() if name in load_spelling(code).names), name)


def load_spelling(language: str) -> Spelling:
    """Without any rule, for a language that has no file."""
    return _spelling(language if language in languages() else "")


@cache
def _spelling(language: str) -> Spelling:
    file = FOLDERS.read(language, _FILE, _SECTIONS)
    also, escaped, stems = file.items("capitalise also"), file.pairs("escaped letters"), _stems(file)
    if not {*also} <= {"unknown", "compounds"}:
        raise file.fault("capitalise also", "may list only unknown and compounds")
    if any(len(letter) != 1 for letter in escaped):
        raise file.fault("escaped letters", "needs a single letter before each =")
    # Longer stems go first, so that an unreformed one protects the reformed one that it holds.
    longest_first = "|".join(map(re.escape, sorted(stems, key=len, reverse=True))) or "(?!)"
    return Spelling(
        names=file.items("names"),
        forms={form.lower(): form for form in file.items("forms")},
        capitalised_classes=file.items("capitalised classes"),
        name_classes=file.items("name classes"),
        capitalise_unknown="unknown" in also,
        capitalise_compounds="compounds" in also,
        abbreviations=file.items("abbreviations"),
        closing_abbreviations=file.items("closing abbreviations"),
        before_numbers=file.items("abbreviations before numbers"),
        no_initials=file.items("no initials"),
        sentence_openers=file.items("sentence openers"),
        before_ordinals=file.items("before ordinals"),
        after_ordinals=file.items("after ordinals"),
        escaped_letters=escaped,
        stems=stems,
        old_stems=re.compile(f"(?:{longest_first})(?!{file.pattern('unreformed before').pattern})"),
    )


def _stems(file: LanguageFile) -> dict[str, str]:
    stems = {stem: stem for stem in file.items("reformed stems")}
    for old, new in file.pairs("reformed letters").items():
        stems = {stem: reformed.replace(old, new) for stem, reformed in stems.items()}
    return stems | {stem: stem for stem in file.items("unreformed stems")}


@cache
def shared_lists(name: str) -> dict[str, list[str]]:
    return read_sections(Path(__file__).parent / "data" / f"{name}.txt")
