"""Punctuated text from scored words."""

from collections.abc import Sequence

from tonfall.turn import Clause, MoodName, Word

_MARKS: dict[MoodName, str] = {"statement": ".", "question": "?", "continuation": ","}


def capitalise(text: str) -> str:
    """Unlike str.capitalize, it leaves the other letters as they are, and ß and µ too."""
    capital = text[:1].upper()
    return capital + text[1:] if capital.lower() == text[:1] else text


def is_spoken_word(spelling: str) -> bool:
    """False for hesitations and unknown words, which transcripts put in angle brackets."""
    return not (spelling.startswith("<") and spelling.endswith(">"))


def likeliest_mood(word: Word, *, final: bool = False) -> MoodName:
    """The mood of a unit that ends with this word. A `final` unit cannot be continued."""
    mood = word.mood
    if mood is None:
        return "statement"
    if not final and mood.continuation > 0.5:
        return "continuation"
    return "question" if mood.question > mood.statement else "statement"


def marks_after(words: Sequence[Word], clauses: Sequence[Clause] = ()) -> list[str]:
    """For each word of a turn: the punctuation mark that its scores call for, or ''."""
    marks = [_MARKS[likeliest_mood(word)] if (word.boundary or 0) >= 0.5 else "" for word in words]
    # Where the parser has read on through a doubtful sentence end, the text follows it.
    for first, last in (clause.span for clause in clauses if clause.parse.status == "full"):
        marks[first : last - 1] = ["," if mark else "" for mark in marks[first : last - 1]]
    if words:
        marks[-1] = _MARKS[likeliest_mood(words[-1], final=True)]
    return marks


def tokens(words: Sequence[Word], clauses: Sequence[Clause] = ()) -> list[str]:
    """Each word as it stands in the turn's text: with its mark, and a capital where a sentence starts."""
    written, opening = [], True
    for word, mark in zip(words, marks_after(words, clauses), strict=True):
        token = word.normal
        if opening and is_spoken_word(token):
            # "iPhone" keeps its own capitals.
            token, opening = (capitalise(token) if token.islower() else token), False
        written.append(token if mark == "." and token.endswith(".") else token + mark)
        opening = opening or mark in (".", "?")
    return written


def punctuate(words: Sequence[Word], clauses: Sequence[Clause] = ()) -> str:
    return " ".join(tokens(words, clauses))
