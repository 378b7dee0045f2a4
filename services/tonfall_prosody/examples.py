"""Labelled word sequences, from either form of corpus line: labelled `words`, or punctuated `text`."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tonfall._formats.corpus import Record
from tonfall._numeric.arrays import Floats
from tonfall.turn import TonfallError
from tonfall_prosody.language import languages, load_language
from tonfall_prosody.models.odds import Odds

_TOKEN = re.compile(r"(<\S+>|[\w$][^\s]*?)([.,;:!?…\"„“”»«')]*)(?:\s+[-–—]+)?(?=\s|$)")
_UNSPACED = re.compile(r"(?<=[a-z]{2}[.,?!])(?=[a-z]{2})")


@dataclass(frozen=True)
class Example:
    words: list[str]
    targets: Floats
    """One row a word and one column for each of `Odds`; NaN where the corpus does not say."""

    def __add__(self, other: "Example") -> "Example":
        return Example(self.words + other.words, np.vstack([self.targets, other.targets]))

    def __getitem__(self, part: slice) -> "Example":
        return Example(self.words[part], self.targets[part].copy())


def unlabelled(words: list[str]) -> Example:
    return Example(words, np.full((len(words), len(Odds)), np.nan, np.float32))


def set_mood(row: Floats, mood: str | None) -> None:
    """No mood means no boundary."""
    row[Odds.BOUNDARY] = mood is not None
    row[Odds.CONTINUATION] = np.nan if mood is None else mood == "continuation"
    row[Odds.QUESTION] = mood == "question" if mood in ("question", "statement") else np.nan


def from_text(text: str, language: str) -> Example:
    abbreviations = load_language(language).abbreviations
    tokens = list(_TOKEN.finditer(_UNSPACED.sub(" ", text)))
    example, opening = unlabelled([token[1] for token in tokens]), True
    for token, row in zip(tokens, example.targets, strict=True):
        word, marks, last = token[1], token[0][len(token[1]) :], token is tokens[-1]
        if abbreviations.fullmatch(word) and not last:
            marks = marks.removeprefix(".")
        mood = "question" if "?" in marks else "statement" if set(marks) & set(".!…") else None
        set_mood(row, mood or ("continuation" if set(marks) & set(",;:-–—") else None))
        if not opening and not text.islower() and word[1:].islower():
            row[Odds.CAPITAL] = word[0].isupper()
        opening = mood is not None or ":" in marks
    return example


def capitals_only(text: str, language: str) -> Example:
    example = from_text(text, language)
    example.targets[:, : Odds.CAPITAL] = np.nan
    return example


def from_record(record: Record) -> Example:
    if "words" not in record:
        return from_text(record["text"], record["language"])
    example = unlabelled(record["words"])
    targets = example.targets
    if "mood" in record:
        for row, mood in zip(targets, record["mood"], strict=True):
            set_mood(row, mood)
    if "acts" in record:
        targets[:, Odds.UNIT] = record["boundary"]
        # A unit's end is a boundary. Where the corpus also has punctuation, that is the label to learn.
        if "mood" not in record:
            targets[targets[:, Odds.UNIT] == 1, Odds.BOUNDARY] = 1
    elif "boundary" in record:
        targets[:, Odds.BOUNDARY] = np.array(record["boundary"], float)
    if "accent" in record:
        targets[:, Odds.ACCENT] = np.array(record["accent"], float)
    if len((written := from_text(record.get("text", ""), record["language"])).words) == len(example.words):
        targets[:, Odds.CAPITAL] = written.targets[:, Odds.CAPITAL]
    targets[-1:, Odds.BOUNDARY] = 1
    return example


def check_records(records: list[Record], path: Path, *, timed: bool) -> None:
    for number, record in enumerate(records, 1):
        if (language := record.get("language")) not in languages():
            reason = f"`language` is {language!r}; use {' or '.join(languages())}"
            raise TonfallError("bad_corpus", f"{path}, turn {number}: {reason}")
        try:
            size = len(from_record(record).words) if record.get("words", True) else 0
            if timed:
                np.asarray_chkfinite([record["start"], record["end"]], float).reshape(2, size)
        except (KeyError, ValueError, TypeError, AttributeError) as error:
            reason = f"a field is missing, or does not match `words` ({error}); see docs/models.md"
            raise TonfallError("bad_corpus", f"{path}, turn {number}: {reason}") from error
