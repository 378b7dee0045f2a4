"""Labelled words of the corpus lines that have times or sound."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tonfall._formats.corpus import Record
from tonfall._numeric.arrays import Floats
from tonfall.turn import TonfallError
from tonfall_prosody.language import languages
from tonfall_prosody.models.odds import Odds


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


def from_record(record: Record) -> Example:
    example = unlabelled(record["words"])
    targets = example.targets
    if "mood" in record:
        for row, mood in zip(targets, record["mood"], strict=True):
            set_mood(row, mood)
    if "boundary" in record and "acts" not in record:  # beside `acts`, it marks their ends
        targets[:, Odds.BOUNDARY] = np.array(record["boundary"], float)
    if "accent" in record:
        targets[:, Odds.ACCENT] = np.array(record["accent"], float)
    targets[-1:, Odds.BOUNDARY] = 1
    return example


def check_records(records: list[Record], path: Path) -> None:
    for number, record in enumerate(records, 1):
        if (language := record.get("language")) not in languages():
            reason = f"`language` is {language!r}; use {' or '.join(languages())}"
            raise TonfallError("bad_corpus", f"{path}, turn {number}: {reason}")
        try:
            size = len(from_record(record).words) if record.get("words", True) else 0
            np.asarray_chkfinite([record["start"], record["end"]], float).reshape(2, size)
        except (KeyError, ValueError, TypeError, AttributeError) as error:
            reason = f"a field is missing, or does not match `words` ({error}); see docs/models.md"
            raise TonfallError("bad_corpus", f"{path}, turn {number}: {reason}") from error
