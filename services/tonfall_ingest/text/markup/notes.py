"""Notes: all in square brackets; in round ones, what stands between sentences or is a noise or a pause."""

import re
from collections.abc import Iterator

from tonfall_ingest.language import languages, load_spelling, shared_lists
from tonfall_ingest.text.markup.lists import listed

Span = tuple[int, int]

_BRACKET = re.compile(r"[\[\]()]")
_OPENING = {"]": "[", ")": "("}
_STARRED = re.compile(r"(?<![\w*])\* ?[^\W\d_][^*\n]{0,40}\*(?![\w*])")
_PAUSE = re.compile(r"[.…]+|-+|\?+|\d|\d\d?[.,]\d")  # (.), (--), (3) and (1.5), as transcribers write them
_LENGTH = re.compile(r"[\d.,]+ ?([a-z]+)\.?")
_SENTENCE_END = re.compile(r"(\S*)[.!?…][\"'“”’«»]*$")
_NOISE_WORDS = 5  # in a longer remark, a word of the list may be there by chance
_CONTEXT = 60  # characters


def find_notes(text: str) -> list[Span]:
    """In order. A line of the text that is all in round brackets is a note too."""
    notes: list[Span] = []
    for start, end in sorted([*_bracketed(text), *(found.span() for found in _STARRED.finditer(text))]):
        last = notes[-1][1] if notes else 0
        if start >= last and _is_note(text, start, end, last):
            notes.append((start, end))
    return notes


def _bracketed(text: str) -> Iterator[Span]:
    """A bracket without its partner is passed over."""
    opened: dict[str, list[int]] = {"[": [], "(": []}
    for found in _BRACKET.finditer(text):
        if found[0] in opened:
            opened[found[0]].append(found.start())
        elif starts := opened[_OPENING[found[0]]]:
            yield starts.pop(), found.end()


def _is_note(text: str, start: int, end: int, last: int) -> bool:
    """`last` is where the note before ended."""
    if text[start] == "[":
        return text[start : min(end, start + _CONTEXT)].lower() not in shared_lists("labels")["words"]
    before, after = text[max(last, start - _CONTEXT) : start], text[end : end + _CONTEXT]
    if end - start < 2 * _CONTEXT and _names_noise(text[start + 1 : end - 1], joined=before[-1:].isalnum()):
        return True
    if text[start] == "*":
        return False
    if text[start + 1] == "(" and text[end - 2] == ")":  # ((as in GAT and Jefferson's notation))
        return True
    if not before.rpartition("\n")[2].strip() and "\n" in before and not after.partition("\n")[0].strip():
        return True
    return (not before.strip() or _ends_sentence(before.rstrip())) and _opens_sentence(after.lstrip())


def _names_noise(inside: str, *, joined: bool) -> bool:
    """Brackets that are `joined` to a word may hold a number of another kind: f(3)."""
    inside = inside.strip().lower()
    if _PAUSE.fullmatch(inside):
        return not (joined and inside[0].isdigit())
    if length := _LENGTH.fullmatch(inside):
        return length[1] in listed("seconds")
    words = re.findall(r"[^\W\d_]+", inside)
    return 0 < len(words) <= _NOISE_WORDS and not listed("noises").isdisjoint({words[0], words[-1]})


def _ends_sentence(text: str) -> bool:
    if not (found := _SENTENCE_END.search(text)):
        return False
    word = found[1].lower()
    abbreviated = any(word in load_spelling(language).abbreviations for language in languages())
    return not (text.endswith(".") and (abbreviated or (len(word) == 1 and word.isalpha())))


def _opens_sentence(text: str) -> bool:
    first = text.lstrip("\"'„“‚‘«»-–— ")[:1]
    return not first or first.isupper() or first.isdigit() or first in "[("
