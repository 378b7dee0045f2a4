"""What a full stop after a word is: the end of a sentence, a part of the word, or both."""

import re
from enum import Enum, auto

from tonfall_ingest.language import Spelling

_INITIALS = re.compile(r"[^\W\d_]{1,2}(\.[^\W\d_]{1,2})*\.[^\W\d_]")  # U.K, p.m, Ph.D
_NUMBERED = re.compile(r"\d{1,3}|\d{1,2}\.\d{1,2}")


class Dot(Enum):
    MARK = auto()
    WORD = auto()
    """That of an abbreviation or an ordinal."""
    BOTH = auto()


def read_dot(before: str, word: str, mark: str, after: str, spelling: Spelling) -> Dot:
    """`mark` starts with the dot. The neighbours are words with their own marks, and empty at an end."""
    lower = word.lower()
    if lower in spelling.abbreviations or f"{before}{word}".lower() in spelling.abbreviations:
        return Dot.WORD
    if lower in spelling.before_numbers and after[:1].isdigit():
        return Dot.WORD
    if mark.startswith("..") or not (
        lower in spelling.closing_abbreviations
        or any(lower.endswith(end[1:]) for end in spelling.closing_abbreviations if end[0] == "-")
        or mark[1:2] in (",", ";")
        or _is_initial(before, word, after, spelling)
        or _is_ordinal(before, word, after, spelling)
    ):
        return Dot.MARK
    goes_on = any(sign in ",;:?!" for sign in mark)
    opens = after[:1].isupper() and not _is_letter(after) and _bare(after) in spelling.sentence_openers
    return Dot.BOTH if opens and not goes_on else Dot.WORD


def _bare(word: str) -> str:
    return re.split(r"\W", word.lower(), maxsplit=1)[0]


def _is_letter(word: str) -> bool:
    """With its dot."""
    return word[:1].isalpha() and word[1:2] == "."


def _is_initial(before: str, word: str, after: str, spelling: Spelling) -> bool:
    if len(word) > 1 or not word.isalpha():
        return bool(_INITIALS.fullmatch(word))
    return _is_letter(before) or _is_letter(after) or (word.isupper() and word not in spelling.no_initials)


def _is_ordinal(before: str, word: str, after: str, spelling: Spelling) -> bool:
    if not (spelling.before_ordinals or spelling.after_ordinals) or not _NUMBERED.fullmatch(word):
        return False
    if "." in word or after[:1].islower():
        return True
    return before.lower() in spelling.before_ordinals or _bare(after) in spelling.after_ordinals
