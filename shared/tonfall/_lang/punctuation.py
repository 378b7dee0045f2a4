"""Punctuated text from scored words: written anew, or as the input had it."""

import re
from collections.abc import Sequence

from tonfall._lang.marks import SENTENCE_ENDS, given_mark, is_dotted, written_marks
from tonfall.turn import Clause, Marks, Word

_GIVEN_MARKS = re.compile(r"[.,;:!?…。，、；：！？]+|\s*[-–—]+")


def capitalise(text: str) -> str:
    """Unlike str.capitalize, it leaves the other letters as they are, and ß and µ too."""
    capital = text[:1].upper()
    return capital + text[1:] if capital.lower() == text[:1] else text


def is_spoken_word(spelling: str) -> bool:
    """False for hesitations and unknown words, which transcripts put in angle brackets."""
    return not (spelling.startswith("<") and spelling.endswith(">"))


def punctuate(words: Sequence[Word], clauses: Sequence[Clause] = (), marks: Marks | None = None) -> str:
    """A turn's `text`. `marks` is the Turn's."""
    return join(tokens(words, clauses, marks))


def tokens(words: Sequence[Word], clauses: Sequence[Clause] = (), marks: Marks | None = None) -> list[str]:
    """Each word as it stands in the turn's text. Under `keep`, a token can hold white space."""
    written = written_marks(words, clauses, marks)
    return _kept(words, written) if marks == "keep" else _redone(words, written)


def join(written: Sequence[str]) -> str:
    return "".join(token if token[-1:].isspace() else f"{token} " for token in written).rstrip()


def given_spelling(word: Word) -> str:
    """As the input had it, less punctuation."""
    return word.word + "." * is_dotted(word)


def given_token(word: Word) -> str:
    """As the input had it, with all that stood beside it."""
    if word.verbatim is not None:
        return word.verbatim
    mark = word.mark or ""
    return (word.word if mark.startswith(".") else given_spelling(word)) + mark


def _opening(spelling: str) -> str:
    return capitalise(spelling) if spelling.islower() else spelling  # "iPhone" keeps its own capitals


def _redone(words: Sequence[Word], marks: Sequence[str]) -> list[str]:
    written, opening = [], True
    for word, mark in zip(words, marks, strict=True):
        token = word.normal
        if opening and is_spoken_word(token):
            token, opening = token if word.term else _opening(token), False
        written.append(token if mark == "." and token.endswith(".") else token + mark)
        opening = opening or mark in SENTENCE_ENDS
    return written


def _kept(words: Sequence[Word], marks: Sequence[str]) -> list[str]:
    """The input's tokens. They change only at a word with `punctuation`, and for a missing last mark."""
    written = [given_token(word) for word in words]
    for place, (word, mark) in enumerate(zip(words, marks, strict=True)):
        if word.punctuation is None or mark == (given := given_mark(word)):
            continue
        written[place] = _with_mark(written[place], word, mark)
        if place + 1 < len(words) and (mark in SENTENCE_ENDS) != (given in SENTENCE_ENDS):
            after = words[place + 1]
            spelling = _opening(after.word) if mark in SENTENCE_ENDS else _inside_sentence(after)
            written[place + 1] = written[place + 1].replace(after.word, spelling, 1)
    if words and words[-1].punctuation is None and not given_mark(words[-1]):
        last = written[-1].rstrip()
        written[-1] = last if is_dotted(words[-1]) or last[-1:] in ".?!" else last + marks[-1]
    return written


def _inside_sentence(word: Word) -> str:
    return word.word.lower() if word.word.istitle() and word.normal.islower() else word.word


def _with_mark(token: str, word: Word, mark: str) -> str:
    """The mark in place of the token's own, or else after its closing quotes and brackets."""
    found = re.search(rf"{re.escape(word.word)}\.{{0,{int(is_dotted(word))}}}", token)
    head, tail = (token[: found.end()], token[found.end() :]) if found else (token, "")
    mark = "" if mark == "." and is_dotted(word) else mark
    tail, replaced = _GIVEN_MARKS.subn(mark, tail, count=1)
    return head + (tail if replaced else re.sub(r"^\S*", rf"\g<0>{mark}", tail))
