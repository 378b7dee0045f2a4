"""Corpus lines as labelled words. A label is the set of classes that the corpus leaves possible."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tonfall._formats.corpus import Record
from tonfall._numeric.arrays import Floats
from tonfall_prosody.examples import Example
from tonfall_prosody.features.lexical import is_hesitation
from tonfall_prosody.language import load_language
from tonfall_prosody.models.words.outputs import Case, Mark, case_of, mark_of

Transcript = NDArray[Any]
"""One row a word, with the fields of `_ROW`."""
_ROW = np.dtype(
    [
        ("word", object),
        ("written", object),  # with its capitals
        ("hesitation", bool),
        ("clause", np.uint8),  # one bit for each possible Mark
        ("mark", np.uint8),
        ("case", np.uint8),  # one bit for each possible Case
        ("accent", np.float32),  # NaN where unknown, like the next two
        ("duration", np.float32),
        ("pause", np.float32),
        ("recognised_mark", np.int8),  # -1 where no recogniser wrote the word
        ("recognised_case", np.int8),
    ]
)
NONE, COMMA, STOP, QUESTION = (1 << mark for mark in Mark)
INSIDE, END, ANY = NONE | COMMA, STOP | QUESTION, NONE | COMMA | STOP | QUESTION
_MOODS = {None: NONE, "continuation": COMMA, "statement": STOP, "question": QUESTION}
_TOKEN = re.compile(r"(<\S+>|[\w$][^\s]*?)([.,;:!?…\"„“”»«‹›')]*)(?:\s+[-–—]+)?(?=\s|$)")
_UNSPACED = re.compile(r"(?<=[a-z]{2}[.,?!])(?=[a-z]{2})")
_AMBIGUOUS = re.compile(
    r"\d{1,2}|\w|(?:\w\.)+\w"
)  # a full stop after an ordinal or initials may end a sentence too


def unlabelled(words: list[str], language: str) -> Transcript:
    rows = [
        (word.lower(), word, is_hesitation(word, language), ANY, ANY, ANY, np.nan, np.nan, np.nan, -1, -1)
        for word in words
    ]
    return np.array(rows, _ROW)


def read_transcript(record: Record, language: str) -> Transcript:
    text = record.get("text", "")
    tokens = list(_TOKEN.finditer(_UNSPACED.sub(" ", text)))
    written: list[str | None] = [token[1] for token in tokens]
    transcript = unlabelled(record.get("words", written), language)
    if not len(transcript):
        return transcript
    if "words" not in record:
        transcript["mark"] = [_mark_after(token, language, last=token is tokens[-1]) for token in tokens]
    elif "mood" in record:
        transcript["mark"] = [_MOODS[mood] for mood in record["mood"]]
        transcript["mark"][[known is None for known in record.get("boundary", ())] or []] = ANY
    elif "boundary" in record:  # only the ends of dialogue acts are marked
        transcript["mark"] = [COMMA | END if ends else INSIDE for ends in record["boundary"]]
    if transcript["mark"][-1] == NONE:
        transcript["mark"][-1] = COMMA | END
    transcript["clause"] = _clause_labels(transcript)
    if "written" in record:
        _label_cases(transcript, record["written"])
    elif len(written) == len(transcript) and not text.islower():
        _label_cases(transcript, written)
    if "accent" in record:
        transcript["accent"] = np.array(record["accent"], float)
    if "start" in record:
        start, end = np.array(record["start"]), np.array(record["end"])
        transcript["duration"], transcript["pause"][:-1] = end - start, start[1:] - end[:-1]
    if "recognised" in record:
        bare = [word.rstrip(".,;:!?") for word in record["recognised"]]
        transcript["recognised_case"] = [case_of(word) for word in bare]
        transcript["recognised_mark"] = [
            mark_of(token[len(word) :]) for word, token in zip(bare, record["recognised"], strict=True)
        ]
    return transcript


def _mark_after(token: re.Match[str], language: str, *, last: bool) -> int:
    word, signs = token[1], token[0][len(token[1]) :]
    if signs == "." and not last:
        if _AMBIGUOUS.fullmatch(word):
            return NONE | STOP
        if load_language(language).abbreviations.fullmatch(word):
            return NONE
    if ".." in signs or "…" in signs or signs.endswith(("-", "–", "—")):
        return 1 << mark_of(signs) | INSIDE
    return 1 << mark_of(signs)


def _clause_labels(transcript: Transcript) -> NDArray[np.uint8]:
    """The commas round a hesitation, and between repeated words, are a writer's habit and end no clause."""
    labels, hesitates, words = (
        transcript["mark"].copy(),
        transcript["hesitation"],
        transcript["word"].tolist(),
    )
    for place in np.flatnonzero(labels[:-1] == COMMA).tolist():
        if hesitates[place]:
            labels[place] = NONE
        elif any(
            words[max(0, place + 1 - n) : place + 1] == words[place + 1 : place + 1 + n] for n in (1, 2, 3)
        ):
            # "Yes, yes" has a boundary, and "of the, the price" has none.
            opens = place == 0 or labels[place - 1] & END
            labels[place] = INSIDE if opens else NONE
        elif hesitates[place + 1]:
            labels[place] = INSIDE
    return labels


def _label_cases(transcript: Transcript, written: list[str | None]) -> None:
    """A capital says little after a mark that may end a sentence; a colon counts as a comma here."""
    opens = [True, *(transcript["mark"][:-1] & END > 0)]
    labels = []
    for word, opening in zip(written, opens, strict=True):
        case = None if word is None else case_of(word)
        unsure = opening and case in (Case.LOWER, Case.CAPITAL)
        labels.append(ANY if case is None else 1 << Case.LOWER | 1 << Case.CAPITAL if unsure else 1 << case)
    transcript["case"] = labels
    transcript["written"] = [word or lower for word, lower in zip(written, transcript["word"], strict=True)]


def likeliest(labels: NDArray[np.uint8]) -> NDArray[np.intp]:
    """One class for each label: the first that is possible."""
    classes: NDArray[np.intp] = np.log2(labels & -labels.astype(np.int16)).astype(np.intp)
    return classes


def as_example(transcript: Transcript) -> Example:
    """With the decisions that its labels settle, and NaN for the others."""

    def decision(yes: int, no: int) -> Floats:
        labels = transcript["clause"]
        return np.where(labels | yes == yes, 1.0, np.where(labels | no == no, 0.0, np.nan))

    columns = (
        decision(COMMA | END, NONE),
        decision(COMMA, END),
        decision(QUESTION, STOP),
        transcript["accent"],
    )
    return Example(transcript["word"].tolist(), np.column_stack(columns).astype(np.float32))
