"""Speakers' labels. A sentence with a colon looks like one, so a doubtful label needs the file's support."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise

from tonfall._lang.languages import LANGUAGES
from tonfall._lang.morphology import word_classes
from tonfall_ingest.language import load_spelling
from tonfall_ingest.text.markup.lists import listed
from tonfall_ingest.text.markup.notes import find_notes

_NAME = r"[^\W_][^:\[\]!?;\n]{0,60}?"
_LEAD = r"(?:>>+ ?|[-–] ?)?"
_COLON = re.compile(rf"{_LEAD}(?:\*\*)?[\[(]?(?P<name>{_NAME})\]?(?:\*\*)? ?:(?:\*\*)?(?:\s+|$|(?=[^\W\d_]))")
_BRACKETS = re.compile(rf"{_LEAD}(?:\[(?P<name>{_NAME})\]|\((?P<round>{_NAME})\))(?:\s+|$)")
_ALONE = re.compile(rf"{_LEAD}(?:\*\*)?(?P<name>{_NAME})(?:\*\*)?$")
_AFFILIATION = re.compile(r" (?:\(.*\)|[|–-] .*)$")  # Anna (she/her), Ben | Sales
_NUMBERED = re.compile(r"(?<=[.!?…]) +(?=\[?([^\W\d_]{3,14})[ _](?:\d{1,3}|[A-Z])\]?: )")
_CODE = re.compile(r"[A-Z]{1,2}\d{0,3}")  # I, B2, S01
_ENDED = re.compile(r"[.!?…][\"'“”’«»)]*$|[\])#]$")
_MOST_WORDS = 5
_UNKNOWN = -18.0  # log probability; the morphology gives every word that it has seen more than this
_MOST_LINES = 0.8  # of those that start a sentence; with as many labels, a file has them throughout


class _Likeness(IntEnum):
    """How much a label looks like a speaker's."""

    NONE = 0
    ANY = 1
    """In lower case: an account's name, or the start of a sentence."""
    WORD = 2
    """Capitalised words of the language: Arzt, Warning."""
    NAME = 3
    PERSON = 4
    """It has a first name or a title."""
    ROLE = 5
    """Speaker 2."""


@dataclass
class Line:
    """A line of a transcript or of a subtitle, without its leading time stamp."""

    text: str
    opens: bool
    """It is the first of a paragraph or a subtitle."""
    stamped: bool = False
    """A stamp stood before it, or after its label."""
    beside_stamp: bool = False
    speaker: str | None = None


@dataclass(frozen=True)
class _Label:
    place: int
    name: str
    rest: str
    likeness: _Likeness
    colon: bool


def take_labels(lines: Sequence[Line]) -> None:
    """Moves each label from its line's `text` to its `speaker`."""
    found = (_label(place, line) for place, line in enumerate(lines))
    labels = [label for label in found if label]
    labels = [label for label in labels if label.rest or label.colon or _heads_speech(label, lines)]
    names = _speakers(_telling(labels, lines), lines)
    for label in labels:
        if label.name in names:
            lines[label.place].speaker, lines[label.place].text = label.name, label.rest


def split_at_labels(line: str) -> list[str]:
    """Within a line, only a label as sure as "Speaker 2:" starts a stretch, and only after a sentence."""
    cuts = [found.end() for found in _NUMBERED.finditer(line) if found[1].lower() in listed("roles")]
    return [line[start:end].strip() for start, end in pairwise([0, *cuts, len(line)])]


def ends_sentence(text: str) -> bool:
    """Or a note, or a stamp."""
    return bool(_ENDED.search(text[-10:]))


def could_be_label(text: str) -> bool:
    found = _ALONE.match(text.strip("[]:* "))
    return bool(found) and _likeness(found["name"] if found else "") >= _Likeness.WORD


def _heads_speech(label: _Label, lines: Sequence[Line]) -> bool:
    """Before another name, a name alone on its line is a part of a list; before a stamp, it was said."""
    if lines[label.place].stamped and label.likeness >= _Likeness.PERSON:
        return True
    if label.place + 1 == len(lines) or (following := lines[label.place + 1]).stamped:
        return False
    listing = _label(0, following)
    return not (listing and not listing.rest and listing.likeness >= _Likeness.PERSON)


def _label(place: int, line: Line) -> _Label | None:
    for pattern in (_COLON, _BRACKETS, _ALONE):
        if not (found := pattern.match(line.text)):
            continue
        name = " ".join((found["name"] or found["round"]).split())
        name = name.removesuffix(")") if "(" not in name else name
        rest = line.text[found.end() :]
        if name.endswith(")") and (notes := find_notes(name)) and notes[-1][1] == len(name):  # Anna (laughs):
            name, rest = name[: notes[-1][0]].strip(), f"{name[notes[-1][0] :]} {rest}".strip()
            if pattern is not _COLON:
                return None
        likeness = _likeness(name)
        if pattern is _BRACKETS and likeness < _Likeness.PERSON and not _CODE.fullmatch(name):
            noise = name.lower() in listed("noises")
            likeness = (
                likeness if line.stamped and not rest and likeness is _Likeness.NAME else _Likeness.NONE
            )
            likeness = _Likeness.NONE if noise else likeness
        if pattern is _ALONE and (likeness is _Likeness.ANY or name.endswith((".", ",", "…"))):
            likeness = _Likeness.NONE
        if likeness:
            return _Label(place, name, rest, likeness, pattern is _COLON)
    return None


def _likeness(name: str) -> _Likeness:
    if _CODE.fullmatch(name) and name.lower() not in ("ps", "ok", "ja", "so", "no"):
        return _Likeness.NAME
    words = _AFFILIATION.sub("", name).replace(",", " ").split()
    if not 0 < len(words) <= _MOST_WORDS or not words[0][0].isalpha():
        return _Likeness.NONE
    first, *others = re.findall(r"[^\W\d_]+|\d+", " ".join(words).lower())
    if first in listed("roles") and all(o.isdigit() or len(o) == 1 or o in listed("roles") for o in others):
        return _Likeness.ROLE if others or name[0].isupper() else _Likeness.ANY
    if first in listed("no speakers") and not (len(first) == 1 and words[0].endswith(".")):
        return _Likeness.NONE
    spelled = [word for word in words if word not in listed("particles")]
    if any(word.islower() for word in words[1:] if word in spelled or word == words[-1]):
        # "Anna said" is none, but an account may be called "anna berg".
        return _Likeness.ANY if name.islower() and first in listed("first names") else _Likeness.NONE
    if not spelled or any(word[0].islower() for word in spelled):
        return _Likeness.ANY
    given = name.lower().rpartition(", ")[2].partition(" ")[0]  # Berg, Anna
    if {first, given} & listed("first names") or (others and first in listed("titles") | listed("roles")):
        return _Likeness.PERSON
    return _Likeness.NAME if _is_name(first) else _Likeness.WORD


def _is_name(word: str) -> bool:
    """No language has it as a word of another class, or one has it more often as a name."""
    classes = [
        (score, tag in load_spelling(language).name_classes)
        for language in LANGUAGES
        for tag, score in word_classes(word, language)[:1]
    ]
    score, named = max(classes, default=(0.0, False))
    return named or score < _UNKNOWN


def _telling(labels: list[_Label], lines: Sequence[Line]) -> list[_Label]:
    """Those that stand where and as a speaker's label would."""
    headed = {label.place for label in labels if label.likeness >= _Likeness.NAME and label.rest}
    # Within a sentence, a name and a colon come to the start of a line by chance.
    labels = [
        label
        for label in labels
        if _starts_sentence(label.place, lines)
        or lines[label.place].beside_stamp
        or label.likeness is _Likeness.ROLE
        or (label.colon and not headed.isdisjoint({0, label.place - 1}))
    ]
    marked = [label for label in labels if label.rest or label.colon or lines[label.place].stamped]
    bare = [label for label in labels if not (label.rest or label.colon or lines[label.place].stamped)]
    # A name alone on a line may be a title or speech, if other labels differ or speech has no marks here.
    if sum(label.likeness >= _Likeness.NAME for label in marked) >= len(bare):
        bare = [label for label in bare if label.likeness is _Likeness.ROLE]
    elif 2 * sum(ends_sentence(line.text) for line in lines) < len(lines) - len(labels):
        bare = [label for label in bare if label.likeness >= _Likeness.PERSON]
    return marked + bare


def _starts_sentence(place: int, lines: Sequence[Line]) -> bool:
    return place == 0 or lines[place].opens or ends_sentence(lines[place - 1].text)


def _speakers(labels: list[_Label], lines: Sequence[Line]) -> set[str]:
    """The names that are taken for speakers, wherever they stand as labels."""
    counts = Counter(label.name for label in labels)
    likely = sum(label.likeness >= _Likeness.NAME for label in labels)
    opening = any(label.place == 0 for label in labels)
    starts = sum(_starts_sentence(place, lines) for place in range(len(lines)))
    throughout = opening and len(labels) >= max(3, _MOST_LINES * starts)
    persons = any(label.likeness >= _Likeness.PERSON for label in labels)
    recurring = len(counts) < len(labels)

    def is_speaker(label: _Label) -> bool:
        stamped, again = lines[label.place].stamped, counts[label.name] > 1
        if label.place == 0 and stamped and not label.rest and " " in label.name:
            return True
        match label.likeness:
            case _Likeness.ROLE:
                return True
            case _Likeness.PERSON:
                return likely > 1 or (label.place == 0 and (label.colon or stamped)) or len(labels) > 2
            case _Likeness.NAME:
                supported = opening or persons or recurring or stamped
                return (likely > 1 and supported) or (stamped and len(labels) > 1) or throughout
            case _Likeness.WORD:
                alike = (
                    again or (stamped and not label.rest) or (persons and " " in label.name and label.colon)
                )
                return (len(counts) > 1 and alike) or (throughout and recurring)
            case _:
                return throughout and (
                    again or (persons and not (label.name.isalpha() and label.name.islower()))
                )

    return {label.name for label in labels if is_speaker(label)}
