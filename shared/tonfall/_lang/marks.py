"""Which mark follows a word: by the input, by the prosody stage's choice, or by the scores.

A mark here is "", ",", "." or "?". What is written and where the scores put an end are two things: a comma
round a hesitation is written, and is no boundary.
"""

import re
from collections.abc import Sequence

from tonfall.turn import Clause, Edge, Marks, MoodName, Word

SENTENCE_ENDS = (".", "?")
_MARKS: dict[MoodName, str] = {"statement": ".", "question": "?", "continuation": ","}
_ELLIPSIS = re.compile(r"\.{2,}")
_NO_MARKS = "*/'’"  # these stand beside words without punctuating them


def likeliest_mood(word: Word | Edge, *, final: bool = False) -> MoodName:
    """The mood of a unit that ends with this word. A `final` unit cannot be continued."""
    mood = word.mood
    if mood is None:
        return "statement"
    if not final and mood.continuation > 0.5:
        return "continuation"
    return "question" if mood.question > mood.statement else "statement"


def mark_by_scores(word: Word | Edge, *, final: bool = False) -> str:
    return _MARKS[likeliest_mood(word, final=final)] if final or (word.boundary or 0) >= 0.5 else ""


def marks_by_scores(words: Sequence[Word], clauses: Sequence[Clause] = ()) -> list[str]:
    """For each word of a turn: where its scores and clauses put an end, whatever is written."""
    marks = [mark_by_scores(word) for word in words]
    # Where the parser has read on through a doubtful sentence end, it is none.
    for first, last in (clause.span for clause in clauses if clause.parse.status == "full"):
        marks[first : last - 1] = ["," if mark else "" for mark in marks[first : last - 1]]
    if words:
        marks[-1] = mark_by_scores(words[-1], final=True)
    return marks


def given_mark(word: Word | Edge) -> str:
    """What the input's punctuation after the word amounts to: `!"` to a full stop, `?",` to a comma."""
    given = _ELLIPSIS.sub("…", word.mark or "")
    last = next((sign for sign in reversed(given) if sign in ".!?,;:"), ",")
    if last in ".!?":
        return "?" if "?" in given else "."
    return "," if any(sign in ",;:…–—-" for sign in given) else ""


def decided_mark(word: Word | Edge, marks: Marks | None) -> str | None:
    """The mark that is written whatever the scores and the parser say. None where it follows from those."""
    if word.punctuation is not None:
        return word.punctuation
    return given_mark(word) if marks == "keep" else None


def written_marks(words: Sequence[Word], clauses: Sequence[Clause], marks: Marks | None) -> list[str]:
    """For each word of a turn. The last ends a sentence."""
    written = marks_by_scores(words, clauses)
    for place, word in enumerate(words):
        mark = decided_mark(word, marks)
        if mark is not None and (mark in SENTENCE_ENDS or place < len(words) - 1):
            written[place] = mark
    return written


def written_mood(word: Word, marks: Marks | None, *, final: bool = False) -> MoodName:
    """As `likeliest_mood`, but never at odds with a sentence end that is written after the word."""
    if (mark := decided_mark(word, marks)) in SENTENCE_ENDS:
        return "question" if mark == "?" else "statement"
    return likeliest_mood(word, final=final)


def is_dotted(word: Word | Edge) -> bool:
    """An abbreviation or an ordinal, whose full stop belongs to the word."""
    return (word.normal or "").endswith(".") and not word.word.endswith(".")


def ends_nothing(word: Word | Edge, marks: Marks | None) -> bool:
    """An abbreviation or ordinal inside a given sentence: an end here would pass its dot off as a mark."""
    return marks == "keep" and is_dotted(word) and not decided_mark(word, marks)


def has_mark(word: Word | Edge) -> bool:
    """In the input. The dot of an abbreviation is none: recognisers that do not punctuate write it too."""
    return bool((word.mark or "").strip(_NO_MARKS))


def is_written_text(words: Sequence[Word]) -> bool:
    """It has a mark after some word before its last, or both a first capital and a last mark."""
    if any(map(has_mark, words[:-1])):
        return True
    first = next((letter for word in words for letter in word.word if letter.isalpha()), "")
    return first.isupper() and (has_mark(words[-1]) or is_dotted(words[-1]))
